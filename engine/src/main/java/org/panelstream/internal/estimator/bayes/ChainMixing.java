package org.panelstream.internal.estimator.bayes;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.panelstream.internal.algebra.Matrices;

/**
 * Split R-hat, and the effective number of draws by Geyer's initial monotone sequence (Gelman and
 * others 2013, 11.4–5).
 */
record ChainMixing(double rHat, double effectiveDraws) {

  static ChainMixing of(List<double[]> chains) {
    int n = chains.get(0).length / 2;
    List<double[]> halves =
        chains.stream()
            .flatMap(
                chain -> Stream.of(Arrays.copyOf(chain, n), Arrays.copyOfRange(chain, n, 2 * n)))
            .toList();
    List<double[]> means =
        halves.stream()
            .map(half -> new double[] {Arrays.stream(half).average().orElseThrow()})
            .toList();
    IntToDoubleFunction covariance =
        lag ->
            IntStream.range(0, halves.size())
                .mapToDouble(
                    c -> {
                      double sum = 0;
                      for (int t = lag; t < n; t++) {
                        sum +=
                            (halves.get(c)[t] - means.get(c)[0])
                                * (halves.get(c)[t - lag] - means.get(c)[0]);
                      }
                      return sum / (n - 1);
                    })
                .average()
                .orElseThrow();
    double within = covariance.applyAsDouble(0);
    double total = within * (n - 1) / n + Matrices.covariance(means).get(0);
    double time = -1;
    double pair = Double.POSITIVE_INFINITY;
    for (int lag = 0; lag + 1 < n && pair > 0; lag += 2) {
      pair =
          Math.min(
              pair,
              2
                  - (2 * within - covariance.applyAsDouble(lag) - covariance.applyAsDouble(lag + 1))
                      / total);
      time += 2 * Math.max(0, pair);
    }
    return new ChainMixing(Math.sqrt(total / within), halves.size() * n / Math.max(1, time));
  }
}
