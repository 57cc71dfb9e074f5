package org.panelstream.internal.runtime;

/** What a refresh is for. */
public enum Goal {
  /** The quickest estimate within each model's tolerance. More data is expected. */
  CURRENT,
  /** A converged estimate, with the running sums kept for more data. */
  SETTLED,
  /**
   * A converged estimate of data that is complete. No running sums are started, and a row that is
   * invalid for a model stops that model instead of being left out.
   */
  FINAL
}
