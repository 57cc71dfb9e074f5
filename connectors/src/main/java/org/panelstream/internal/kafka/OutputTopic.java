package org.panelstream.internal.kafka;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A topic of JSON keyed by model, which the service writes and reads back when it starts. */
public final class OutputTopic implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  /** A record. A null value removes its key. */
  public record Entry(String key, @Nullable String json) {}

  private final KafkaClients clients;
  private final String topic;
  private final TopicWriter writer;

  /** Opens a topic, creating it if need be. */
  public OutputTopic(KafkaClients clients, String topic, boolean compacted) {
    this.clients = clients;
    this.topic = topic;
    writer =
        new TopicWriter(
            clients,
            topic,
            compacted
                ? Map.of(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_COMPACT)
                : Map.of());
  }

  /** Returns the records among the last so many offsets of each partition, in order. */
  public List<Entry> tail(long offsets) {
    List<Entry> entries = new ArrayList<>();
    try (TopicReader reader = new TopicReader(clients, topic)) {
      long deadline = System.nanoTime() + PATIENCE.toNanos();
      // A topic that was just created may not yet be known to the broker that is asked.
      while (!reader.exists() || reader.distanceTo(reader.ends()) > 0) {
        if (System.nanoTime() - deadline > 0) {
          throw new TimeoutException();
        }
        if (!reader.exists()) {
          reader.survey((partition, first, end) -> Math.max(first, end - offsets));
          continue;
        }
        for (ConsumerRecord<byte[], byte[]> record : reader.poll(Duration.ofMillis(100))) {
          deadline = System.nanoTime() + PATIENCE.toNanos();
          entries.add(entry(record));
        }
      }
    } catch (KafkaException failure) {
      throw clients.failure("read the topic " + topic, failure);
    }
    return entries;
  }

  static Entry entry(ConsumerRecord<byte[], byte[]> record) {
    return new Entry(
        record.key() == null ? "" : new String(record.key(), StandardCharsets.UTF_8),
        record.value() == null ? null : new String(record.value(), StandardCharsets.UTF_8));
  }

  /** Returns when the brokers have the records, or throws a data error. */
  public void write(List<Entry> entries) {
    for (Entry entry : entries) {
      writer.write(
          entry.key(), entry.json() == null ? null : entry.json().getBytes(StandardCharsets.UTF_8));
    }
    writer.flush();
  }

  /** Tells whether the last failure to write was an outage, and so may pass. */
  public boolean mayRecover() {
    return writer.mayRecover();
  }

  @Override
  public void close() {
    writer.close();
  }
}
