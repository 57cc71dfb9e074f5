package org.panelstream.internal.estimator.shortpanel;

import java.util.List;
import java.util.function.Function;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.conditions.Criterion;
import org.panelstream.internal.inference.Sandwich;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.text.Numerals;

/** Maximises a sum of {@link UnitCriterion}s. Its clusters are the units that count. */
final class CriterionEstimator implements Estimator {
  /** Where the curvature has fallen to this share of its start, the criterion only levels off. */
  private static final double FLAT = 1e-9;

  private final Specification model;
  private final Function<Design, UnitCriterion> criteria;
  private final String need;

  /** Takes the words for what a unit needs in order to count. */
  CriterionEstimator(Specification model, Function<Design, UnitCriterion> criteria, String need) {
    this.model = model;
    this.criteria = criteria;
    this.need = need;
  }

  @Override
  public void estimate(Task task) {
    Design design = model.usesLags() ? task.design().withTimes() : task.design();
    List<String> names = design.columnsOf(0).mapToObj(design::name).toList();
    CriterionSums form =
        new CriterionSums(design, criteria.apply(design), Numbers.of(new double[names.size()]));
    Criterion<Summary> start = at(task.sums(), "start", form, form.theta().toArray());
    task.screen().accept(start.sums());
    long units = Math.round(start.sums().totals()[0]);
    Report report = task.report();
    if (units < 2 || start.kept().length == 0) {
      throw PanelException.data(
          units < 2
              ? "too few units: a unit counts only with " + need
              : "no term varies within the units that count");
    }
    if (units < start.sums().sample().units()) {
      report.warn(
          Numerals.count(start.sums().sample().units() - units, "unit")
              + " left out: a unit counts only with "
              + need);
      report.used(Math.round(start.sums().totals()[1]), units);
    }
    Criterion<Summary> end = start.maximum(report, "too few units count");
    for (int j : start.kept()) {
      if (!(form.curvature(end.sums()).get(j, j) > FLAT * form.curvature(start.sums()).get(j, j))) {
        throw PanelException.data(
            names.get(j)
                + " has no finite estimate: some terms predict the outcome perfectly in the units that count");
      }
    }
    report.dropped(
        end.lost(names), "the unit effects or earlier terms, in the rows that are compared");
    DMatrixRMaj bread = Matrices.select(end.inverse(), end.kept());
    DMatrixRMaj meat = Matrices.select(form.products(end.sums()), end.kept());
    if (!form.criterion().hasContinuousScore()) {
      bread = smoothedBread(task.sums(), form, end, Matrices.congruent(bread, meat), units);
    }
    report.coefficients(
        end.kept(names),
        Matrices.select(end.theta(), end.kept()),
        new Sandwich(bread, 1, () -> meat, units, units, 1, 1).covariance(model.vcov()),
        Reference.NORMAL);
    if (model.effect() == UnitEffect.CONDITIONED) {
      report.fit(Estimate.FitStatistic.LOG_LIKELIHOOD, end.value());
    }
  }

  /** Takes the score's slope over steps that shrink more slowly than the standard errors. */
  private static DMatrixRMaj smoothedBread(
      Sums sums, CriterionSums form, Criterion<Summary> end, DMatrixRMaj rough, long units) {
    int[] kept = end.kept();
    DMatrixRMaj slope = new DMatrixRMaj(kept.length, kept.length);
    for (int j = 0; j < kept.length; j++) {
      double step = Math.sqrt(rough.get(j, j)) * Math.pow((double) units, 0.25);
      for (int sign : new int[] {-1, 1}) {
        double[] theta = end.theta().clone();
        theta[kept[j]] += sign * step;
        double[] score =
            form.score(
                sums.pass(new CriterionSums(form.design(), form.criterion(), Numbers.of(theta))));
        for (int k = 0; k < kept.length; k++) {
          slope.add(j, k, -sign * score[kept[k]] / (4 * step));
          slope.add(k, j, -sign * score[kept[k]] / (4 * step));
        }
      }
    }
    OrderedCholesky factor = OrderedCholesky.of(slope, OrderedCholesky.COLLINEAR);
    if (factor.rank() < kept.length) {
      throw PanelException.data(
          "too few units: the criterion is not curved enough for standard errors");
    }
    return factor.inverse();
  }

  private Criterion<Summary> at(Sums sums, String role, CriterionSums form, double[] theta) {
    Summary summary =
        sums.running(role, new CriterionSums(form.design(), form.criterion(), Numbers.of(theta)));
    double[] totals = summary.totals();
    DMatrixRMaj curvature = form.curvature(summary);
    return Criterion.of(
        summary,
        theta,
        totals[2],
        form.score(summary),
        curvature,
        Matrices.diagonal(curvature),
        model.effect() == UnitEffect.CONDITIONED ? 1 : Math.abs(totals[2]) / totals[1],
        next -> at(sums, "criterion", form, next));
  }
}
