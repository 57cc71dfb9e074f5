package org.panelstream.internal.serve;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.config.ServiceConfig;
import org.panelstream.internal.config.Triggers;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.kafka.Backlog;
import org.panelstream.internal.kafka.ChangeSource;
import org.panelstream.internal.kafka.SourceTopic;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.internal.state.Checkpoint;
import org.panelstream.internal.state.SourcePosition;
import org.panelstream.internal.store.Catalog;

/**
 * The estimator thread's loop: takes changes, refreshes when a trigger fires, brings the estimates
 * to convergence once the stream is quiet, and takes checkpoints. Changes that come during a
 * refresh are taken together by the next.
 */
final class Refresher {
  private static final Duration LONGEST_WAIT = Duration.ofMillis(100);

  /** Between refreshes, changes are applied once there are this many, which bounds their memory. */
  private static final int MOST_UNAPPLIED = 1 << 18;

  /** What other threads may know of the work. */
  record Progress(long rows, long units, long refreshes, Duration refreshTime, boolean published) {
    static final Progress NONE = new Progress(0, 0, 0, Duration.ZERO, false);
  }

  private final ServiceConfig config;
  private final Engine engine;
  private final ChangeSource source;
  private final ModelRegistry registry;
  private final Announcer announcer;
  private final List<CompletableFuture<Boolean>> requests = new ArrayList<>();
  private volatile Progress progress = Progress.NONE;
  private volatile @Nullable Long staleSince;
  private SourcePosition position;
  private double period;
  private long changes;
  private long unapplied;
  private long lastRefresh = System.nanoTime();
  private long lastArrival = System.nanoTime();
  private boolean caughtUp;
  private boolean newPeriod;
  private boolean unpublished;
  private boolean unsettled;

  /**
   * Whether a refresh is owed whatever the triggers say: the first, or one that did not get
   * through.
   */
  private boolean owed = true;

  Refresher(
      ServiceConfig config,
      Engine engine,
      ChangeSource source,
      ModelRegistry registry,
      Announcer announcer,
      Recovery recovery) {
    this.config = config;
    this.engine = engine;
    this.source = source;
    this.registry = registry;
    this.announcer = announcer;
    position = recovery.position();
    period = recovery.period();
  }

  /** Waits briefly for changes, and does whatever is then due. */
  void step() throws InterruptedException {
    Triggers triggers = config.triggers();
    Duration left =
        triggers.every() == null || !unpublished || !caughtUp
            ? triggers.silence()
            : triggers.every().minusNanos(System.nanoTime() - lastRefresh);
    take(source.backlog().take(left.compareTo(LONGEST_WAIT) < 0 ? left : LONGEST_WAIT));
    // An estimate of part of the history would pass for current, and be older than the last one.
    if (!caughtUp) {
      return;
    }
    boolean quiet = System.nanoTime() - lastArrival >= triggers.silence().toNanos();
    boolean triggered =
        unpublished
            && triggers.fire(Duration.ofNanos(System.nanoTime() - lastRefresh), changes, newPeriod);
    if (owed || triggered || !requests.isEmpty() || (unsettled && quiet)) {
      refresh(quiet || !requests.isEmpty() ? Goal.SETTLED : Goal.CURRENT);
    }
  }

  private void take(Backlog.Taken taken) {
    for (ChangeBatch batch : taken.batches()) {
      newPeriod |= batch.latestPeriod() > period;
      period = Math.max(period, batch.latestPeriod());
      changes += batch.size();
      unapplied += batch.capacity() * (1 + batch.columnCount() / 16L) + 16;
      engine.submit(batch);
      staleSince = staleSince == null ? Long.valueOf(taken.since()) : staleSince;
    }
    if (!taken.position().equals(position)) {
      unpublished = true;
      lastArrival = System.nanoTime();
    }
    position = taken.position();
    caughtUp = taken.caughtUp();
    if (unapplied >= MOST_UNAPPLIED) {
      apply();
    }
  }

  private void apply() {
    engine.advance();
    unapplied = 0;
    Progress old = progress;
    progress =
        new Progress(
            engine.rows(), engine.units(), old.refreshes(), old.refreshTime(), old.published());
  }

  private void refresh(Goal goal) throws InterruptedException {
    lastRefresh = System.nanoTime();
    apply();
    List<Estimate> estimates =
        registry.definitions().keySet().stream()
            .map(model -> engine.estimate(model, goal))
            .toList();
    Duration took = Duration.ofNanos(System.nanoTime() - lastRefresh);
    String latest = Double.isInfinite(period) ? "" : engine.catalog().timeKind().format(period);
    owed =
        !source.confirms(position)
            || !announcer.announce(
                estimates, registry.definitions(), position, latest, !requests.isEmpty());
    Progress old = progress;
    progress =
        new Progress(
            old.rows(),
            old.units(),
            old.refreshes() + 1,
            old.refreshTime().plus(took),
            old.published() || !owed);
    if (owed) {
      requests.forEach(
          request ->
              request.completeExceptionally(
                  PanelException.data(
                      "the estimates cannot be published just now; they will be once Kafka answers")));
      requests.clear();
      Thread.sleep(LONGEST_WAIT.toMillis());
      return;
    }
    changes = 0;
    newPeriod = false;
    unpublished = false;
    staleSince = null;
    unsettled =
        goal == Goal.CURRENT
            && estimates.stream().anyMatch(one -> one.status() != Estimate.Status.CONVERGED);
    if (goal == Goal.SETTLED && engine.rows() > 0) {
      estimates.forEach(announcer::explain);
    }
    requests.forEach(request -> request.complete(true));
    requests.clear();
  }

  /** Asks for converged estimates of every model, to be published even if they have not moved. */
  CompletableFuture<Boolean> request() {
    CompletableFuture<Boolean> request = new CompletableFuture<>();
    requests.add(request);
    source.backlog().wake();
    return request;
  }

  boolean isCaughtUp() {
    return caughtUp;
  }

  /** Writes the rows together with the offsets that they cover. */
  void checkpoint(Checkpointer checkpointer) {
    apply();
    Catalog catalog = engine.catalog();
    SourceTopic topic = config.source();
    checkpointer.write(
        new Checkpoint(
            topic.name(),
            topic.keys(),
            topic.kept(),
            catalog.columns(),
            catalog.timeKind(),
            position,
            announcer.version(),
            registry.edits(),
            announcer.raised()),
        engine::snapshot);
  }

  Progress progress() {
    return progress;
  }

  Duration staleness() {
    Long since = staleSince;
    return since == null ? Duration.ZERO : Duration.ofNanos(System.nanoTime() - since);
  }
}
