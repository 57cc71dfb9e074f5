package org.panelstream.internal.kafka;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.RetriableException;
import org.jspecify.annotations.Nullable;

/** A thread that reads the whole source topic, and then follows it, into a {@link Backlog}. */
public final class ChangeSource implements AutoCloseable {
  private static final long MAX_BACKLOG_BYTES = 64 << 20;
  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration SURVEY_EVERY = Duration.ofSeconds(2);

  private final KafkaClients clients;
  private final String topic;
  private final Consumer<String> warnings;
  private final TopicReader reader;
  private final Backlog backlog;
  private final Thread thread = new Thread(this::run, "panelstream-source");
  private @Nullable Map<TopicPartition, Long> endsAtStart;
  private volatile boolean reachable = true;
  private volatile long lag;

  private ChangeSource(KafkaClients clients, SourceTopic source, Consumer<String> warnings) {
    this.clients = clients;
    this.topic = source.name();
    this.warnings = warnings;
    reader = new TopicReader(clients, topic);
    backlog = new Backlog(source, MAX_BACKLOG_BYTES, warnings);
  }

  public static ChangeSource start(
      KafkaClients clients, SourceTopic topic, Consumer<String> warnings) {
    ChangeSource source = new ChangeSource(clients, topic, warnings);
    source.thread.start();
    return source;
  }

  public Backlog backlog() {
    return backlog;
  }

  /** Returns how many offsets were still to be read when the brokers were last asked. */
  public long lag() {
    return lag;
  }

  /** Tells whether the brokers answered when last asked. */
  public boolean isReachable() {
    return reachable;
  }

  private void run() {
    try {
      follow();
    } catch (InterruptedException | InterruptException closing) {
      // Left set, the flag would keep the consumer from closing its connections.
      Thread.interrupted();
    } catch (KafkaException failure) {
      backlog.fail(clients.failure("read the topic " + topic, failure));
    } catch (RuntimeException | Error failure) {
      backlog.fail(failure);
    }
  }

  private void follow() throws InterruptedException {
    long surveyDue = System.nanoTime();
    while (true) {
      if (!reader.exists() || System.nanoTime() - surveyDue >= 0) {
        survey();
        surveyDue = System.nanoTime() + SURVEY_EVERY.toNanos();
      }
      backlog.awaitRoom();
      ConsumerRecords<byte[], byte[]> records = ConsumerRecords.empty();
      if (reader.exists()) {
        records = reader.poll(POLL);
      } else {
        Thread.sleep(POLL.toMillis());
      }
      Map<String, Long> offsets = new HashMap<>();
      reader.positions().forEach((partition, next) -> offsets.put(partition.toString(), next));
      backlog.add(records, offsets, endsAtStart != null && reader.distanceTo(endsAtStart) == 0);
      lag = reader.distanceTo(reader.ends());
    }
  }

  private void survey() {
    try {
      reader.survey().forEach(this::warnOfLoss);
    } catch (RetriableException outage) {
      if (reachable) {
        warnings.accept(
            clients.failure("read the topic " + topic, outage).getMessage() + " Trying again.");
      }
      reachable = false;
      return;
    }
    reachable = true;
    if (endsAtStart == null) {
      endsAtStart = reader.ends();
      if (!reader.exists()) {
        warnings.accept("the topic " + topic + " does not exist yet; waiting for it");
      }
    }
  }

  private void warnOfLoss(TopicPartition partition, long first) {
    if (first > 0) {
      warnings.accept(
          "%s starts at offset %d: the earlier records were removed, and the estimates lack them"
              .formatted(partition, first));
    }
  }

  @Override
  public void close() {
    thread.interrupt();
    try {
      thread.join();
      reader.close();
    } catch (InterruptedException interruption) {
      Thread.currentThread().interrupt();
    }
  }
}
