package org.panelstream.internal.kafka;

import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.panelstream.PanelException;

/** Counts the records that cannot be used, and passes each on with its bytes, origin and reason. */
public final class DeadLetters implements AutoCloseable {
  private static final int REMEMBERED = 50;
  private static final int LARGEST_RECORD = 32 << 20;

  /** After so many lines, only every thousandth rejection is logged. */
  private static final int LOGGED = 100;

  private record Letter(ConsumerRecord<byte[], byte[]> record, String reason) {}

  private final TopicWriter writer;
  private final Consumer<String> warnings;
  private final List<Letter> unsent = new ArrayList<>();
  private final Deque<Rejection> latest = new ArrayDeque<>();
  private long count;

  public DeadLetters(KafkaClients clients, String topic, Consumer<String> warnings) {
    this.warnings = warnings;
    // Its headers make a letter larger than the record, which may have been at the source's limit.
    writer =
        new TopicWriter(
            clients.withDefault("max.request.size", Integer.toString(LARGEST_RECORD)),
            topic,
            Map.of(TopicConfig.MAX_MESSAGE_BYTES_CONFIG, Integer.toString(LARGEST_RECORD)));
  }

  void add(ConsumerRecord<byte[], byte[]> record, String reason) {
    unsent.add(new Letter(record, reason));
    long number =
        remember(new Rejection(record.topic(), record.partition(), record.offset(), reason));
    if (number <= LOGGED || number % 1000 == 0) {
      warnings.accept(
          "skipped %s-%d, offset %d: %s%s"
              .formatted(
                  record.topic(),
                  record.partition(),
                  record.offset(),
                  reason,
                  number < LOGGED
                      ? ""
                      : " (" + number + " so far; from here only every thousandth is logged)"));
    }
  }

  private synchronized long remember(Rejection rejection) {
    latest.add(rejection);
    if (latest.size() > REMEMBERED) {
      latest.remove();
    }
    return ++count;
  }

  /**
   * Returns once the brokers have every letter, so that no offset is kept past one that was lost.
   */
  void flush() {
    while (!unsent.isEmpty()) {
      try {
        unsent.forEach(
            letter ->
                writer.write(letter.record().key(), letter.record().value(), headers(letter)));
        writer.flush();
        unsent.clear();
      } catch (PanelException undelivered) {
        if (!writer.mayRecover()) {
          throw undelivered;
        }
        warnings.accept(undelivered.getMessage() + " Trying again.");
        pause();
      }
    }
  }

  /** Waits before trying again. An interrupt ends it as it would end a call to Kafka. */
  static void pause() {
    try {
      Thread.sleep(1000);
    } catch (InterruptedException closing) {
      throw new InterruptException(closing);
    }
  }

  /** Passes one record on at once. Any thread may call this. */
  public void send(ConsumerRecord<byte[], byte[]> record, String reason) {
    synchronized (unsent) {
      add(record, reason);
      flush();
    }
  }

  private static List<Header> headers(Letter letter) {
    ConsumerRecord<byte[], byte[]> record = letter.record();
    List<Header> headers = new ArrayList<>(List.of(record.headers().toArray()));
    new TreeMap<>(
            Map.of(
                "topic",
                record.topic(),
                "partition",
                Integer.toString(record.partition()),
                "offset",
                Long.toString(record.offset()),
                "reason",
                letter.reason()))
        .forEach(
            (name, value) ->
                headers.add(
                    new RecordHeader(
                        "panelstream." + name, value.getBytes(StandardCharsets.UTF_8))));
    return headers;
  }

  public synchronized long count() {
    return count;
  }

  /** Returns the latest few, oldest first. */
  public synchronized List<Rejection> latest() {
    return List.copyOf(latest);
  }

  @Override
  public void close() {
    writer.close();
  }
}
