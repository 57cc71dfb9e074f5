package org.panelstream.internal.kafka;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.TimeoutException;
import org.panelstream.Estimate;
import org.panelstream.internal.json.EstimateJson;
import org.panelstream.internal.json.StreamPosition;

/** Publishes estimates to a compacted topic, keyed by model. */
public final class EstimatePublisher implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private final KafkaClients clients;
  private final String topic;
  private final TopicWriter writer;

  public EstimatePublisher(KafkaClients clients, String topic) {
    this.clients = clients;
    this.topic = topic;
    Map<String, String> compacted =
        Map.of(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_COMPACT);
    writer = new TopicWriter(clients, topic, compacted);
  }

  /** Reads the topic for the highest version that was ever published, or 0. */
  public long highestVersion() {
    long highest = 0;
    try (TopicReader reader = new TopicReader(clients, topic)) {
      long deadline = System.nanoTime() + PATIENCE.toNanos();
      // A topic that was just created may not yet be known to the broker that is asked.
      while (!reader.exists() || reader.distanceTo(reader.ends()) > 0) {
        if (System.nanoTime() - deadline > 0) {
          throw new TimeoutException();
        }
        if (!reader.exists()) {
          reader.survey();
          continue;
        }
        for (ConsumerRecord<byte[], byte[]> record : reader.poll(Duration.ofMillis(100))) {
          deadline = System.nanoTime() + PATIENCE.toNanos();
          if (record.value() != null) {
            highest = Math.max(highest, EstimateJson.version(record.value()).orElse(0));
          }
        }
      }
    } catch (KafkaException failure) {
      throw clients.failure("read the topic " + topic, failure);
    }
    return highest;
  }

  /** Returns when the brokers have the estimates, or throws a data error. */
  public void publish(List<Estimate> estimates, StreamPosition position) {
    for (Estimate estimate : estimates) {
      String json = EstimateJson.write(estimate, position);
      writer.write(estimate.model(), json.getBytes(StandardCharsets.UTF_8));
    }
    writer.flush();
  }

  /** Tells whether the last failure to publish was an outage, and so may pass. */
  public boolean mayRecover() {
    return writer.mayRecover();
  }

  @Override
  public void close() {
    writer.close();
  }
}
