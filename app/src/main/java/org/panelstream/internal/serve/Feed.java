package org.panelstream.internal.serve;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import org.panelstream.Estimate;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.internal.state.SourcePosition;
import org.panelstream.internal.store.Catalog;

/**
 * A panel that changes, as the {@link Refresher} sees it: in this process, or spread over a
 * cluster.
 */
interface Feed {
  /**
   * What has happened since the last call.
   *
   * @param period the latest seen, or minus infinity
   * @param caughtUp whether the position covers all that the topic held at the start
   */
  record News(SourcePosition position, long changes, double period, boolean caughtUp) {}

  /** Waits about so long at most for changes, and takes them in. */
  News take(Duration wait) throws InterruptedException;

  /** Estimates models on the changes taken so far. */
  List<Estimate> estimate(Collection<String> models, Goal goal);

  /** Tells whether estimates at a position may be published. */
  boolean confirms(SourcePosition position);

  /** Returns what the panel held when changes were last applied. Any thread may ask. */
  Catalog catalog();
}
