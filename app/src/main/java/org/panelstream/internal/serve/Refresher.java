package org.panelstream.internal.serve;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.config.ModelDefinition;
import org.panelstream.internal.config.Triggers;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.internal.state.SourcePosition;

/**
 * The estimator thread's loop: takes changes, refreshes when a trigger fires, and brings the
 * estimates to convergence once the stream is quiet. Changes that come during a refresh are taken
 * together by the next.
 */
final class Refresher {
  private static final Duration LONGEST_WAIT = Duration.ofMillis(100);

  /** What other threads may know of the work. */
  record Progress(long refreshes, Duration refreshTime, boolean published) {
    static final Progress NONE = new Progress(0, Duration.ZERO, false);
  }

  private final Triggers triggers;
  private final Feed feed;
  private final Announcer announcer;
  private final List<CompletableFuture<Boolean>> requests = new ArrayList<>();
  private volatile Progress progress = Progress.NONE;
  private volatile @Nullable Long staleSince;
  private Feed.News news;
  private long changes;
  private long lastRefresh = System.nanoTime();
  private long lastArrival = System.nanoTime();
  private boolean newPeriod;
  private boolean unsettled;

  /**
   * Whether a refresh is owed whatever the triggers say: the first, or one that did not get
   * through.
   */
  private boolean owed = true;

  Refresher(Triggers triggers, Feed feed, Announcer announcer, SourcePosition start) {
    this.triggers = triggers;
    this.feed = feed;
    this.announcer = announcer;
    news = new Feed.News(start, 0, Double.NEGATIVE_INFINITY, false);
  }

  /** Waits briefly for changes, and does whatever is then due. */
  void step(Map<String, ModelDefinition> models) throws InterruptedException {
    Duration left =
        triggers.every() == null || staleSince == null || !news.caughtUp()
            ? triggers.silence()
            : triggers.every().minusNanos(System.nanoTime() - lastRefresh);
    take(feed.take(left.compareTo(LONGEST_WAIT) < 0 ? left : LONGEST_WAIT));
    // An estimate of part of the history would pass for current, and be older than the last one.
    if (!news.caughtUp()) {
      return;
    }
    boolean quiet = System.nanoTime() - lastArrival >= triggers.silence().toNanos();
    boolean triggered =
        staleSince != null
            && triggers.fire(Duration.ofNanos(System.nanoTime() - lastRefresh), changes, newPeriod);
    if (owed || triggered || !requests.isEmpty() || (unsettled && quiet)) {
      refresh(models, quiet || !requests.isEmpty() ? Goal.SETTLED : Goal.CURRENT);
    }
  }

  private void take(Feed.News next) {
    newPeriod |= next.period() > news.period();
    changes += next.changes();
    if (next.changes() > 0 || !next.position().equals(news.position())) {
      lastArrival = System.nanoTime();
      staleSince = staleSince == null ? Long.valueOf(lastArrival) : staleSince;
    }
    news = next;
  }

  private void refresh(Map<String, ModelDefinition> models, Goal goal) throws InterruptedException {
    lastRefresh = System.nanoTime();
    owed = true;
    List<Estimate> estimates = feed.estimate(models.keySet(), goal);
    Duration took = Duration.ofNanos(System.nanoTime() - lastRefresh);
    String period =
        Double.isInfinite(news.period()) ? "" : feed.catalog().timeKind().format(news.period());
    owed =
        !feed.confirms(news.position())
            || !announcer.announce(estimates, models, news.position(), period, !requests.isEmpty());
    Progress old = progress;
    progress =
        new Progress(old.refreshes() + 1, old.refreshTime().plus(took), old.published() || !owed);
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
    staleSince = null;
    unsettled =
        goal == Goal.CURRENT
            && estimates.stream().anyMatch(one -> one.status() != Estimate.Status.CONVERGED);
    if (goal == Goal.SETTLED && feed.catalog().rows() > 0) {
      estimates.forEach(announcer::explain);
    }
    requests.forEach(request -> request.complete(true));
    requests.clear();
  }

  /** Asks for converged estimates of every model, to be published even if they have not moved. */
  CompletableFuture<Boolean> request() {
    CompletableFuture<Boolean> request = new CompletableFuture<>();
    requests.add(request);
    return request;
  }

  boolean isCaughtUp() {
    return news.caughtUp();
  }

  /** Returns the position of the changes taken so far. */
  SourcePosition position() {
    return news.position();
  }

  Progress progress() {
    return progress;
  }

  Duration staleness() {
    Long since = staleSince;
    return since == null ? Duration.ZERO : Duration.ofNanos(System.nanoTime() - since);
  }
}
