package org.panelstream.internal.estimator.systems;

import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.linear.CentredMoments;
import org.panelstream.internal.estimator.linear.Moments;
import org.panelstream.internal.inference.Clusters;
import org.panelstream.internal.inference.Meat;
import org.panelstream.internal.inference.Sandwich;
import org.panelstream.internal.inference.UnitScores;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Sensitivity;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.parallel.Job;

/**
 * Feasible GLS on a system's running moments (Zellner 1962; Zellner and Theil 1962). The errors'
 * covariance has no correction for the coefficients. Under random effects it has a within and a
 * between part (Avery 1977), and the instruments are split likewise (Baltagi 1981).
 */
final class SystemEstimator implements Estimator {
  private static final int MOST_STEPS = 2000;

  /** The squared step, in standard errors, at which iteration ends. */
  private static final double CONVERGED = 1e-16;

  private final Specification model;
  private final CentredMoments running;

  SystemEstimator(Specification model) {
    this.model = model;
    running = new CentredMoments("moments", model.effect() == UnitEffect.RANDOM);
  }

  @Override
  public void estimate(Task task) {
    Design design = task.design();
    boolean centred =
        IntStream.range(0, design.equations().size())
            .allMatch(e -> EquationSystem.hasIntercept(model, design, e));
    Moments moments = running.of(task.sums(), design, column -> centred, task.screen());
    Report report = task.report();
    EquationSystem system = new EquationSystem(model, moments, report);
    EquationSystem.Solution solution =
        system.solve(SystemErrors.identity(design.equations().size()));
    SystemErrors errors;
    double change;
    int steps = 0;
    do {
      Job.pace();
      errors = system.errors(solution.beta());
      EquationSystem.Solution next = system.solve(errors);
      change =
          Matrices.quadratic(next.information(), Matrices.plus(next.beta(), -1, solution.beta()));
      solution = next;
    } while (model.options().find(CommonOptions.STEPS) == CommonOptions.Steps.ITERATE
        && change > CONVERGED
        && ++steps < MOST_STEPS);
    if (steps == MOST_STEPS) {
      report.notConverged("the equations' covariance did not settle in " + MOST_STEPS + " steps");
    }
    SystemScores scores = system.scores(errors, solution.beta());
    DMatrixRMaj map = Matrices.times(system.uncentring(), solution.map());
    report.coefficients(
        system.names(),
        system.reported(solution.beta()),
        covariance(task, scores, map, Matrices.congruent(system.uncentring(), solution.bread())),
        Reference.NORMAL);
    report.sensitivity(
        new Sensitivity(new UnitScores(scores), system.names(), map, moments.origin().centres()));
    errors.report(
        report,
        IntStream.range(0, design.equations().size())
            .mapToObj(e -> design.name(design.outcomeColumn(e)))
            .toList());
    design
        .regressorColumns()
        .filter(
            column ->
                design.role(column) == Design.Role.ORDINARY
                    && design.equations().stream()
                        .anyMatch(
                            equation ->
                                design.factorsOf(column).contains(equation.outcome().expression())))
        .forEach(
            column ->
                report.warn(
                    design.term(column)
                        + " is the outcome of one equation and a regressor of another, which biases a system without instruments"));
  }

  private DMatrixRMaj covariance(
      Task task, SystemScores scores, DMatrixRMaj map, DMatrixRMaj bread) {
    if (model.vcov() == Vcov.IID) {
      return bread;
    }
    if (model.effect() == UnitEffect.RANDOM) {
      Clusters.requireWholeUnits(task.sums(), model, task.design());
    }
    Meat meat = Meat.of(task.sums(), model, new Meat.Source(scores, map, false));
    long rows = task.report().sample().rows();
    // Each fixed effect takes a degree of freedom from the rows' residuals, though not from a
    // unit's sum of them.
    long lost = model.hasFreeEffects() ? task.report().sample().units() : 1;
    return new Sandwich(
            CommonOps_DDRM.identity(map.numRows), 1, meat::matrix, rows, meat.clusters(), lost, 1)
        .covariance(model.vcov());
  }
}
