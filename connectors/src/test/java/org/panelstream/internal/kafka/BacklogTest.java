package org.panelstream.internal.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.panelstream.PanelException;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.state.SourcePosition;

class BacklogTest {
  private static SourcePosition at(long offset) {
    return new SourcePosition("id", Map.of("in-0", offset), List.of());
  }

  @Test
  void aSlowEstimatorGetsEveryChangeWithItsOffsetInBoundedMemory() throws Exception {
    Backlog backlog = new Backlog(SourcePosition.START);
    Thread reader =
        new Thread(
            () -> {
              try {
                for (long offset = 1; offset <= 200; offset++) {
                  backlog.add(new ChangeBatch(100_000), at(offset), true);
                }
              } catch (InterruptedException stopped) {
                throw new AssertionError(stopped);
              }
            });
    reader.start();
    for (long taken = 0; taken < 200; ) {
      while (reader.isAlive() && reader.getState() != Thread.State.WAITING) {
        Thread.onSpinWait();
      }
      Backlog.Taken next = backlog.take(Duration.ofMinutes(1));
      taken += next.batches().size();
      assertThat(next.batches().size()).isBetween(1, 40);
      assertThat(next.position()).isEqualTo(at(taken));
    }
  }

  @Test
  void aFailureToReadStopsTheEstimator() {
    Backlog backlog = new Backlog(SourcePosition.START);
    backlog.fail(PanelException.data("gone"));

    assertThatThrownBy(() -> backlog.take(Duration.ofMinutes(1))).hasMessage("gone");
  }
}
