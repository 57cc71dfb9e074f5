package org.panelstream.internal.estimator.treatment;

import java.util.List;
import org.panelstream.PanelException;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.Operator;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;
import org.panelstream.internal.sum.Census;
import org.panelstream.internal.text.Numerals;

/** The column that says who is treated, which is the outcome of a design's second equation. */
final class Treatment {
  static final Option<Expression> OPTION =
      Option.expression("treatment", "The column that is 1 in treated rows and 0 in the others.");

  /** The cohort of a unit that is never treated. */
  static final double NEVER = 1e300;

  private Treatment() {}

  static Specification complete(Specification model) {
    Usage.refuseIf(
        !model.options().has(OPTION),
        "method "
            + model.method().name()
            + " needs the column of treatment, as in --treatment treated");
    Expression treatment = model.get(OPTION);
    Usage.refuseIf(
        !model.formula().intercept() || model.formula().terms().contains(List.of(treatment)),
        "the formula lists the covariates, with an intercept and without "
            + treatment.label()
            + "; write y ~ 1 for none");
    return model.with(
        model.formula().and(new Formula.Further("", Formula.of(treatment, List.of()))));
  }

  /** Returns the treatment as 0 or 1, or throws a data error if it is something else. */
  static Expression binary(Specification model, Estimator.Task task) {
    Expression treated = treated(task.design());
    refuseAny(
        model,
        task,
        "other values",
        isOther(treated),
        "the treatment " + model.get(OPTION).label() + " must be 0 or 1, but is not");
    return treated;
  }

  private static Expression treated(Design design) {
    return design.equations().get(1).outcome().asNumber();
  }

  /** Only 0 and 1 are their own squares. */
  private static Expression isOther(Expression treated) {
    return new Expression.Binary(
        Operator.NOT_EQUAL, treated, new Expression.Binary(Operator.TIMES, treated, treated));
  }

  /** Returns the design with each unit's first treated period as the column after the outcome. */
  static Design withCohorts(Specification model, Estimator.Task task) {
    Expression treated = treated(task.design());
    Expression first =
        Expression.Call.of(
            Builtin.FIRST,
            Expression.Call.of(
                Builtin.IF_ELSE,
                treated,
                Expression.Call.PERIOD,
                new Expression.Constant(Double.NaN)));
    Design.Variable cohort =
        new Design.Variable(
            Expression.Call.of(
                Builtin.IF_ELSE,
                Expression.Call.of(Builtin.IS_NA, first),
                new Expression.Constant(NEVER),
                first),
            null);
    Expression isStray =
        new Expression.Binary(
            Operator.NOT_EQUAL,
            treated,
            new Expression.Binary(
                Operator.LESS_OR_EQUAL, cohort.expression(), Expression.Call.PERIOD));
    if (Census.rows(task.sums(), isStray, task.design().view()) > 0) {
      var unused = binary(model, task);
      refuseAny(
          model,
          task,
          "reversals",
          isStray,
          "method "
              + model.method().name()
              + " needs a treatment that stays on, but "
              + model.get(OPTION).label()
              + " switches off");
    }
    Design design = task.design().withVariables(List.of(cohort));
    return design
        .withFurther(
            List.of(
                new Design.Equation(
                    design.equations().get(1).outcome(), List.of(design.regressorOf(cohort)))))
        .withTimes();
  }

  private static void refuseAny(
      Specification model, Estimator.Task task, String role, Expression condition, String fault) {
    List<Level> units =
        Census.levels(task.sums().under(role), model.unit(), task.design().view().and(condition));
    if (!units.isEmpty()) {
      throw PanelException.data(fault + " in " + name(model, units.get(0).label(), units.size()));
    }
  }

  /** Names a unit, as one of so many. */
  static String name(Specification model, String label, int count) {
    return model.keys().unit()
        + " "
        + label
        + (count > 1 ? " and " + Numerals.count(count - 1, "other") : "");
  }
}
