package org.panelstream.internal.kafka;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.ChangeWriter;
import org.panelstream.internal.json.JsonChangeDecoder;

/**
 * Changes that have been decoded and not yet taken, between the consumer's thread and the
 * estimator's. Changes and offsets move under one lock, so the offsets taken are exactly those of
 * the changes taken.
 */
public final class Backlog {
  /**
   * What was waiting.
   *
   * @param offsets for each partition, the offset just past every record taken so far
   * @param caughtUp whether that includes all that the topic held at the start
   */
  public record Taken(List<ChangeBatch> batches, Map<String, Long> offsets, boolean caughtUp) {}

  private static final int BATCH_ROWS = 1 << 15;

  private final long maxBytes;
  private final ChangeWriter writer;
  private final JsonChangeDecoder decoder;
  private final Consumer<String> warnings;
  private final AtomicLong records = new AtomicLong();
  private final AtomicLong rejections = new AtomicLong();
  private List<ChangeBatch> batches = new ArrayList<>();
  private Map<String, Long> offsets = Map.of();
  private boolean caughtUp;
  private long bytes;
  private long lastArrival = System.nanoTime();
  private @Nullable Throwable failure;

  /**
   * Creates an empty backlog.
   *
   * @param maxBytes the size of the waiting records at which the consumer pauses
   */
  Backlog(SourceTopic topic, long maxBytes, Consumer<String> warnings) {
    this.maxBytes = maxBytes;
    this.warnings = warnings;
    writer = new ChangeWriter(topic.keys(), topic.declared(), topic::keeps);
    decoder = new JsonChangeDecoder(topic.keys(), topic.needed()::contains, writer);
  }

  /** Decodes a poll's records, which end at the given offsets. */
  synchronized void add(
      Iterable<ConsumerRecord<byte[], byte[]>> polled, Map<String, Long> ends, boolean complete) {
    long count = 0;
    for (ConsumerRecord<byte[], byte[]> record : polled) {
      count++;
      decode(record);
      if (writer.size() == BATCH_ROWS) {
        batches.add(writer.drain());
      }
    }
    if (count > 0) {
      records.addAndGet(count);
      lastArrival = System.nanoTime();
    }
    offsets = ends;
    caughtUp = complete;
    if (isLarge()) {
      notifyAll();
    }
  }

  private void decode(ConsumerRecord<byte[], byte[]> record) {
    try {
      byte[] value = record.value();
      if (value == null) {
        throw PanelException.data("it has no value; a delete is {\"_op\": \"delete\", …}");
      }
      decoder.decode(value, 0, value.length);
      bytes += value.length;
    } catch (PanelException bad) {
      rejections.incrementAndGet();
      warnings.accept(
          "skipped %s-%d, offset %d: %s"
              .formatted(record.topic(), record.partition(), record.offset(), bad.getMessage()));
    }
  }

  /** Waits while the backlog is full. */
  synchronized void awaitRoom() throws InterruptedException {
    while (bytes >= maxBytes) {
      wait();
    }
  }

  /** Notes that no more will come, so that the estimator stops too. */
  synchronized void fail(Throwable cause) {
    failure = cause;
    notifyAll();
  }

  /** Waits until there is enough to be worth applying early, and tells whether there is. */
  public synchronized boolean awaitLarge(Duration timeout) throws InterruptedException {
    long deadline = System.nanoTime() + timeout.toNanos();
    while (!isLarge() && failure == null && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
    if (failure instanceof Error error) {
      throw error;
    } else if (failure instanceof RuntimeException exception) {
      throw exception;
    }
    return isLarge();
  }

  private boolean isLarge() {
    return !batches.isEmpty() || bytes >= maxBytes / 2;
  }

  public synchronized Taken take() {
    if (writer.size() > 0) {
      batches.add(writer.drain());
    }
    Taken taken = new Taken(batches, offsets, caughtUp);
    batches = new ArrayList<>();
    bytes = 0;
    notifyAll();
    return taken;
  }

  /** Tells whether everything has been taken, and no record has come for this long. */
  public synchronized boolean isQuietFor(Duration time) {
    return bytes == 0 && System.nanoTime() - lastArrival >= time.toNanos();
  }

  /** Returns the number of records read, the rejected included. */
  public long records() {
    return records.get();
  }

  public long rejections() {
    return rejections.get();
  }
}
