package org.panelstream.internal.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The seconds that several runs took. */
record Timing(List<Double> seconds) {
  /** Times so many runs, after others that let the JIT compiler finish. */
  static Timing of(int warmUps, int runs, Runnable prepare, Runnable work) {
    List<Double> seconds = new ArrayList<>();
    for (int run = -warmUps; run < runs; run++) {
      prepare.run();
      long start = System.nanoTime();
      work.run();
      if (run >= 0) {
        seconds.add((System.nanoTime() - start) / 1e9);
      }
    }
    return new Timing(seconds);
  }

  double quantile(double share) {
    return seconds.stream().sorted().toList().get((int) Math.round(share * (seconds.size() - 1)));
  }

  double median() {
    return quantile(0.5);
  }

  double mean() {
    return seconds.stream().mapToDouble(Double::doubleValue).average().orElseThrow();
  }

  /** Returns the median, and the range of the middle 80% of the runs. */
  String describe() {
    double unit = quantile(0.9) < 1 ? 1e-3 : 1;
    return String.format(
        Locale.ROOT,
        "%.3g %s (%.3g–%.3g)",
        median() / unit,
        unit < 1 ? "ms" : "s",
        quantile(0.1) / unit,
        quantile(0.9) / unit);
  }

  /** Returns how many times faster these runs were than others, with the range of that ratio. */
  String against(Timing other) {
    return "%s (%s–%s)"
        .formatted(
            times(other.median() / median()),
            times(other.quantile(0.1) / quantile(0.9)),
            times(other.quantile(0.9) / quantile(0.1)))
        .replace("×–", "–")
        .replace("×)", ")");
  }

  static String times(double ratio) {
    return String.format(Locale.ROOT, ratio < 1 ? "%.2f×" : ratio < 20 ? "%.1f×" : "%,.0f×", ratio);
  }
}
