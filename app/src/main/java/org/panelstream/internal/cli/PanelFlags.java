package org.panelstream.internal.cli;

import org.panelstream.internal.simulation.FirmPanel;
import picocli.CommandLine.Option;

/** The size and seed of a simulated panel. */
final class PanelFlags {
  @Option(names = "--units", paramLabel = "N", order = 1, description = "Firms (default 1000).")
  int units = 1000;

  @Option(names = "--periods", paramLabel = "N", order = 2, description = "Years (default 20).")
  int periods = 20;

  @Option(names = "--seed", paramLabel = "N", order = 3, description = "The seed (default 1).")
  long seed = 1;

  FirmPanel panel() {
    return new FirmPanel(units, periods, seed);
  }
}
