package org.panelstream.internal.estimate;

import java.util.function.Consumer;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;

/** Turns sums over units into an estimate. It keeps what speeds up its next refresh. */
public interface Estimator {
  /**
   * One refresh.
   *
   * @param settle whether an incremental estimate will not do
   * @param screen must be shown the design's first summary; it throws if the sample is unusable
   */
  record Task(Design design, Sums sums, boolean settle, Report report, Consumer<Summary> screen) {}

  /** Fills in the task's report, or throws a data error that says why there is no estimate yet. */
  void estimate(Task task);
}
