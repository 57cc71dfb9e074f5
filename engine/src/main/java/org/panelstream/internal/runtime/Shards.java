package org.panelstream.internal.runtime;

import java.util.Set;
import org.panelstream.internal.store.Catalog;
import org.panelstream.internal.sum.Summary;

/** All of a panel's shards, wherever they run. Between two advances their rows do not change. */
public interface Shards {
  /**
   * Applies the changes that have arrived, keeps these running sums current, and drops the rest.
   */
  Catalog advance(Set<Slot> kept);

  /** Returns the sum over all shards, added in a fixed order. The caller owns it. */
  Summary sum(Request request);
}
