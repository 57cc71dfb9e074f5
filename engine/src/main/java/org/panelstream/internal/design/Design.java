package org.panelstream.internal.design;

import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.panelstream.Family;
import org.panelstream.internal.formula.Expression;

/**
 * A formula resolved against the data: everything that a shard needs to turn a unit's rows into (1,
 * x, y). Column 0 is the constant, the regressors follow, and the outcome is last.
 *
 * @param outcome if a factor, its value is the position of its level
 * @param variables what the regressors are products of
 * @param absorbed factors that are given as level numbers instead of dummies
 */
public record Design(
    Variable outcome,
    List<Variable> variables,
    List<Regressor> regressors,
    List<Variable> absorbed,
    @Nullable Expression weights,
    @Nullable Expression offset,
    Family family,
    RowForm form,
    Timeline timeline) {

  /** An expression, with its levels if it is a factor. */
  public record Variable(Expression expression, @Nullable List<Level> levels) {
    public int levelCount() {
      return levels == null ? 0 : levels.size();
    }
  }

  /** A variable's value, or if {@code level} is not negative the dummy for that level. */
  public record Part(int variable, int level) {}

  /**
   * A product of parts.
   *
   * @param hidden whether it is the dummy of an absorbed factor, which is not reported
   */
  public record Regressor(String name, List<Part> parts, boolean hidden) {}

  /** Which rows a unit contributes. */
  public enum RowForm {
    LEVELS,
    /** Its rows, but only if its outcomes can identify a fixed effect. */
    IDENTIFYING,
    /** The changes between complete rows one period apart. */
    DIFFERENCES,
    /** One row of means. */
    MEANS
  }

  /** Returns a design that has only an outcome: the rows in which an expression has a value. */
  public static Design of(Expression expression, Timeline timeline) {
    return new Design(
        new Variable(expression, null),
        List.of(),
        List.of(),
        List.of(),
        null,
        null,
        Family.LINEAR,
        RowForm.LEVELS,
        timeline);
  }

  public Design withForm(RowForm other) {
    return new Design(
        outcome, variables, regressors, absorbed, weights, offset, family, other, timeline);
  }

  /** Returns the number of columns, the constant and the outcome included. */
  public int width() {
    return regressors.size() + 2;
  }

  public String name(int column) {
    return column == 0
        ? "(Intercept)"
        : column == width() - 1 ? outcome.expression().label() : regressors.get(column - 1).name();
  }

  /** Returns the formula's term that a regressor's column comes from. */
  public String term(int column) {
    return regressors.get(column - 1).parts().stream()
        .map(part -> variables.get(part.variable()).expression().label())
        .collect(Collectors.joining(":"));
  }

  public boolean isHidden(int column) {
    return column > 0 && regressors.get(column - 1).hidden();
  }

  /** Returns the number of levels of all absorbed factors, which are numbered consecutively. */
  public int absorbedLevels() {
    return absorbed.stream().mapToInt(Variable::levelCount).sum();
  }
}
