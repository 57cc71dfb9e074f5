package org.panelstream.internal.cluster;

import java.security.SecureRandom;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.runtime.Request;
import org.panelstream.internal.runtime.Shards;
import org.panelstream.internal.runtime.Slot;
import org.panelstream.internal.state.SourcePosition;
import org.panelstream.internal.store.Catalog;
import org.panelstream.internal.sum.Summary;

/**
 * The coordinator's view of the shards, for as long as this process holds that role. A question
 * waits for every shard, and is sent again to those that are slow, which may have moved.
 */
public final class RemoteShards implements Shards {
  private static final Duration ASK_AGAIN = Duration.ofSeconds(2);
  private static final Duration WORTH_SAYING = Duration.ofSeconds(10);

  /** A refresh cannot be finished, since a shard has lost its rows or this process its role. */
  public static final class Disrupted extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Disrupted() {
      super(null, null, false, false);
    }
  }

  /**
   * The shards together, as of the last advance.
   *
   * @param position the offsets that every shard covers; some later changes may be in as well
   * @param fault why the stored rows cannot be used
   */
  public record Progress(
      SourcePosition position, long changes, double period, @Nullable String fault) {}

  private final int count;
  private final BiConsumer<Integer, Message> sender;
  private final Consumer<String> warnings;
  private final BlockingQueue<Message.Answer> answers = new LinkedBlockingQueue<>(1 << 16);
  private final AtomicBoolean refreshWanted = new AtomicBoolean();
  private volatile boolean deposed;
  private volatile @Nullable String awaited;
  private long id = new SecureRandom().nextLong();
  private List<Long> states = List.of();
  private Progress progress = new Progress(SourcePosition.START, 0, Double.NEGATIVE_INFINITY, null);

  RemoteShards(int count, BiConsumer<Integer, Message> sender, Consumer<String> warnings) {
    this.count = count;
    this.sender = sender;
    this.warnings = warnings;
  }

  void receive(Message message) {
    if (message instanceof Message.Answer answer) {
      while (!answers.offer(answer)) {
        answers.poll();
      }
    } else {
      refreshWanted.set(true);
    }
  }

  void depose() {
    deposed = true;
  }

  public boolean isDeposed() {
    return deposed;
  }

  /** Tells whether a refresh has been asked for since the last call. */
  public boolean takeRefreshWanted() {
    return refreshWanted.getAndSet(false);
  }

  /** Returns which shards have been silent for long, or null. Any thread may ask. */
  public @Nullable String awaited() {
    return awaited;
  }

  public Progress progress() {
    return progress;
  }

  @Override
  public Catalog advance(Set<Slot> kept) {
    List<Message.Advanced> all = ask(new Message.Advance(++id, kept), Message.Advanced.class);
    states = all.stream().map(Message.Advanced::state).toList();
    Map<String, Long> offsets = new HashMap<>();
    all.forEach(shard -> offsets.putAll(shard.position().offsets()));
    offsets.replaceAll(
        (partition, any) ->
            all.stream()
                .mapToLong(shard -> shard.position().offsets().getOrDefault(partition, 0L))
                .min()
                .orElseThrow());
    progress =
        new Progress(
            new SourcePosition(
                "",
                offsets,
                all.stream()
                    .flatMap(shard -> shard.position().losses().stream())
                    .distinct()
                    .toList()),
            all.stream().mapToLong(Message.Advanced::changes).sum(),
            all.stream().mapToDouble(Message.Advanced::period).max().orElseThrow(),
            all.stream()
                .flatMap(shard -> Stream.ofNullable(shard.fault()))
                .findFirst()
                .or(() -> disagreement(all))
                .orElse(null));
    return all.stream().map(Message.Advanced::catalog).reduce(Catalog::merge).orElseThrow();
  }

  /** Each shard takes a column's type from the first value that it sees, and they must agree. */
  private static Optional<String> disagreement(List<Message.Advanced> all) {
    List<Catalog> filled =
        all.stream().map(Message.Advanced::catalog).filter(catalog -> catalog.rows() > 0).toList();
    if (filled.stream().map(Catalog::timeKind).distinct().count() > 1) {
      return Optional.of("the time is written in more than one way");
    }
    Map<String, ColumnType> types = new HashMap<>();
    // The unit comes first. Its labels may well be all integers on one shard only.
    return filled.stream()
        .flatMap(catalog -> catalog.columns().entrySet().stream().skip(1))
        .filter(
            column ->
                types.computeIfAbsent(column.getKey(), name -> column.getValue())
                    != column.getValue())
        .map(
            column ->
                "column \""
                    + column.getKey()
                    + "\" holds numbers for some units and text for others")
        .findFirst();
  }

  @Override
  public Summary sum(Request request) {
    List<Message.Summed> all = ask(new Message.Sum(++id, states, request), Message.Summed.class);
    Summary total = new Summary(request.query().width(), all.get(0).backend());
    all.forEach(part -> total.add(1, part.summary()));
    return total;
  }

  private <T extends Message.Answer> List<T> ask(Message.Question question, Class<T> type) {
    SortedMap<Integer, T> received = new TreeMap<>();
    long start = System.nanoTime();
    for (long askAt = start; received.size() < count; ) {
      if (System.nanoTime() - askAt >= 0) {
        List<Integer> missing =
            IntStream.range(0, count)
                .filter(shard -> !received.containsKey(shard))
                .boxed()
                .toList();
        missing.forEach(shard -> sender.accept(shard, question));
        askAt = System.nanoTime() + ASK_AGAIN.toNanos();
        if (awaited == null && System.nanoTime() - start > WORTH_SAYING.toNanos()) {
          awaited = "waiting for the shards " + missing;
          warnings.accept(awaited + "; nothing is published without them");
        }
      }
      Message.Answer answer = next();
      if (answer != null && answer.id() == question.id()) {
        if (!type.isInstance(answer)) {
          throw new Disrupted();
        }
        received.put(answer.shard(), type.cast(answer));
      }
    }
    awaited = null;
    return List.copyOf(received.values());
  }

  private Message.@Nullable Answer next() {
    try {
      if (!deposed) {
        return answers.poll(50, TimeUnit.MILLISECONDS);
      }
    } catch (InterruptedException closing) {
      Thread.currentThread().interrupt();
    }
    throw new Disrupted();
  }
}
