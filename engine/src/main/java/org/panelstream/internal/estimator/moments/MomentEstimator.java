package org.panelstream.internal.estimator.moments;

import java.util.List;
import java.util.Objects;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.conditions.ConditionSums;
import org.panelstream.internal.estimator.conditions.Conditions;
import org.panelstream.internal.estimator.conditions.Criterion;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.text.Numerals;

/**
 * GMM on any residuals. One step weighs by (Z′Z)⁻¹, and later ones by the inverse of the units'
 * uncentred products.
 */
final class MomentEstimator implements Estimator {
  private static final int MOST_ROUNDS = 100;

  /** The squared move, in standard errors, below which iterated weights have settled. */
  private static final double SETTLED = 1e-11;

  private final Specification model;
  private final boolean differenced;
  private final CommonOptions.Steps steps;

  MomentEstimator(Specification model, boolean differenced) {
    this.model = model;
    this.differenced = differenced;
    steps = steps(model);
  }

  static CommonOptions.Steps steps(Specification model) {
    return Objects.requireNonNullElse(
        model.options().find(CommonOptions.STEPS), CommonOptions.Steps.ONE);
  }

  /** A solution, with the weights that it is for. */
  private record Step(Criterion<ConditionSums.Value> end, DMatrixRMaj weights, int rank) {}

  @Override
  public void estimate(Task task) {
    Columns columns = new Columns(model, task, differenced);
    Residuals residuals = new Residuals(model, task, columns, differenced);
    List<Integer> instruments = MomentInstruments.of(model, task, columns, differenced);
    Design design = columns.design();
    Report report = task.report();
    double[] start = residuals.start;
    if (instruments.isEmpty() || start.length == 0) {
      throw PanelException.data(
          start.length == 0 ? "no term varies within units" : "too few periods for any instrument");
    }
    if (!differenced && !residuals.regressors.isEmpty()) {
      start = first(task, design, residuals, residuals.regressors, start).end.theta();
    }
    Step one = first(task, design, residuals, instruments, start);
    int spare = one.rank - one.end.kept().length;
    if (one.rank < start.length && (residuals.regressors.isEmpty() || spare == 0)) {
      throw PanelException.data(
          "not identified: %s; there are %s for %d parameters"
              .formatted(
                  String.join(", ", one.end.lost(residuals.names)),
                  Numerals.count(one.rank, "independent moment"),
                  start.length));
    }
    residuals.requireIdentified(one.end, report);
    Step efficient =
        spare > 0 || steps != CommonOptions.Steps.ONE ? reweighted(task, residuals, one) : one;
    long units = one.end.sums().summary().sample().units();
    if (efficient.rank < one.rank) {
      String why =
          "the covariance of the %d moments is singular among %s"
              .formatted(one.rank, Numerals.count(units, "unit"));
      if (steps != CommonOptions.Steps.ONE) {
        throw PanelException.data(why + "; take one step, or fewer instruments");
      }
      report.warn(why + ", so there is no hansen test");
    }
    report(task, residuals.names, steps == CommonOptions.Steps.ONE ? one : efficient, units);
    if (spare > 0 && efficient.rank == one.rank) {
      report.test(Reference.chiSquared("hansen", -2 * efficient.end.value(), spare));
    }
  }

  private Step first(
      Task task, Design design, Residuals residuals, List<Integer> instruments, double[] start) {
    // The slopes of linear moments are Z′Z. Away from zero, their products tell when to rebuild the
    // sum.
    Conditions.Builder linear = new Conditions.Builder(List.of());
    ConditionSums.Value gram =
        new ConditionSums(
                design,
                linear.require(linear.index(instruments), instruments).done(Numbers.NONE),
                Numbers.of(instruments.stream().mapToDouble(column -> 1).toArray()))
            .running(task.sums(), "products of " + instruments);
    task.screen().accept(gram.summary());
    Conditions conditions = residuals.against(instruments);
    DMatrixRMaj products = new DMatrixRMaj(1, 1);
    CommonOps_DDRM.kron(
        CommonOps_DDRM.identity(conditions.instruments().size()), gram.jacobian(), products);
    return step(
        task, residuals, new ConditionSums(design, conditions, Numbers.of(start)), products);
  }

  private Step reweighted(Task task, Residuals residuals, Step one) {
    Step last = one;
    for (int round = 0; round < MOST_ROUNDS; round++) {
      Step next = step(task, residuals, last.end.sums().query(), last.end.sums().products());
      double[] move =
          Matrices.times(
              next.end.sums().jacobian(), Matrices.plus(next.end.theta(), -1, last.end.theta()));
      if (steps != CommonOptions.Steps.ITERATE
          || Matrices.quadratic(next.weights, move) < SETTLED) {
        return next;
      }
      last = next;
    }
    task.report().notConverged("the iterated weights did not settle; take two steps");
    return last;
  }

  private static Step step(
      Task task, Residuals residuals, ConditionSums from, DMatrixRMaj products) {
    OrderedCholesky factor = OrderedCholesky.of(products, OrderedCholesky.COLLINEAR);
    DMatrixRMaj weights = factor.generalisedInverse(products.numRows);
    return new Step(
        at(task.sums(), from, weights, 0).maximum(task.report(), residuals.advice()),
        weights,
        factor.rank());
  }

  /** The scale has a floor, so that a perfect fit converges. */
  private static Criterion<ConditionSums.Value> at(
      Sums sums, ConditionSums query, DMatrixRMaj weights, double floor) {
    ConditionSums.Value value = query.running(sums, "moments");
    DMatrixRMaj slopes = Matrices.transpose(value.jacobian());
    DMatrixRMaj curvature = Matrices.congruent(slopes, weights);
    double scale =
        Math.max(floor, Matrices.traceOfProduct(weights, value.products()) / weights.numRows);
    return Criterion.of(
        value,
        query.theta().toArray(),
        -Matrices.quadratic(weights, value.moments()) / 2,
        Matrices.times(Matrices.scaled(-1, slopes), Matrices.times(weights, value.moments())),
        curvature,
        Matrices.diagonal(curvature),
        scale,
        next -> at(sums, query.at(next), weights, floor > 0 ? floor : 1e-12 * scale));
  }

  private void report(Task task, List<String> all, Step step, long units) {
    Criterion<ConditionSums.Value> end = step.end;
    DMatrixRMaj map =
        Matrices.scaled(
            -1,
            Matrices.times(
                Matrices.times(Matrices.selector(end.kept(), all.size()), end.inverse()),
                Matrices.times(Matrices.transpose(end.sums().jacobian()), step.weights)));
    // As in the linear dynamic panel, differenced moments take no small-sample factor.
    DMatrixRMaj variance =
        model.vcov() == Vcov.IID
            ? Matrices.select(end.inverse(), end.kept())
            : Matrices.scaled(
                differenced && model.vcov() == Vcov.CLUSTER ? 1 - 1.0 / (double) units : 1,
                end.sums().covariance(model, task.sums(), map));
    task.report()
        .coefficients(
            end.kept(all), Matrices.select(end.theta(), end.kept()), variance, Reference.NORMAL);
    task.report().sensitivity(end.sums().sensitivity(end.kept(all), map));
    task.report()
        .option(
            CommonOptions.STEPS,
            steps == CommonOptions.Steps.ITERATE ? "iterate" : steps.ordinal() + 1);
  }
}
