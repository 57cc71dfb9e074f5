package org.panelstream.internal.estimator.moments;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.ValueType;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.FactorLevels;
import org.panelstream.internal.model.Specification;

/** Numbers the expressions that moments read, as further columns of a design. */
final class Columns {
  private final Design design;
  private final FactorLevels types;
  private final List<Expression> added = new ArrayList<>();

  Columns(Specification model, Estimator.Task task, boolean differenced) {
    Expression where = task.design().view().where();
    design =
        task.design()
            .with(
                draft -> {
                  draft.form = Design.RowForm.LEVELS;
                  draft.offset = null;
                  draft.view =
                      differenced && where != null
                          ? draft.view.and(Expression.Call.lag(where, 1))
                          : draft.view;
                });
    types = FactorLevels.of(model, task);
  }

  int of(Expression expression) {
    if (!added.contains(expression)) {
      if (types.type(expression) == ValueType.TEXT) {
        throw PanelException.data(
            expression.label() + " is text, where a number is needed; compare it with a value");
      }
      added.add(expression);
    }
    return design.width() + added.indexOf(expression);
  }

  Design design() {
    List<Design.Variable> variables =
        added.stream().map(one -> new Design.Variable(one, null)).toList();
    Design wider = design.withVariables(variables);
    return wider.withFurther(
        Stream.concat(
                design.equations().stream().skip(1),
                Stream.of(
                    new Design.Equation(
                        new Design.Variable(new Expression.Constant(0), null),
                        variables.stream().map(wider::regressorOf).toList())))
            .toList());
  }
}
