package org.panelstream.internal.kafka;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.RetriableException;
import org.jspecify.annotations.Nullable;

/** Reads the end of a topic that the service writes, and then what comes after. */
public final class TopicFollower implements AutoCloseable {
  private final KafkaClients clients;
  private final String topic;
  private final long offsets;
  private final TopicReader reader;

  /**
   * Creates a follower.
   *
   * @param offsets how far before each partition's end to start
   */
  public TopicFollower(KafkaClients clients, String topic, long offsets) {
    this.clients = clients;
    this.topic = topic;
    this.offsets = offsets;
    reader = new TopicReader(clients, topic);
  }

  /** Returns the next records, which during an outage are none. */
  public List<OutputTopic.Entry> poll(Duration timeout) {
    try {
      // A topic that was just created may not yet be known to the broker that is asked.
      if (!reader.exists()) {
        reader.survey((partition, first, end) -> Math.max(first, end - offsets));
      }
      return reader.exists()
          ? reader.poll(timeout).stream()
              .map(
                  record ->
                      new OutputTopic.Entry(
                          Objects.requireNonNullElse(text(record.key()), ""), text(record.value())))
              .toList()
          : List.of();
    } catch (RetriableException outage) {
      return List.of();
    } catch (KafkaException failure) {
      throw clients.failure("read the topic " + topic, failure);
    }
  }

  private static @Nullable String text(byte @Nullable [] bytes) {
    return bytes == null ? null : new String(bytes, StandardCharsets.UTF_8);
  }

  /** Tells whether all that the topic is known to hold has been read. */
  public boolean isCurrent() {
    return reader.exists() && reader.distanceTo(reader.ends()) == 0;
  }

  @Override
  public void close() {
    reader.close();
  }
}
