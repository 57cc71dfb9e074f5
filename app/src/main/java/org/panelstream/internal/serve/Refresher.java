package org.panelstream.internal.serve;

import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.json.StreamPosition;
import org.panelstream.internal.kafka.Backlog;
import org.panelstream.internal.kafka.EstimatePublisher;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.internal.text.Names;

/**
 * Decides when to refresh and publish: each interval while changes arrive, and to convergence once
 * they stop. Changes that come during a refresh are taken together by the next.
 */
final class Refresher {
  private static final Duration LONGEST_WAIT = Duration.ofMillis(100);
  private static final Duration LONGEST_SILENCE = Duration.ofSeconds(1);

  private final Engine engine;
  private final Backlog backlog;
  private final EstimatePublisher publisher;
  private final Duration every;
  private final ServiceMetrics metrics;
  private final Consumer<String> warnings;
  private final Map<String, String> reasons = new HashMap<>();
  private volatile @Nullable Publication latest;
  private Map<String, Long> offsets = Map.of();
  private long version;
  private long due = System.nanoTime();
  private boolean caughtUp;
  private boolean unpublished = true;
  private boolean unsettled;

  Refresher(
      Engine engine,
      Backlog backlog,
      EstimatePublisher publisher,
      Duration every,
      ServiceMetrics metrics,
      Consumer<String> warnings) {
    this.engine = engine;
    this.backlog = backlog;
    this.publisher = publisher;
    this.every = every;
    this.metrics = metrics;
    this.warnings = warnings;
    version = publisher.highestVersion();
  }

  /** Returns what was last published, or nothing while catching up. Safe from any thread. */
  Optional<Publication> latest() {
    return Optional.ofNullable(latest);
  }

  /** Waits briefly for changes, and does whatever is then due. */
  void step() throws InterruptedException {
    boolean large = backlog.awaitLarge(shorter(every, LONGEST_WAIT));
    boolean isDue = System.nanoTime() - due >= 0;
    if (large || isDue) {
      apply(backlog.take());
    }
    // An estimate of part of the history would pass for current, and be older than the last one.
    if (!caughtUp) {
      return;
    }
    boolean quiet = backlog.isQuietFor(shorter(every, LONGEST_SILENCE));
    if (unpublished ? isDue : unsettled && quiet) {
      refresh(quiet ? Goal.SETTLED : Goal.CURRENT);
    }
  }

  private void apply(Backlog.Taken taken) {
    if (!taken.batches().isEmpty()) {
      taken.batches().forEach(engine::submit);
      engine.advance();
      metrics.stored(engine.rows(), engine.units());
    }
    unpublished |= !taken.offsets().equals(offsets);
    offsets = taken.offsets();
    caughtUp = taken.caughtUp();
  }

  private void refresh(Goal goal) {
    long start = System.nanoTime();
    due = start + every.toNanos();
    List<Estimate> estimates = engine.refresh(goal);
    metrics.refreshed(Duration.ofNanos(System.nanoTime() - start));
    StreamPosition position = new StreamPosition(++version, Instant.now(), offsets);
    try {
      publisher.publish(estimates, position);
    } catch (PanelException undelivered) {
      if (!publisher.mayRecover()) {
        throw undelivered;
      }
      warnings.accept(undelivered.getMessage() + " Trying again.");
      unpublished = true;
      return;
    }
    unpublished = false;
    unsettled =
        goal == Goal.CURRENT
            && estimates.stream().anyMatch(one -> one.status() != Estimate.Status.CONVERGED);
    // HTTP shows only what the topic has, so that no reader sees a version that a restart reuses.
    latest = new Publication(estimates, position, !unsettled);
    if (goal == Goal.SETTLED) {
      estimates.forEach(this::explain);
    }
  }

  /** Says once why a model has no estimate, when no more data is on its way to mend that. */
  private void explain(Estimate estimate) {
    String reason = estimate.reason();
    if (reason == null || engine.rows() == 0) {
      reasons.remove(estimate.model());
    } else if (!reason.equals(reasons.put(estimate.model(), reason))) {
      warnings.accept(
          "model " + estimate.model() + " is " + Names.of(estimate.status()) + ": " + reason);
    }
  }

  private static Duration shorter(Duration one, Duration other) {
    return one.compareTo(other) < 0 ? one : other;
  }
}
