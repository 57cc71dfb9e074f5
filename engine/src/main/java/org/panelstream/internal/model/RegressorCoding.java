package org.panelstream.internal.model;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.LevelChoice;
import org.panelstream.internal.text.Numerals;

/**
 * Expands terms into columns by R's rule (Chambers and Hastie): a factor in a term loses its first
 * level if the term without that factor lies within an earlier term, and keeps all its levels if
 * not.
 */
public final class RegressorCoding {
  public static final int MAX_REGRESSORS = 2000;

  private final Map<Expression, Dummies> dummies = new HashMap<>();
  private final List<Design.Variable> variables = new ArrayList<>();
  private final List<Design.Regressor> regressors = new ArrayList<>();

  private RegressorCoding(List<Dummies> all) {
    all.forEach(
        one -> {
          dummies.put(one.variable().expression(), one);
          variables.add(one.variable());
        });
  }

  /** Returns the columns of a formula's terms, whose parts are positions among some variables. */
  static List<Design.Regressor> code(Formula formula, List<Dummies> variables, boolean constant) {
    RegressorCoding coding = new RegressorCoding(variables);
    coding.addTerms(formula, constant);
    return coding.regressors;
  }

  /**
   * Returns a design with dummies in place of some of its absorbed factors. They come first, so
   * collinear terms yield.
   */
  public static Design withDummies(Design design, List<Design.Variable> factors) {
    List<Design.Variable> variables = new ArrayList<>(design.variables());
    List<Design.Regressor> regressors = new ArrayList<>();
    for (Design.Variable factor : factors) {
      int position = variables.size();
      variables.add(factor.withSlope(null));
      Design.Slope slope = factor.slope();
      if (slope != null) {
        variables.add(new Design.Variable(slope.centred(), null).withSlope(slope));
      }
      for (int level = slope == null && factor.levelCount() > 1 ? 1 : 0;
          level < factor.levelCount();
          level++) {
        Design.Part dummy = new Design.Part(position, level);
        String name =
            factor.expression().label() + requireNonNull(factor.levels()).get(level).label();
        regressors.add(
            slope == null
                ? new Design.Regressor(name, List.of(dummy), Design.Role.HIDDEN)
                : new Design.Regressor(
                    name + ":" + slope.variable().label(),
                    List.of(dummy, new Design.Part(position + 1, -1)),
                    Design.Role.HIDDEN));
      }
    }
    regressors.addAll(design.regressors());
    return design
        .withAbsorbed(
            design.absorbed().stream().filter(factor -> !factors.contains(factor)).toList())
        .withRegressors(regressors)
        .with(draft -> draft.variables = List.copyOf(variables));
  }

  private void addTerms(Formula formula, boolean constant) {
    List<List<Expression>> terms = formula.allTerms();
    boolean spansConstant = constant;
    for (int t = 0; t < terms.size(); t++) {
      Design.Role role =
          t < formula.terms().size()
              ? Design.Role.ORDINARY
              : t < terms.size() - formula.instruments().size()
                  ? Design.Role.ENDOGENOUS
                  : Design.Role.INSTRUMENT;
      List<Design.Regressor> columns = List.of(new Design.Regressor("", List.of(), role));
      for (Expression expression : terms.get(t)) {
        Dummies own = requireNonNull(dummies.get(expression));
        List<Expression> rest =
            terms.get(t).stream().filter(other -> !other.equals(expression)).toList();
        boolean spanned =
            switch (own.base()) {
              case SPANNED ->
                  spansConstant
                      && (rest.isEmpty()
                          || terms.subList(0, t).stream()
                              .anyMatch(earlier -> earlier.containsAll(rest)));
              case ALONE -> spansConstant && rest.isEmpty();
              case ALWAYS -> true;
              case NEVER -> false;
            };
        spansConstant |=
            own.base() == LevelChoice.Base.SPANNED
                || (own.base() == LevelChoice.Base.ALONE && rest.isEmpty());
        columns = cross(columns, own.variable(), spanned ? own.withoutBase() : own.names());
      }
      regressors.addAll(columns);
    }
  }

  /** Multiplies columns by a variable. The earlier variable's levels vary fastest, as in R. */
  private List<Design.Regressor> cross(
      List<Design.Regressor> columns, Design.Variable variable, SortedMap<Integer, String> names) {
    if (regressors.size() + (long) columns.size() * names.size() > MAX_REGRESSORS) {
      throw PanelException.data(
          "the model would have more than %d regressors, since %s has %s; a large factor can be absorbed after |"
              .formatted(
                  MAX_REGRESSORS,
                  variable.expression().label(),
                  Numerals.count(variable.levelCount(), "level")));
    }
    int position = variables.indexOf(variable);
    List<Design.Regressor> products = new ArrayList<>();
    names.forEach(
        (level, name) -> {
          for (Design.Regressor column : columns) {
            List<Design.Part> parts =
                Stream.concat(column.parts().stream(), Stream.of(new Design.Part(position, level)))
                    .toList();
            products.add(
                new Design.Regressor(
                    column.parts().isEmpty() ? name : column.name() + ":" + name,
                    parts,
                    column.role()));
          }
        });
    return products;
  }
}
