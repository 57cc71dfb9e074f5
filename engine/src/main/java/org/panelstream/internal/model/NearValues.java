package org.panelstream.internal.model;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.ejml.data.DMatrixSparseCSC;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.NeighbourMeans;
import org.panelstream.internal.design.PanelView;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.sum.GatheredRows;
import org.panelstream.internal.sum.Sums;

/**
 * Gathers an expression, and averages it over each unit's neighbours. Like a lag, it may reach
 * outside the rows that a model uses.
 */
final class NearValues {
  private NearValues() {}

  static NeighbourMeans of(
      Specification model, Sums sums, Expression argument, PanelView view, Report report) {
    Expression orMark =
        Expression.Call.of(
            Builtin.IF_ELSE,
            Expression.Call.of(Builtin.IS_FINITE, argument),
            argument,
            new Expression.Constant(Double.MAX_VALUE));
    GatheredRows rows = GatheredRows.of(sums, Design.of(orMark, view.widened()).withTimes());
    DMatrixSparseCSC weights = model.neighbours().among(rows.units(), model.keys().unit());
    double[] x =
        Arrays.stream(rows.columns()[1])
            .map(value -> value == Double.MAX_VALUE ? Double.NaN : value)
            .toArray();
    Map<String, Numbers> byUnit = new HashMap<>();
    String gap = null;
    for (int u = 0; u < rows.units().size(); u++) {
      double[] times = rows.of(u, rows.times());
      double[] means = new double[times.length];
      for (int link = weights.col_idx[u]; link < weights.col_idx[u + 1]; link++) {
        int other = weights.nz_rows[link];
        for (int t = 0; t < times.length; t++) {
          int at =
              Arrays.binarySearch(
                  rows.times(), rows.starts()[other], rows.starts()[other + 1], times[t]);
          means[t] += weights.nz_values[link] * (at < 0 ? Double.NaN : x[at]);
          if (gap == null && Double.isNaN(means[t]) && !Double.isNaN(x[rows.starts()[u] + t])) {
            gap =
                "%s %s, whose neighbour is %s"
                    .formatted(model.keys().unit(), rows.units().get(u), rows.units().get(other));
          }
        }
      }
      byUnit.put(rows.units().get(u), Numbers.of(Matrices.concat(times, means)));
    }
    if (gap != null) {
      report.warn(
          "near(%s) is missing in periods in which a neighbour has no value, as for %s"
              .formatted(argument.label(), gap));
    }
    return new NeighbourMeans(argument, byUnit);
  }
}
