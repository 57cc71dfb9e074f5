package org.panelstream.internal.estimator.between;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Basis;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.inference.Sandwich;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.sum.GatheredRows;
import org.panelstream.internal.text.Numerals;

/**
 * Pesaran's (2006) common correlated effects: each unit's regression also has the periods' means of
 * the outcome and the regressors.
 */
final class CommonEffects implements Estimator {
  private final boolean pooled;

  CommonEffects(boolean pooled) {
    this.pooled = pooled;
  }

  /** A unit's regression, net of the means. */
  private record Own(DMatrixRMaj gram, double[] beta, int rows) {}

  @Override
  public void estimate(Task task) {
    Design design = task.design().withTimes();
    GatheredRows rows = GatheredRows.of(task.sums(), design);
    task.screen().accept(rows.summary());
    int size = design.regressors().size();
    double[][] means = new double[size + 2][rows.rows()];
    for (List<Integer> period : rows.byTime()) {
      for (int j = 0; j < means.length; j++) {
        double[] column = rows.columns()[j];
        double mean = period.stream().mapToDouble(row -> column[row]).sum() / period.size();
        for (int row : period) {
          means[j][row] = mean;
        }
      }
    }
    Set<String> lost = new TreeSet<>();
    List<Own> units =
        IntStream.range(0, rows.units().size())
            .mapToObj(u -> own(design, rows, means, u, lost))
            .flatMap(Optional::stream)
            .toList();
    String need =
        "a unit needs more than %d rows, in which no term is collinear with the periods' means"
                .formatted(2 * size + 2)
            + (lost.isEmpty() ? "" : ", as " + String.join(", ", lost) + " is");
    if (units.size() < 2) {
      throw PanelException.data("too few units: " + need);
    }
    Report report = task.report();
    if (units.size() < rows.units().size()) {
      report.warn(
          Numerals.count(rows.units().size() - units.size(), "unit") + " left out: " + need);
      report.used(units.stream().mapToLong(Own::rows).sum(), units.size());
    }
    double[] mean = Matrices.mean(units.stream().map(Own::beta).toList());
    Function<Own, DMatrixRMaj> weight = unit -> pooled ? unit.gram : CommonOps_DDRM.identity(size);
    DMatrixRMaj bread =
        OrderedCholesky.of(
                units.stream().map(weight).reduce((a, b) -> Matrices.plus(a, 1, b)).orElseThrow(),
                0)
            .inverse();
    DMatrixRMaj scores =
        new DMatrixRMaj(
            units.stream()
                .map(unit -> Matrices.times(weight.apply(unit), Matrices.plus(unit.beta, -1, mean)))
                .toArray(double[][]::new));
    Sandwich sandwich =
        new Sandwich(
            bread,
            1,
            () -> Matrices.times(Matrices.transpose(scores), scores),
            units.size(),
            units.size(),
            1,
            1);
    report.coefficients(
        design,
        design.columnsOf(0).toArray(),
        Matrices.plus(mean, 1, Matrices.times(bread, CommonOps_DDRM.sumCols(scores, null).data)),
        sandwich.covariance(Vcov.CLUSTER),
        Reference.NORMAL);
  }

  private static Optional<Own> own(
      Design design, GatheredRows rows, double[][] means, int unit, Set<String> lost) {
    int size = design.regressors().size();
    if (rows.length(unit) <= 2 * size + 2) {
      return Optional.empty();
    }
    Basis basis = new Basis();
    Arrays.stream(means).forEach(column -> basis.add(rows.of(unit, column)));
    DMatrixRMaj x =
        new DMatrixRMaj(
            design
                .columnsOf(0)
                .mapToObj(j -> basis.residual(rows.of(unit, rows.columns()[j])))
                .toArray(double[][]::new));
    double[] right = Matrices.times(x, basis.residual(rows.of(unit, rows.columns()[size + 1])));
    List<String> collinear =
        design
            .columnsOf(0)
            .filter(j -> !basis.add(rows.of(unit, rows.columns()[j])))
            .mapToObj(design::name)
            .toList();
    lost.addAll(collinear);
    DMatrixRMaj gram = Matrices.times(x, Matrices.transpose(x));
    return collinear.isEmpty()
        ? Optional.of(
            new Own(
                gram,
                Matrices.times(OrderedCholesky.of(gram, 0).generalisedInverse(size), right),
                rows.length(unit)))
        : Optional.empty();
  }
}
