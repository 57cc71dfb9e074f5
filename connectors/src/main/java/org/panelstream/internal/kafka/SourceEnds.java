package org.panelstream.internal.kafka;

import java.time.Duration;
import java.util.Map;
import org.apache.kafka.common.errors.RetriableException;
import org.jspecify.annotations.Nullable;

/** Where a topic ends, for a coordinator that does not read the topic itself. */
public final class SourceEnds implements AutoCloseable {
  private final KafkaClients clients;
  private final String topic;
  private final TopicReader surveyor;
  private @Nullable Map<String, Long> atStart;

  public SourceEnds(KafkaClients clients, String topic) {
    this.clients = clients;
    this.topic = topic;
    surveyor = new TopicReader(clients, topic);
  }

  /** Returns how many offsets lie beyond these. */
  public long lag(Map<String, Long> offsets) {
    try {
      surveyor.survey((partition, first, end) -> end);
      atStart = atStart == null && surveyor.exists() ? surveyor.ends() : atStart;
    } catch (RetriableException outage) {
      // The last ends that were seen will do.
    }
    return surveyor.ends().entrySet().stream()
        .mapToLong(end -> Math.max(0, end.getValue() - offsets.getOrDefault(end.getKey(), 0L)))
        .sum();
  }

  /**
   * Tells whether these offsets cover every record that the topic held when it was first seen. What
   * lies beyond them is read, since it may be only transaction markers and aborted records.
   */
  public boolean coversStart(Map<String, Long> offsets) {
    Map<String, Long> ends = atStart;
    if (ends == null) {
      return false;
    }
    try (TopicReader reader = new TopicReader(clients, topic)) {
      reader.survey(
          (partition, first, end) -> {
            long covered = Math.max(first, offsets.getOrDefault(partition.toString(), 0L));
            return covered >= ends.getOrDefault(partition.toString(), 0L) ? end : covered;
          });
      for (int polls = 0; reader.distanceTo(ends) > 0; polls++) {
        if (polls == 20
            || reader.poll(Duration.ofMillis(100)).stream()
                .anyMatch(
                    record ->
                        record.offset()
                            < ends.getOrDefault(topic + "-" + record.partition(), 0L))) {
          return false;
        }
      }
      return true;
    } catch (RetriableException outage) {
      return false;
    }
  }

  @Override
  public void close() {
    surveyor.close();
  }
}
