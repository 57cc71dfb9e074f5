package org.panelstream.internal.estimator.moments;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Sample;
import org.panelstream.internal.estimator.conditions.Criterion;
import org.panelstream.internal.inference.Meat;
import org.panelstream.internal.inference.Sandwich;
import org.panelstream.internal.inference.UnitScores;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Sensitivity;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;

/** Least squares for a mean with parameters, by Gauss and Newton's steps. */
final class NonlinearLeastSquares implements Estimator {
  private final Specification model;
  private double @Nullable [] last;

  NonlinearLeastSquares(Specification model) {
    this.model = model;
  }

  @Override
  public void conclude() {
    last = null;
  }

  @Override
  public void estimate(Task task) {
    boolean differenced = model.effect() == UnitEffect.DIFFERENCED;
    Columns columns = new Columns(model, task, differenced);
    Residuals residuals = new Residuals(model, task, columns, differenced);
    SquaredResiduals first =
        new SquaredResiduals(
            columns.design(),
            residuals.against(List.of(0)),
            Numbers.of(Objects.requireNonNullElse(last, residuals.start)),
            model.hasFreeEffects() && !differenced);
    last = null;
    Criterion<Summary> start = at(task.sums(), first, first.theta().toArray(), 0);
    task.screen().accept(start.sums());
    Report report = task.report();
    Criterion<Summary> end = start.maximum(report, residuals.advice());
    residuals.requireIdentified(end, report);
    Sample sample = end.sums().sample();
    long parameters = first.size() + (first.within() ? sample.units() : 0);
    if (sample.rows() <= parameters) {
      throw PanelException.data(
          "too few rows: %d for %d parameters".formatted(sample.rows(), parameters));
    }
    last = end.theta();
    SquaredResiduals scores = moved(first, end.theta());
    Meat meat =
        model.vcov() == Vcov.IID
            ? new Meat(end.inverse(), 0)
            : Meat.of(task.sums(), model, Meat.Source.of(scores));
    Sandwich sandwich =
        new Sandwich(
            end.inverse(),
            -2 * end.value() / (double) (sample.rows() - parameters),
            meat::matrix,
            sample.rows(),
            meat.clusters(),
            parameters,
            first.size() + (first.within() ? 1 : 0));
    report.coefficients(
        residuals.names,
        end.theta(),
        sandwich.covariance(model.vcov()),
        sandwich.student(model.vcov()));
    report.parameter("sigma_error", Math.sqrt(sandwich.scale()));
    report.sensitivity(
        new Sensitivity(
            new UnitScores(scores),
            residuals.names,
            Matrices.scaled(-1, end.inverse()),
            Numbers.NONE));
  }

  private static SquaredResiduals moved(SquaredResiduals query, double[] theta) {
    return new SquaredResiduals(
        query.design(), query.conditions(), Numbers.of(theta), query.within());
  }

  /** The scale has a floor, so that a perfect fit converges. */
  private static Criterion<Summary> at(
      Sums sums, SquaredResiduals form, double[] theta, double floor) {
    Summary summary = sums.running("squares", moved(form, theta));
    int size = theta.length;
    DMatrixRMaj gram = Matrices.unpack(summary.totals(), 0, size + 1);
    double scale = Math.max(floor, gram.get(size, size) / (double) summary.sample().rows());
    return Criterion.of(
        summary,
        theta,
        -gram.get(size, size) / 2,
        Arrays.stream(Matrices.row(gram, size), 0, size).map(product -> -product).toArray(),
        Matrices.select(gram, IntStream.range(0, size).toArray()),
        Arrays.copyOf(form.magnitudes(summary), size),
        scale,
        next -> at(sums, form, next, floor > 0 ? floor : 1e-12 * scale));
  }
}
