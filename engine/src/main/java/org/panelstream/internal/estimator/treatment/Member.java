package org.panelstream.internal.estimator.treatment;

import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.sum.GatheredRows;

/**
 * A unit of a rollout, or a linear combination of units that share a cohort and periods. Without
 * covariates, estimates and influences are linear in a unit's outcomes and a constant, so
 * combinations with the same products serve as well as the units.
 *
 * @param one the constant: 1 for a unit
 * @param x each covariate in each period
 */
record Member(String label, double cohort, double one, double[] periods, double[] y, double[][] x) {
  static List<Member> of(GatheredRows rows, Design design) {
    return IntStream.range(0, rows.units().size())
        .mapToObj(
            u -> {
              UnaryOperator<double[]> own = column -> rows.of(u, column);
              return new Member(
                  rows.units().get(u),
                  rows.columns()[design.outcomeColumn() + 1][rows.starts()[u]],
                  1,
                  own.apply(rows.periods()),
                  own.apply(rows.columns()[design.outcomeColumn()]),
                  design
                      .columnsOf(0)
                      .mapToObj(j -> own.apply(rows.columns()[j]))
                      .toArray(double[][]::new));
            })
        .toList();
  }

  /** Returns how many units it stands for. */
  double count() {
    return one * one;
  }

  /** Returns the position of a period, or a negative number. */
  int at(double period) {
    return Arrays.binarySearch(periods, period);
  }
}
