package org.panelstream.internal.kafka;

import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;

/** Reads every partition of one topic from its beginning, and knows how much is left. */
final class TopicReader implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private final String topic;
  private final KafkaConsumer<byte[], byte[]> consumer;
  private final Map<TopicPartition, Long> positions = new HashMap<>();
  private Map<TopicPartition, Long> ends = Map.of();

  TopicReader(KafkaClients clients, String topic) {
    this.topic = topic;
    consumer = clients.consumer();
  }

  /**
   * Takes on any new partitions, and notes where each partition now ends.
   *
   * @return the first offset of each new partition
   */
  Map<TopicPartition, Long> survey() {
    List<TopicPartition> added =
        consumer.partitionsFor(topic, PATIENCE).stream()
            .map(partition -> new TopicPartition(topic, partition.partition()))
            .filter(partition -> !positions.containsKey(partition))
            .toList();
    Set<TopicPartition> all = new HashSet<>(positions.keySet());
    all.addAll(added);
    if (all.isEmpty()) {
      return Map.of();
    }
    ends = consumer.endOffsets(all, PATIENCE);
    if (added.isEmpty()) {
      return Map.of();
    }
    Map<TopicPartition, Long> beginnings = consumer.beginningOffsets(added, PATIENCE);
    consumer.assign(all);
    beginnings.forEach(consumer::seek);
    positions.putAll(beginnings);
    return beginnings;
  }

  /** Tells whether the last survey found the topic. */
  boolean exists() {
    return !positions.isEmpty();
  }

  /** Returns the next records of a topic that exists. */
  ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
    ConsumerRecords<byte[], byte[]> records = consumer.poll(timeout);
    // Unlike the last record's offset, these pass over transaction markers and aborted records.
    records.nextOffsets().forEach((partition, next) -> positions.put(partition, next.offset()));
    return records;
  }

  /** Returns the offset just past the last record polled, for each partition. */
  Map<TopicPartition, Long> positions() {
    return Map.copyOf(positions);
  }

  /** Returns the end of each partition at the last survey. */
  Map<TopicPartition, Long> ends() {
    return ends;
  }

  /** Returns how many offsets remain before the given ones. */
  long distanceTo(Map<TopicPartition, Long> targets) {
    return targets.entrySet().stream()
        .mapToLong(end -> Math.max(0, end.getValue() - positions.getOrDefault(end.getKey(), 0L)))
        .sum();
  }

  @Override
  public void close() {
    consumer.close(CloseOptions.timeout(Duration.ofSeconds(2)));
  }
}
