package org.panelstream.internal.estimator.classes;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.panelstream.Estimate;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.estimator.likelihood.CentredIndex;

/**
 * Which class is called what. The likelihood is the same in any order, so a first estimate takes
 * the canonical one, and a later estimate that of the one before it.
 *
 * @param theta the last estimate, in the order in which it was reported
 */
record Labels(Layout layout, double[] theta) {
  /** Reads the labels off a reported estimate. A term that it lacks counts as zero. */
  static Labels of(Estimate reported, Layout layout) {
    Map<String, Double> values = new HashMap<>();
    Stream.concat(reported.coefficients().stream(), reported.ancillary().stream())
        .forEach(one -> values.put(one.term(), one.estimate()));
    CentredIndex index = layout.index();
    Layout uncentred =
        new Layout(
            new CentredIndex(
                index.design(), index.columns(), Numbers.of(new double[index.centres().size()])),
            layout.classes(),
            layout.covariates());
    List<String> terms = index.names();
    double[] theta = new double[layout.parameters()];
    for (int c = 0; c < layout.classes(); c++) {
      for (int j = 0; j < terms.size(); j++) {
        theta[layout.first(c) + j] = values.getOrDefault(name(c) + "/" + terms.get(j), 0.0);
      }
      if (layout.hasSigma()) {
        theta[layout.tau(c)] = Math.log(values.getOrDefault(name(c) + "/sigma", 1.0));
      }
    }
    return new Labels(uncentred, theta);
  }

  static String name(int c) {
    return "class" + (c + 1);
  }

  /**
   * Orders the classes by their members' mean outcome, lowest first, and then by their
   * coefficients.
   */
  static int[] canonical(Mixture at) {
    // A symmetric design can give two classes the same mean, which rounding must not decide
    // between.
    Comparator<Integer> byMean = Comparator.comparingDouble(c -> (float) at.meanOutcome(c));
    return IntStream.range(0, at.layout.classes())
        .boxed()
        .sorted(byMean.thenComparingDouble(c -> Arrays.stream(at.layout.beta(at.theta, c)).sum()))
        .mapToInt(Integer::intValue)
        .toArray();
  }

  /** Returns the estimate in a layout that may have gained or lost columns. */
  double[] in(Layout other) {
    double[] carried = new double[other.parameters()];
    for (int c = 0; c < layout.classes(); c++) {
      System.arraycopy(
          other.index().carry(layout.index(), layout.beta(theta, c)),
          0,
          carried,
          other.first(c),
          other.coefficients());
      System.arraycopy(
          theta,
          layout.tau(c),
          carried,
          other.tau(c),
          Math.min(layout.block(), other.block()) - layout.coefficients());
    }
    return carried;
  }

  /** Returns for each label the class that takes it over. The closest pair is matched first. */
  int[] match(Mixture next, PooledFit pooled) {
    double[] old = in(next.layout);
    int classes = layout.classes();
    int[] order = new int[classes];
    Arrays.fill(order, -1);
    boolean[] taken = new boolean[classes];
    List<Integer> pairs =
        IntStream.range(0, classes * classes)
            .boxed()
            .sorted(
                Comparator.comparingDouble(
                    pair ->
                        pooled.distance(
                            next.layout, old, pair / classes, next.theta, pair % classes)))
            .toList();
    for (int pair : pairs) {
      if (order[pair / classes] < 0 && !taken[pair % classes]) {
        order[pair / classes] = pair % classes;
        taken[pair % classes] = true;
      }
    }
    return order;
  }
}
