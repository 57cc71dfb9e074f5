package org.panelstream.internal.estimator.selection;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.calculus.NormalLaws;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.conditions.ConditionSums;
import org.panelstream.internal.estimator.conditions.Conditions;
import org.panelstream.internal.estimator.conditions.Stages;
import org.panelstream.internal.estimator.linear.CentredMoments;
import org.panelstream.internal.inference.WaldTest;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.Vcov;

/**
 * A probit of selection, and least squares on the selected rows with its inverse Mills ratio λ
 * (Heckman 1979). In Wooldridge's (1995) form both have the unit means of every regressor, and each
 * period has its own probit and its own coefficient on λ. The errors are those of both steps'
 * moments.
 */
final class SelectionSteps implements Estimator {
  private static final int MOST_PARAMETERS = 1000;

  private final Specification model;
  private final boolean byPeriod;
  private final CentredMoments moments = new CentredMoments("moments", false);
  private @Nullable Stages<ConditionSums.Value> last;

  SelectionSteps(Specification model, boolean byPeriod) {
    this.model = model;
    this.byPeriod = byPeriod;
  }

  private static List<Integer> columns(Design design, int equation, boolean intercept) {
    return IntStream.concat(IntStream.range(0, intercept ? 1 : 0), design.columnsOf(equation))
        .boxed()
        .toList();
  }

  @Override
  public void estimate(Task task) {
    Design design = byPeriod ? PeriodProbits.design(model, task) : task.design();
    Numbers centres =
        moments
            .of(
                task.sums(),
                design,
                column -> !byPeriod || column < design.outcomeColumn(),
                task.screen())
            .origin()
            .centres();
    List<Integer> probit = columns(design, 1, !byPeriod);
    List<Integer> regressors = columns(design, 0, true);
    List<Integer> ratios = byPeriod ? columns(design, 2, false) : List.of(0);
    if (probit.size() > MOST_PARAMETERS) {
      throw PanelException.data(
          "the periods' probits would have %d parameters, and the limit is %d"
              .formatted(probit.size(), MOST_PARAMETERS));
    }
    Conditions.Builder steps =
        new Conditions.Builder(List.of(design.outcomeColumn(0), design.outcomeColumn(1)));
    Real selected = steps.column(design.outcomeColumn(1));
    Real index = steps.index(probit);
    Real mills = NormalLaws.logCdf(index).derivative(index);
    Real residual =
        selected.times(
            steps
                .column(design.outcomeColumn(0))
                .minus(steps.index(regressors))
                .minus(steps.index(ratios).times(mills)));
    Conditions conditions =
        steps
            .require(
                selected.select(mills, NormalLaws.logCdf(index.negate()).derivative(index)), probit)
            .require(residual, regressors)
            .require(residual.times(mills), ratios)
            .done(centres);
    Stages<ConditionSums.Value> solved =
        Stages.solve(
            task.sums(),
            design,
            conditions,
            new int[] {probit.size(), conditions.parameters()},
            last);
    last = solved;
    String outcome = design.name(design.outcomeColumn(1));
    if (!solved.converged()) {
      throw PanelException.data(
          "the probit of "
              + outcome
              + " has no maximum: "
              + (byPeriod ? "in some period " : "")
              + "it does not vary, or some terms predict it perfectly");
    }
    List<String> names =
        Stream.of(
                probit.stream()
                    .map(column -> column == 0 ? "selection/(Intercept)" : design.name(column)),
                regressors.stream().map(design::name),
                ratios.stream().map(column -> column == 0 ? "mills" : design.name(column)))
            .flatMap(some -> some)
            .toList();
    int mill = probit.size() + regressors.size();
    int[] order =
        Stream.of(
                IntStream.range(probit.size(), mill),
                IntStream.range(0, byPeriod ? 0 : probit.size()),
                IntStream.range(mill, names.size()))
            .flatMapToInt(some -> some)
            .toArray();
    if (IntStream.range(mill, names.size()).noneMatch(solved::identifies)) {
      throw PanelException.data(
          "the inverse Mills ratio is collinear with the regressors; the equation of "
              + outcome
              + " needs a term that varies beyond them");
    }
    task.report()
        .dropped(
            Arrays.stream(order).filter(j -> !solved.identifies(j)).mapToObj(names::get).toList(),
            "earlier terms, in the selected rows");
    report(task, solved, names, Arrays.stream(order).filter(solved::identifies).toArray());
  }

  private void report(
      Task task, Stages<ConditionSums.Value> solved, List<String> names, int[] shown) {
    ConditionSums at = solved.value().query();
    DMatrixRMaj reporting =
        Matrices.times(Matrices.selector(shown, names.size()), at.conditions().uncentring());
    DMatrixRMaj map = Matrices.times(reporting, solved.map());
    HeckmanErrors errors = byPeriod ? null : new HeckmanErrors(task.sums(), solved);
    List<String> terms = Arrays.stream(shown).mapToObj(names::get).toList();
    Report report = task.report();
    report.credit(solved.value().summary());
    report.coefficients(
        terms,
        Matrices.times(reporting, solved.theta()),
        errors != null && model.vcov() == Vcov.IID
            ? Matrices.congruent(reporting, errors.covariance())
            : solved.value().covariance(model, task.sums(), map),
        Reference.NORMAL);
    report.sensitivity(solved.value().sensitivity(terms, map));
    if (errors != null) {
      errors.report(report);
    } else {
      WaldTest none = WaldTest.of(report.estimate(), term -> term.startsWith(PeriodProbits.MILLS));
      report.test(report.reference().joint("selection", none.statistic(), none.restrictions()));
    }
  }
}
