package org.panelstream.internal.bench;

import java.util.List;
import java.util.Locale;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.backend.Backends;
import org.panelstream.internal.data.PlainColumns;
import org.panelstream.internal.parallel.Workers;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.text.Names;
import org.panelstream.internal.vector.Vectors;

/**
 * Each kernel's rate on rows that are already stored, beside the rate at which memory can be read.
 */
final class KernelRates {
  private KernelRates() {}

  static void run() {
    System.out.printf(
        Locale.ROOT,
        "Memory is read at %.0f GB/s.%n%n| kernel | a pass | GB/s | GFLOP/s |%n|---|---|---|---|%n",
        bandwidth() / 1e9);
    for (Workload workload :
        List.of(
            Workload.LINEAR_FE, Workload.LOGIT_FE, Workload.PROBIT_RE, Workload.LOGIT_SIMULATED)) {
      PlainColumns rows = new Simulation(workload, workload.units).history();
      try (Engine engine = Fitting.engine(BackendChoice.SIMD, Fitting.cores())) {
        engine.submit(rows);
        engine.advance();
        Timing fits = Timing.of(3, 5, engine::advance, () -> engine.fit(workload.model()));
        double pass = fits.median() / (engine.passes() / 8.0);
        double perSecond = rows.units().length / pass / 1e9;
        System.out.printf(
            Locale.ROOT,
            "| %s | %.0f ms | %.2g | %.0f |%n",
            Names.of(workload),
            1e3 * pass,
            8 * rows.numbers().size() * perSecond,
            operations(workload) * perSecond);
      }
    }
  }

  /**
   * The operations for a row, counted from the source with a logit density as 45 and a probit as
   * 100.
   */
  private static double operations(Workload workload) {
    return switch (workload) {
      case PROBIT_RE -> (12 + 6) * 100 + 12 * 25;
      case LOGIT_SIMULATED -> 200 * (2 * 45 + 60);
      case LOGIT_FE -> 4 * 45 + 90;
      default -> 100;
    };
  }

  private static double bandwidth() {
    int length = 1 << 22;
    double[][] columns = Vectors.columns(16, length);
    try (Workers workers = new Workers(Fitting.cores())) {
      return 8.0
          * length
          * columns.length
          / Timing.of(
                  10,
                  9,
                  () -> {},
                  () ->
                      workers.map(
                          columns.length, c -> Backends.simd().get().sum(columns[c], length)))
              .median();
    }
  }
}
