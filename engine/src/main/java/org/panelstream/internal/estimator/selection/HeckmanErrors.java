package org.panelstream.internal.estimator.selection;

import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.calculus.NormalLaws;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.estimator.conditions.ConditionSums;
import org.panelstream.internal.estimator.conditions.Conditions;
import org.panelstream.internal.estimator.conditions.Stages;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.sum.Sums;

/**
 * The error's σ and ρ after Heckman's two steps, and the covariance that they give under normality
 * (Greene 1981).
 */
final class HeckmanErrors {
  private final Stages<ConditionSums.Value> solved;
  private final int probit;

  /** Σδ·ww′ over the selected rows, for δ = λ(λ + z′γ) and the regressors w of both steps. */
  private final DMatrixRMaj weighted;

  private final double sigma;
  private final double rho;

  HeckmanErrors(Sums sums, Stages<ConditionSums.Value> solved) {
    this.solved = solved;
    ConditionSums at = solved.value().query();
    List<Conditions.Index> indices = at.conditions().indices();
    probit = indices.get(0).end();
    Conditions.Builder more = new Conditions.Builder(at.conditions().data());
    Real selected = more.column(at.design().outcomeColumn(1));
    Real index = more.index(indices.get(0).columns());
    Real mills = NormalLaws.logCdf(index).derivative(index);
    Real delta = selected.times(mills.derivative(index).negate()).held();
    Real fitted = more.index(indices.get(1).columns()).plus(more.parameter().times(mills.held()));
    Real all = delta.times(index.plus(fitted));
    ConditionSums query =
        new ConditionSums(
            at.design(),
            more.require(all, indices.get(0).columns())
                .require(all, indices.get(1).columns())
                .require(all.times(mills.held()))
                .require(selected)
                .require(delta)
                .require(
                    selected.times(
                        more.column(at.design().outcomeColumn(0)).minus(fitted).square()))
                .done(at.conditions().centres()),
            at.theta());
    ConditionSums.Value value = query.running(sums, "errors");
    int size = at.theta().size();
    double[] totals = value.moments();
    double slope = at.theta().get(size - 1);
    weighted = value.jacobian();
    sigma = Math.sqrt((totals[size + 2] + slope * slope * totals[size + 1]) / totals[size]);
    rho = slope / sigma;
  }

  DMatrixRMaj covariance() {
    DMatrixRMaj information = Matrices.scaled(-1, solved.value().jacobian());
    int[] first = Arrays.stream(solved.kept()).filter(j -> j < probit).toArray();
    int[] second = Arrays.stream(solved.kept()).filter(j -> j >= probit).toArray();
    DMatrixRMaj gram = Matrices.select(information, second);
    DMatrixRMaj bread = Matrices.select(solved.map(), second);
    DMatrixRMaj picked = Matrices.transpose(Matrices.selector(second, information.numRows));
    DMatrixRMaj carried =
        Matrices.plus(
            Matrices.transpose(Matrices.selector(first, information.numRows)),
            rho * sigma,
            Matrices.times(
                picked, Matrices.times(bread, Matrices.select(weighted, second, first))));
    return Matrices.plus(
        Matrices.congruent(carried, Matrices.select(solved.map(), first)),
        sigma * sigma,
        Matrices.congruent(
            Matrices.times(picked, bread),
            Matrices.plus(gram, -rho * rho, Matrices.select(weighted, second))));
  }

  void report(Report report) {
    report.parameter("sigma", sigma);
    report.parameter("rho", rho);
    if (Math.abs(rho) >= 1) {
      report.warn(
          "rho is beyond ±1, which no correlation is; the selection equation may be weak, and vcov iid does not hold");
    }
  }
}
