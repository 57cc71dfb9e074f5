package org.panelstream.internal.design;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.data.TimeStep;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Operator;

/**
 * Which rows a design sees, and how it counts time. Lags may reach outside the rows that it leaves.
 *
 * @param since the first period of its window, or minus infinity
 * @param where the condition that a row must meet
 * @param polynomials those of each expression that is scaled or made orthogonal over these rows
 */
public record PanelView(
    TimeStep step,
    double since,
    @Nullable Expression where,
    Subpanel subpanel,
    List<Polynomials> polynomials,
    List<NeighbourMeans> near) {
  public static final PanelView ALL = new PanelView(TimeStep.ONE, Double.NEGATIVE_INFINITY, null);

  public PanelView(TimeStep step, double since, @Nullable Expression where) {
    this(step, since, where, Subpanel.WHOLE, List.of(), List.of());
  }

  /** Returns the view of the rows that meet one more condition. */
  public PanelView and(Expression condition) {
    return new PanelView(
        step,
        since,
        where == null ? condition : new Expression.Binary(Operator.AND, where, condition),
        subpanel,
        polynomials,
        near);
  }

  public PanelView with(Polynomials more) {
    return new PanelView(
        step,
        since,
        where,
        subpanel,
        Stream.concat(polynomials.stream(), Stream.of(more)).toList(),
        near);
  }

  PanelView with(Subpanel other) {
    return new PanelView(step, since, where, other, polynomials, near);
  }

  Polynomials polynomialsOf(Expression expression) {
    return polynomials.stream()
        .filter(one -> one.of().equals(expression))
        .findFirst()
        .orElseThrow();
  }

  public PanelView with(NeighbourMeans more) {
    return new PanelView(
        step,
        since,
        where,
        subpanel,
        polynomials,
        Stream.concat(near.stream(), Stream.of(more)).toList());
  }

  /** Returns the view of every row, with what has been worked out over these. */
  public PanelView widened() {
    return new PanelView(step, Double.NEGATIVE_INFINITY, null, Subpanel.WHOLE, polynomials, near);
  }
}
