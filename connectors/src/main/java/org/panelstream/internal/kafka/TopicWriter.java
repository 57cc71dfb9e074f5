package org.panelstream.internal.kafka;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.header.Header;
import org.jspecify.annotations.Nullable;

/** Writes keyed records to one topic, and lets no failed delivery pass in silence. */
final class TopicWriter implements AutoCloseable {
  private final KafkaClients clients;
  private final String topic;
  private final KafkaProducer<byte[], byte[]> producer;
  private final AtomicReference<@Nullable Exception> failure = new AtomicReference<>();
  private final Callback noteFailure = (written, error) -> failure.compareAndSet(null, error);
  private boolean mayRecover;

  /** Opens the topic, creating it with these settings if it does not exist. */
  TopicWriter(KafkaClients clients, String topic, Map<String, String> settings) {
    this.clients = clients;
    this.topic = topic;
    clients.ensureTopic(topic, settings);
    producer = clients.producer();
  }

  void write(String key, byte @Nullable [] value) {
    write(key.getBytes(StandardCharsets.UTF_8), value, List.of());
  }

  // The callback receives the outcome.
  @SuppressWarnings("FutureReturnValueIgnored")
  void write(byte @Nullable [] key, byte @Nullable [] value, List<Header> headers) {
    try {
      producer.send(new ProducerRecord<>(topic, null, key, value, headers), noteFailure);

    } catch (KafkaException refused) {
      failure.compareAndSet(null, refused);
    }
    throwIfFailed();
  }

  /** Returns when the brokers have everything written so far, or throws a data error. */
  void flush() {
    try {
      producer.flush();
    } catch (KafkaException interrupted) {
      failure.compareAndSet(null, interrupted);
    }
    throwIfFailed();
  }

  /**
   * Writes in one transaction. After a failure, which may be a fencing, the writer is of no more
   * use.
   */
  void transact(Runnable writes) {
    producer.beginTransaction();
    writes.run();
    producer.commitTransaction();
  }

  /** Fences off every earlier writer with the same transactional id. */
  void fence() {
    producer.initTransactions();
  }

  private void throwIfFailed() {
    Exception failed = failure.getAndSet(null);
    if (failed != null) {
      mayRecover = failed instanceof RetriableException;
      throw clients.failure("write to the topic " + topic, failed);
    }
  }

  boolean mayRecover() {
    return mayRecover;
  }

  @Override
  public void close() {
    producer.close(Duration.ofSeconds(2));
  }
}
