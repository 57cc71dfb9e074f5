package org.panelstream.internal.estimator.selection;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.FactorLevels;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.sum.LevelCounts;
import org.panelstream.internal.sum.Variation;

/**
 * The columns of Wooldridge's correction. A period in which every row is selected, as the first is
 * under attrition, needs none.
 */
final class PeriodProbits {
  static final String MILLS = "mills::";

  private PeriodProbits() {}

  /**
   * Returns the design with unit means, the selection's terms once for each period, and a third
   * equation of those periods' dummies.
   */
  static Design design(Specification model, Estimator.Task task) {
    FactorLevels factors = FactorLevels.of(model, task);
    Design.Variable time = factors.present(model.time(), task.design());
    Design design = task.design().withVariables(List.of(time));
    Design.Equation selection = design.equations().get(1);
    Design.Variable outcome = selection.outcome();
    Expression selected = outcome.levels() == null ? outcome.expression() : outcome.is(1);
    double[] all = LevelCounts.of(task.sums(), "rows", design, List.of(time)).get(0).rows();
    double[] seen =
        LevelCounts.of(
                task.sums(),
                "selected rows",
                design.with(draft -> draft.view = draft.view.and(selected)),
                List.of(time))
            .get(0)
            .rows();
    double[] varying = task.sums().running("variation", new Variation(design)).totals();
    Map<List<Design.Part>, Design.Regressor> means = new LinkedHashMap<>();
    design
        .regressorColumns()
        .filter(
            column ->
                varying[column] > 0
                    && design.factorsOf(column).stream()
                        .flatMap(Expression::withParts)
                        .noneMatch(model::isTime))
        .mapToObj(design::regressor)
        .forEach(
            regressor ->
                means.putIfAbsent(
                    regressor.parts(),
                    regressor.as(
                        "mean(" + regressor.name().replaceFirst("^selection/", "") + ")",
                        Design.Role.UNIT_MEAN)));
    // A product with a dummy is taken before any unit's mean, so here the means are variables.
    List<Design.Variable> averages =
        means.values().stream()
            .map(
                mean ->
                    new Design.Variable(
                        Expression.Call.of(Builtin.MEAN, design.expression(mean)), null))
            .toList();
    Design wide = design.withVariables(averages);
    List<Design.Regressor> averaged = new ArrayList<>();
    means
        .values()
        .forEach(
            mean ->
                averaged.add(
                    wide.regressorOf(averages.get(averaged.size()))
                        .as(mean.name(), Design.Role.ORDINARY)));
    List<Design.Regressor> probits = new ArrayList<>();
    List<Design.Regressor> dummies = new ArrayList<>();
    for (int t = 0; t < all.length; t++) {
      Design.Part period = new Design.Part(wide.variables().indexOf(time), t);
      if (seen[t] > 0 && seen[t] < all[t]) {
        dummies.add(
            new Design.Regressor(
                MILLS + factors.labels(time).get(t), List.of(period), Design.Role.ORDINARY));
        probits.add(dummies.get(dummies.size() - 1));
        Stream.concat(selection.regressors().stream(), averaged.stream())
            .forEach(regressor -> probits.add(regressor.times(period, regressor.name())));
      }
    }
    if (dummies.isEmpty()) {
      throw PanelException.data(
          "too few rows: in no period does " + outcome.expression().label() + " vary");
    }
    return wide.withRegressors(
            Stream.concat(design.regressors().stream(), averaged.stream()).toList())
        .withFurther(
            List.of(new Design.Equation(outcome, probits), new Design.Equation(outcome, dummies)));
  }
}
