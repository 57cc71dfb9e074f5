package org.panelstream.internal.estimator.treatment;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.conditions.ConditionSums;
import org.panelstream.internal.estimator.conditions.Stages;
import org.panelstream.internal.estimator.linear.CentredMoments;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.sum.Census;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.text.Names;

/** The effect of a treatment that is as good as random given the covariates. */
final class Observables implements Estimator {
  static final Option<Adjustment.Estimand> ESTIMAND =
      Option.choice(
          "estimand",
          Adjustment.Estimand.ATE,
          "Average the effect over everyone, or over the treated.");

  private final Specification model;

  /** Null for matching. */
  private final @Nullable Adjustment adjustment;

  private final CentredMoments moments = new CentredMoments("moments", false);
  private @Nullable Stages<ConditionSums.Value> last;

  Observables(Specification model, @Nullable Adjustment adjustment) {
    this.model = model;
    this.adjustment = adjustment;
  }

  @Override
  public void estimate(Task task) {
    Design design = task.design();
    Numbers centres =
        moments
            .of(task.sums(), design, column -> column < design.outcomeColumn(), task.screen())
            .origin()
            .centres();
    if (Census.levels(task.sums(), Treatment.binary(model, task), design.view()).size() < 2) {
      throw PanelException.data("there must be both treated and untreated rows");
    }
    List<Integer> covariates = IntStream.range(0, design.outcomeColumn()).boxed().toList();
    int size = covariates.size();
    Adjustment.Estimand estimand = model.get(ESTIMAND);
    Stages<ConditionSums.Value> solved =
        adjustment == null
            ? Stages.solve(
                task.sums(),
                design,
                Adjustment.logit(design.outcomeColumn(1), covariates, centres),
                new int[] {size},
                last)
            : Stages.solve(
                task.sums(),
                design,
                adjustment.conditions(
                    estimand, design.outcomeColumn(), design.outcomeColumn(1), covariates, centres),
                Adjustment.stages(size),
                last);
    last = solved;
    Balance balance =
        new Balance(
            design,
            centres,
            Numbers.of(Arrays.copyOf(solved.theta(), size)),
            estimand == Adjustment.Estimand.ATE || !solved.converged());
    Summary summary = task.sums().pass(balance);
    if (!solved.converged()) {
      throw PanelException.data(
          "no overlap: the covariates predict the treatment perfectly"
              + Balance.outside(model, summary).map(units -> " in " + units).orElse("")
              + "; leave such rows out with --where");
    }
    Report report = task.report();
    report.credit(summary);
    report.dropped(
        covariates.stream().filter(j -> !solved.identifies(j)).map(design::name).toList(),
        "earlier terms");
    List<String> name = List.of(Names.of(estimand));
    if (adjustment == null) {
      Matching.report(model, task, solved, balance, summary);
    } else {
      DMatrixRMaj map = Matrices.times(Adjustment.contrast(size), solved.map());
      report.coefficients(
          name,
          Matrices.times(Adjustment.contrast(size), solved.theta()),
          solved.value().covariance(model, task.sums(), map),
          Reference.NORMAL);
      report.sensitivity(solved.value().sensitivity(name, map));
    }
    balance.report(model, summary, report);
  }
}
