package org.panelstream.internal.estimator.moments;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.estimator.dynamic.GmmOptions;
import org.panelstream.internal.estimator.dynamic.InstrumentUse;
import org.panelstream.internal.estimator.dynamic.LagRange;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.Operator;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.sum.Census;

/** Finds the columns that residuals are orthogonal to. */
final class MomentInstruments {
  static final Option<Formula> IV =
      Option.regressors(
              "iv", "The instruments of a residual, beside a constant unless it is differenced.")
          .repeated();
  static final Option<Boolean> BY_PERIOD =
      Option.flag("iv-by-period", "Give each period moments of its own.");

  private static final int MOST = 1000;

  private MomentInstruments() {}

  /** Adds the terms of {@link #IV} as a further equation. */
  static Specification complete(Specification model) {
    return model.with(
        model
            .formula()
            .and(
                new Formula.Further(
                    "iv/",
                    Formula.of(
                        new Expression.Constant(0),
                        model.options().all(IV).stream()
                            .flatMap(one -> one.terms().stream())
                            .distinct()
                            .toList()))));
  }

  /** Returns the lags that were asked for, or for an additive effect by default the outcome's. */
  static List<LagRange> ranges(Specification model) {
    return model.options().has(GmmOptions.GMM) || !model.density().isLinear()
        ? model.options().all(GmmOptions.GMM)
        : List.of(new LagRange(model.formula().outcome(), 2, 99, InstrumentUse.BOTH, false));
  }

  static List<Integer> of(
      Specification model, Estimator.Task task, Columns columns, boolean differenced) {
    Design design = task.design();
    List<Expression> all =
        Stream.concat(
                differenced ? Stream.empty() : Stream.of(new Expression.Constant(1)),
                design.columnsOf(1).mapToObj(column -> design.expression(design.regressor(column))))
            .collect(Collectors.toCollection(ArrayList::new));
    List<Level> periods =
        differenced || model.get(BY_PERIOD)
            ? Census.levels(task.sums(), Expression.Call.PERIOD, design.view().widened())
            : List.of();
    if (model.get(BY_PERIOD)) {
      all =
          all.stream()
              .flatMap(one -> periods.stream().map(period -> in(period, one)))
              .collect(Collectors.toCollection(ArrayList::new));
    }
    for (LagRange range : differenced && !periods.isEmpty() ? ranges(model) : List.<LagRange>of()) {
      double first = periods.get(0).number();
      for (int lag = range.first();
          lag <= Math.min(range.last(), periods.get(periods.size() - 1).number() - first)
              && all.size() <= MOST;
          lag++) {
        Expression value =
            lag == 0 ? range.expression() : Expression.Call.lag(range.expression(), lag);
        Expression filled =
            Expression.Call.of(
                Builtin.IF_ELSE,
                Expression.Call.of(Builtin.IS_FINITE, value),
                value,
                new Expression.Constant(0));
        double earliest = first + Math.max(1, lag);
        all.addAll(
            range.collapse() || model.get(GmmOptions.COLLAPSE)
                ? List.of(filled)
                : periods.stream()
                    .filter(period -> period.number() >= earliest)
                    .map(period -> in(period, filled))
                    .toList());
      }
    }
    if (all.size() > MOST) {
      throw PanelException.data(
          "there would be over "
              + MOST
              + " instruments; take fewer lags or periods, or collapse them");
    }
    return all.stream().map(columns::of).distinct().toList();
  }

  private static Expression in(Level period, Expression value) {
    return new Expression.Binary(
        Operator.TIMES,
        value,
        new Expression.Binary(
            Operator.EQUAL, Expression.Call.PERIOD, new Expression.Constant(period.number())));
  }
}
