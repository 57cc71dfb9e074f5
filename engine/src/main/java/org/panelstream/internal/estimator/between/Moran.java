package org.panelstream.internal.estimator.between;

import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixSparseCSC;
import org.panelstream.Estimate;
import org.panelstream.internal.algebra.Basis;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.ModelTest;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.option.Usage;
import org.panelstream.internal.sum.GatheredRows;

/**
 * Moran's I of the residuals of least squares, with its exact mean and variance under normal errors
 * (Cliff and Ord 1972).
 */
public final class Moran {
  public static final ModelTest TEST =
      new ModelTest(
          "moran",
          false,
          false,
          Moran::check,
          (model, task) -> task.report().test("moran", () -> run(model, task)));

  private Moran() {}

  private static void check(Specification model) {
    var unused = model.neighbours();
    Usage.refuseIf(
        !model.formula().isPlain()
            || model.formula().hasInstruments()
            || model.weights() != null
            || model.offset() != null,
        "the moran test takes no weights, offset, instruments or factors after |; write factor(...) terms");
  }

  private static Estimate.TestResult run(Specification model, Estimator.Task task) {
    SpatialPanel panel =
        SpatialPanel.of(model, GatheredRows.of(task.sums(), task.design().withTimes()));
    IntFunction<double[]> columns =
        j -> model.hasFreeEffects() ? panel.within(panel.column(j)) : panel.column(j);
    Basis basis = new Basis();
    IntStream.range(model.formula().intercept() ? 0 : 1, task.design().outcomeColumn())
        .mapToObj(columns)
        .forEach(basis::add);
    double[] residuals = basis.residual(columns.apply(task.design().outcomeColumn()));
    double blocks = panel.periods() - (model.hasFreeEffects() ? 1 : 0);
    // The traces of MS and MSMS, where S is the symmetric part of W and M leaves residuals.
    double trace = 0;
    double squares = 0;
    DMatrixSparseCSC weights = panel.weights();
    for (int u = 0; u < panel.units(); u++) {
      for (int link = weights.col_idx[u]; link < weights.col_idx[u + 1]; link++) {
        squares +=
            blocks
                * weights.nz_values[link]
                * (weights.nz_values[link] + weights.get(u, weights.nz_rows[link]))
                / 2;
      }
    }
    for (double[] q : basis.vectors()) {
      double[] twice = Matrices.plus(panel.lag(q, false), 1, panel.lag(q, true));
      trace -= Matrices.dot(q, twice) / 2;
      squares +=
          basis.vectors().stream()
                  .mapToDouble(other -> Math.pow(Matrices.dot(other, twice) / 2, 2))
                  .sum()
              - Matrices.dot(twice, twice) / 2;
    }
    double free = blocks * panel.units() - basis.vectors().size();
    double mean = trace / free;
    double z =
        (Matrices.dot(residuals, panel.lag(residuals, false)) / Matrices.dot(residuals, residuals)
                - mean)
            / Math.sqrt((2 * squares + trace * trace) / (free * (free + 2)) - mean * mean);
    return new Estimate.TestResult(
        TEST.name(), z, List.of(), Reference.NORMAL.coefficient("", z, 1).pValue());
  }
}
