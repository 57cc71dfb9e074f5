package org.panelstream.internal.cli;

import java.util.ArrayList;
import java.util.List;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.internal.terminal.Console;
import org.panelstream.internal.terminal.Progress;

/** How {@code fit} and {@code replay} end. */
final class FinalEstimate {
  private FinalEstimate() {}

  /** Estimates the engine's models on the complete data. */
  static List<Estimate> of(Engine engine, Console console) {
    try (Progress unused = Progress.counting(console, "estimating", -1, "passes", engine::passes)) {
      return engine.refresh(Goal.FINAL);
    }
  }

  /** Tells the user of the estimates' warnings, and throws a data error unless all converged. */
  static void judge(List<Estimate> estimates, Console console) {
    List<String> failures = new ArrayList<>();
    for (int i = 0; i < estimates.size(); i++) {
      Estimate estimate = estimates.get(i);
      String which = estimates.size() == 1 ? "" : "(" + (i + 1) + ") ";
      estimate.warnings().forEach(warning -> console.warn(which + warning));
      if (estimate.status() != Estimate.Status.CONVERGED) {
        failures.add(which + estimate.reason());
      }
    }
    if (!failures.isEmpty()) {
      throw PanelException.data(String.join("\n", failures));
    }
  }
}
