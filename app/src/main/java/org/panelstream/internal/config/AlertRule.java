package org.panelstream.internal.config;

/** A condition on a model's estimates. An alert is raised each time that it starts to hold. */
public sealed interface AlertRule {
  /**
   * A coefficient is beyond a bound.
   *
   * @param interval whether its whole confidence interval must be
   */
  record Bound(String term, boolean above, double bound, boolean interval) implements AlertRule {}

  /** A test's p-value is below a level. */
  record Rejects(String test, double level) implements AlertRule {}
}
