package org.panelstream.internal.cli;

import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.internal.terminal.Console;
import org.panelstream.internal.terminal.Progress;

/** How {@code fit} and {@code replay} end. */
final class FinalEstimate {
  private FinalEstimate() {}

  /** Estimates the engine's one model on the complete data. */
  static Estimate of(Engine engine, Console console) {
    try (Progress unused = Progress.counting(console, "estimating", -1, "passes", engine::passes)) {
      return engine.refresh(Goal.FINAL).get(0);
    }
  }

  /** Tells the user of the estimate's warnings, and throws a data error unless it converged. */
  static void judge(Estimate estimate, Console console) {
    estimate.warnings().forEach(console::warn);
    if (estimate.status() != Estimate.Status.CONVERGED) {
      throw PanelException.data(String.valueOf(estimate.reason()));
    }
  }
}
