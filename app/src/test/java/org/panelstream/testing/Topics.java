package org.panelstream.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** A broker as a user's own programs see it. */
public final class Topics implements AutoCloseable {
  public static final Duration PATIENCE = Duration.ofMinutes(2);

  public final Admin admin;
  private final Map<String, Object> client;
  private final KafkaProducer<String, String> producer;

  public Topics(Map<String, Object> client) {
    this.client = client;
    admin = Admin.create(client);
    producer = new KafkaProducer<>(client, new StringSerializer(), new StringSerializer());
  }

  public static Topics at(String brokers) {
    return new Topics(Map.of("bootstrap.servers", brokers, "metadata.max.age.ms", 500));
  }

  public void create(String topic, int partitions) {
    // A topic that was just deleted may take a moment to go.
    await()
        .atMost(PATIENCE)
        .ignoreExceptions()
        .until(
            () ->
                admin.createTopics(List.of(new NewTopic(topic, partitions, (short) 1))).all().get()
                    == null);
    // A first batch that the leader is not yet ready for would be out of sequence for good.
    Map<TopicPartition, OffsetSpec> ends = new HashMap<>();
    for (int partition = 0; partition < partitions; partition++) {
      ends.put(new TopicPartition(topic, partition), OffsetSpec.latest());
    }
    await()
        .atMost(PATIENCE)
        .ignoreExceptions()
        .until(() -> admin.listOffsets(ends).all().get().size() == partitions);
  }

  /** Writes records without keys, dealing them out over so many partitions. */
  public void send(String topic, int partitions, List<String> values) {
    List<Future<?>> sent = new ArrayList<>();
    for (int i = 0; i < values.size(); i++) {
      sent.add(producer.send(new ProducerRecord<>(topic, i % partitions, null, values.get(i))));
    }
    producer.flush();
    assertThat(sent).allSatisfy(Future::get);
  }

  /** Returns every committed record that a topic now has. */
  public List<ConsumerRecord<String, String>> read(String topic) {
    Map<String, Object> settings = new HashMap<>(client);
    settings.putAll(
        Map.of(
            "isolation.level",
            "read_committed",
            "allow.auto.create.topics",
            false,
            "fetch.max.wait.ms",
            20));
    List<ConsumerRecord<String, String>> records = new ArrayList<>();
    try (KafkaConsumer<String, String> consumer =
        new KafkaConsumer<>(settings, new StringDeserializer(), new StringDeserializer())) {
      List<TopicPartition> partitions =
          consumer.partitionsFor(topic).stream()
              .map(one -> new TopicPartition(topic, one.partition()))
              .toList();
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
      while (partitions.stream().anyMatch(one -> consumer.position(one) < ends.get(one))) {
        consumer.poll(Duration.ofMillis(50)).forEach(records::add);
      }
    }
    return records;
  }

  /** Returns a model's records in a topic of JSON. */
  public List<JsonNode> json(String topic, String model) {
    return read(topic).stream()
        .filter(record -> record.key().equals(model) && record.value() != null)
        .map(record -> Run.parse(record.value()))
        .toList();
  }

  public static long covered(JsonNode estimate) {
    return estimate.get("offsets").valueStream().mapToLong(JsonNode::asLong).sum();
  }

  /** Waits until a model's last estimate is converged and meets a condition. */
  public JsonNode awaitConverged(String topic, String model, Predicate<JsonNode> condition) {
    List<JsonNode> all =
        await()
            .atMost(PATIENCE)
            .pollInterval(Duration.ofMillis(200))
            .until(
                () -> json(topic, model),
                seen ->
                    !seen.isEmpty()
                        && seen.get(seen.size() - 1).get("status").asText().equals("converged")
                        && condition.test(seen.get(seen.size() - 1)));
    assertThat(all.stream().map(one -> one.get("version").asLong()).toList())
        .isSorted()
        .doesNotHaveDuplicates();
    return all.get(all.size() - 1);
  }

  public JsonNode awaitConverged(String topic, String model, long offsets) {
    return awaitConverged(topic, model, estimate -> covered(estimate) == offsets);
  }

  @Override
  public void close() {
    producer.close(Duration.ZERO);
    admin.close(Duration.ZERO);
  }
}
