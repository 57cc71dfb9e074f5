package org.panelstream.internal.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.backend.Backends;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Timeline;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.json.EstimateJson;
import org.panelstream.internal.json.EstimateReader;
import org.panelstream.internal.json.StreamPosition;
import org.panelstream.internal.kafka.SourceTopic;
import org.panelstream.internal.parallel.Workers;
import org.panelstream.internal.record.SourceFormat;
import org.panelstream.internal.runtime.Coordinator;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.internal.runtime.Request;
import org.panelstream.internal.runtime.Shard;
import org.panelstream.internal.runtime.Slot;
import org.panelstream.internal.state.SourcePosition;
import org.panelstream.internal.store.RowStore;
import org.panelstream.internal.sum.Census;
import org.panelstream.testing.Fits;
import org.panelstream.testing.RandomPanel;

class MessageFormatTest {
  private static Message through(Message message) {
    return MessageFormat.read(MessageFormat.write(message), Message.class).orElseThrow();
  }

  /** Every query and every summary of every model survives the wire to the last bit. */
  @ParameterizedTest
  @MethodSource("org.panelstream.testing.ModelCases#all")
  void aModelFittedOverTheWireIsTheSame(Model model) {
    List<Map<String, Object>> rows = RandomPanel.rows(1, 90, 7);
    try (Workers workers = new Workers(1);
        Engine direct = Fits.engine(model, BackendChoice.SIMD, 1)) {
      Shard shard =
          new Shard(
              new RowStore(RandomPanel.KEYS, workers, false),
              Backends.open(BackendChoice.SIMD, workers, notice -> {}));
      shard.submit(RandomPanel.batch(RandomPanel.upserts(rows)));
      direct.submit(RandomPanel.batch(RandomPanel.upserts(rows)));
      AtomicReference<RemoteShards> remote = new AtomicReference<>();
      remote.set(
          new RemoteShards(
              1,
              (number, sent) -> {
                Message question = through(sent);
                assertThat(question).isEqualTo(sent);
                remote
                    .get()
                    .receive(
                        through(
                            question instanceof Message.Sum sum
                                ? Message.Summed.of(sum.id(), 0, shard.sum(sum.request()))
                                : new Message.Advanced(
                                    ((Message.Advance) question).id(),
                                    0,
                                    1,
                                    shard.advance(((Message.Advance) question).kept()),
                                    SourcePosition.START,
                                    0,
                                    Double.NEGATIVE_INFINITY,
                                    null)));
              },
              warning -> {}));
      Coordinator coordinator = new Coordinator(remote.get(), RandomPanel.KEYS, "simd");
      coordinator.addModel("m", model);
      Estimate estimate = coordinator.refresh(Goal.SETTLED).get(0);

      assertThat(estimate).isEqualTo(direct.refresh(Goal.SETTLED).get(0));
      StreamPosition position = new StreamPosition(3, Instant.EPOCH, Map.of("in-0", 5L));
      EstimateReader reader =
          EstimateReader.of(EstimateJson.write(estimate, position)).orElseThrow();
      assertThat(EstimateJson.write(reader.estimate(), reader.position()))
          .isEqualTo(EstimateJson.write(estimate, position));
    }
  }

  @Test
  void aShardThatHasMovedRefusesToSumOverOtherRows() {
    try (Workers workers = new Workers(1)) {
      SourceTopic source =
          SourceTopic.of("in", RandomPanel.KEYS, SourceFormat.JSON, Map.of(), List.of(), false);
      AtomicReference<HostedShard> hosted = new AtomicReference<>();
      RemoteShards remote =
          new RemoteShards(
              1,
              (number, question) -> hosted.get().ask((Message.Question) question),
              warning -> {});
      HostedShard.Shared shared =
          new HostedShard.Shared(
              source,
              workers,
              Backends.open(BackendChoice.SCALAR, workers, notice -> {}),
              Runnable::run,
              remote::receive);
      Request request =
          new Request(
              new Slot("m", ""),
              new Census(Design.of(new Expression.Column("t"), Timeline.ALL)),
              false);
      hosted.set(new HostedShard(0, shared));
      remote.advance(Set.of());
      assertThat(remote.sum(request).groups()).isEmpty();

      hosted.set(new HostedShard(0, shared));
      assertThatThrownBy(() -> remote.sum(request)).isInstanceOf(RemoteShards.Disrupted.class);
    }
  }

  @Test
  void storedItemsOfFormatVersion1Open() {
    Item item =
        Item.of(
            HexFormat.of()
                .parseHex(
                    "0101"
                        + "00000002"
                        + "0000000000000007"
                        + "00000000000003e8"
                        + "409e540000000000"
                        + "7b7d"));

    assertThat(item)
        .usingRecursiveComparison()
        .isEqualTo(
            new Item(
                Item.Kind.DELETE_ROW, 2, 7, 1000, 1941, "{}".getBytes(StandardCharsets.UTF_8)));
    assertThat(
            MessageFormat.read(
                "{\"topicId\":\"a\",\"offsets\":{\"in-0\":8},\"losses\":[]}"
                    .getBytes(StandardCharsets.UTF_8),
                SourcePosition.class))
        .contains(new SourcePosition("a", Map.of("in-0", 8L), List.of()));
  }
}
