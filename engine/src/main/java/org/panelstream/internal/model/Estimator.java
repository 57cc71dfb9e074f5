package org.panelstream.internal.model;

import java.util.Optional;
import java.util.function.Consumer;
import org.panelstream.Estimate;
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
  record Task(Design design, Sums sums, boolean settle, Report report, Consumer<Summary> screen) {
    public Task with(Design other) {
      return new Task(other, sums, settle, report, screen);
    }

    /** Returns the task of a converged fit of which the user is told nothing. */
    public static Task silent(Specification model, Design design, Sums sums) {
      return new Task(design, sums, true, new Report("", model, ""), summary -> {});
    }
  }

  /** Fills in the task's report, or throws a data error that says why there is no estimate yet. */
  void estimate(Task task);

  /** Takes over the arbitrary choices, such as labels, of an estimate that it did not make. */
  default void resume(Estimate earlier) {}

  /** Says that the next estimate is of complete data, so must keep nothing of earlier ones. */
  default void conclude() {}

  /**
   * Returns what refits the last estimate on bootstrap samples, if a new estimator would not do.
   */
  default Optional<Estimator> forResamples(Specification plain) {
    return Optional.empty();
  }
}
