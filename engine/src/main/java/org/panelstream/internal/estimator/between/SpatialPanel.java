package org.panelstream.internal.estimator.between;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixSparseCSC;
import org.panelstream.PanelException;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.sum.GatheredRows;

/**
 * A balanced panel with the weights between its units.
 *
 * @param weights a column for each unit, with its neighbours' weights
 */
record SpatialPanel(GatheredRows rows, DMatrixSparseCSC weights, int periods) {
  static SpatialPanel of(Specification model, GatheredRows rows) {
    int longest =
        IntStream.range(0, rows.units().size())
            .reduce((u, v) -> rows.length(v) > rows.length(u) ? v : u)
            .orElseThrow();
    double[] times = rows.of(longest, rows.times());
    for (int u = 0; u < rows.units().size(); u++) {
      if (!Arrays.equals(rows.of(u, rows.times()), times)) {
        throw PanelException.data(
            "dependence on neighbours needs a balanced panel, but %s %s lacks a complete row in a period that %s has"
                .formatted(model.keys().unit(), rows.units().get(u), rows.units().get(longest)));
      }
    }
    return new SpatialPanel(
        rows, model.neighbours().among(rows.units(), model.keys().unit()), times.length);
  }

  int units() {
    return rows.units().size();
  }

  double[] column(int column) {
    return Arrays.copyOf(rows.columns()[column], rows.rows());
  }

  /** Returns Wx, or W′x, for a column with any number of rows for each unit. */
  double[] lag(double[] x, boolean transposed) {
    double[] out = new double[x.length];
    int length = x.length / units();
    for (int u = 0; u < units(); u++) {
      for (int link = weights.col_idx[u]; link < weights.col_idx[u + 1]; link++) {
        int to = length * (transposed ? weights.nz_rows[link] : u);
        int from = length * (transposed ? u : weights.nz_rows[link]);
        for (int t = 0; t < length; t++) {
          out[to + t] += weights.nz_values[link] * x[from + t];
        }
      }
    }
    return out;
  }

  /**
   * Returns the deviations from the units' means, which are exactly zero in a unit that is
   * constant.
   */
  double[] within(double[] x) {
    double[] out = new double[x.length];
    for (int from = 0; from < x.length; from += periods) {
      double mean = 0;
      for (int t = from; t < from + periods; t++) {
        mean += (x[t] - x[from]) / periods;
      }
      for (int t = from; t < from + periods; t++) {
        out[t] = x[t] - x[from] - mean;
      }
    }
    return out;
  }
}
