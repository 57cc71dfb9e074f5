package org.panelstream.internal.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.PanelKeys;

class BacklogTest {
  private static final SourceTopic TOPIC =
      new SourceTopic("in", new PanelKeys("id", null), Map.of(), Set.of());

  private static ConsumerRecord<byte[], byte[]> record(long offset, String value) {
    return new ConsumerRecord<>(
        "in", 0, offset, null, value == null ? null : value.getBytes(StandardCharsets.UTF_8));
  }

  @Test
  void passesOverBadRecordsAndNamesTheirOffsets() {
    List<String> warnings = new ArrayList<>();
    Backlog backlog = new Backlog(TOPIC, 1000, warnings::add);
    backlog.add(
        List.of(record(0, "x"), record(1, "{\"id\":1}"), record(2, null)),
        Map.of("in-0", 3L),
        true);

    assertThat(backlog.take().batches()).singleElement().returns(1, ChangeBatch::size);
    assertThat(backlog.rejections()).isEqualTo(2);
    assertThat(warnings.get(0)).contains("in-0, offset 0: broken JSON");
    assertThat(warnings.get(1)).contains("in-0, offset 2: it has no value");
  }

  @Test
  void staysBoundedAndGivesExactlyTheOffsetsOfWhatIsTaken() throws Exception {
    int total = 2000;
    String value = "{\"id\":123}";
    Backlog backlog = new Backlog(TOPIC, 20L * value.length(), warning -> {});
    CompletableFuture<Void> consumer =
        CompletableFuture.runAsync(
            () -> {
              for (long offset = 0; offset < total; offset++) {
                try {
                  backlog.awaitRoom();
                } catch (InterruptedException interruption) {
                  throw new IllegalStateException(interruption);
                }
                backlog.add(List.of(record(offset, value)), Map.of("in-0", offset + 1), false);
              }
            });
    for (long seen = 0; seen < total && !consumer.isCompletedExceptionally(); ) {
      backlog.awaitLarge(Duration.ofMillis(10));
      Backlog.Taken taken = backlog.take();
      int count = taken.batches().stream().mapToInt(ChangeBatch::size).sum();
      seen += count;
      assertThat(count).isLessThanOrEqualTo(20);
      assertThat(taken.offsets().getOrDefault("in-0", 0L)).isEqualTo(seen);
    }
    consumer.get();
  }
}
