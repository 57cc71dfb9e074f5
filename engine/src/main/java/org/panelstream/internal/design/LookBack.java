package org.panelstream.internal.design;

import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.data.TimeStep;
import org.panelstream.internal.density.RowInput;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Lags;
import org.panelstream.internal.store.Extent;
import org.panelstream.internal.store.Rows;

/** How much of a unit's past its next rows depend on. */
public record LookBack(int periods, TimeStep step) {
  /** Returns that of a design, or null if a row may depend on later ones, or on all. */
  public static @Nullable LookBack of(Design design) {
    List<Expression> expressions =
        Stream.of(
                variables(design)
                    .flatMap(
                        variable ->
                            Stream.concat(
                                Stream.of(variable.expression()),
                                Stream.ofNullable(variable.slope()).map(Design.Slope::variable))),
                design.density().inputs().stream().map(RowInput::expression),
                Stream.ofNullable(design.weights()),
                Stream.ofNullable(design.offset()),
                Stream.ofNullable(design.view().where()))
            .flatMap(some -> some)
            .toList();
    IntSummaryStatistics lags =
        Lags.readings(expressions).stream().mapToInt(Lags.Reading::lag).summaryStatistics();
    boolean whole =
        design.form() == Design.RowForm.MEANS
            || design.form() == Design.RowForm.SPELL
            || design.form() == Design.RowForm.CHOICES
            || design.resample() != 0
            || !design.trends().isEmpty()
            || !design.history().isEmpty()
            || !design.separations().equals(Separations.NONE)
            || !design.omissions().equals(Omissions.NONE)
            || !design.view().subpanel().equals(Subpanel.WHOLE)
            || design.equations().stream()
                .flatMap(equation -> equation.regressors().stream())
                .anyMatch(regressor -> regressor.role().isUnitwise())
            || lags.getMin() < 0
            || expressions.stream()
                .flatMap(Expression::withParts)
                .anyMatch(
                    part ->
                        part.isCallOf(Builtin.MEAN)
                            || part.isCallOf(Builtin.FIRST)
                            || (part instanceof Expression.Call call
                                && call.function().usesLags()
                                && call.order() < 0));
    return whole
        ? null
        : new LookBack(
            Math.max(0, lags.getMax()) + (design.form() == Design.RowForm.DIFFERENCES ? 1 : 0),
            design.view().step());
  }

  private static Stream<Design.Variable> variables(Design design) {
    return Stream.of(
            design.equations().stream().map(Design.Equation::outcome).toList(),
            design.variables(),
            design.absorbed(),
            design.groups())
        .flatMap(List::stream);
  }

  /** Returns how many of a unit's first rows do not matter to those from some row on. */
  public int needless(Extent unit, int firstNew) {
    Rows rows = unit.page().rows();
    int start = unit.page().start(unit.from());
    int needless = firstNew;
    if (periods > 0) {
      double earliest =
          place(rows.time(start + firstNew)) - (double) periods * (double) step.length();
      while (needless > 0 && place(rows.time(start + needless - 1)) >= earliest) {
        needless--;
      }
    }
    return needless;
  }

  private double place(double time) {
    return step.followsCalendar() ? step.place(time) : time;
  }
}
