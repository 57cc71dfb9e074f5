package org.panelstream.internal.model;

import java.util.ArrayList;
import java.util.List;
import org.panelstream.PanelException;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.FormulaParser;
import org.panelstream.internal.formula.Operator;
import org.panelstream.internal.option.Option;

/**
 * A Wald test's null hypothesis, in which terms stand for their coefficients.
 *
 * @param name as the test is reported
 * @param zeros the expressions that are zero under it
 */
public record Restrictions(String name, List<Expression> zeros) {
  public static final String NAME = "wald";

  static boolean isNamedBy(String test) {
    return test.split(":", 2)[0].equals(NAME);
  }

  /** Parses {@code wald:a=b,c}, where a restriction without an equals sign is one to zero. */
  static Restrictions parse(String option) {
    String text = option.substring(Math.min(option.length(), NAME.length() + 1));
    if (text.isBlank()) {
      throw PanelException.usage("the wald test needs its restrictions, as in 'wald:a=b,c=0'");
    }
    return of(option, text);
  }

  static Restrictions of(String name, String text) {
    List<Expression> zeros = new ArrayList<>();
    for (String restriction : Option.split(text, ',')) {
      List<String> sides = Option.split(restriction, '=');
      Expression first = FormulaParser.parseExpression(sides.get(0));
      sides.stream()
          .skip(1)
          .filter(side -> !side.isEmpty())
          .map(FormulaParser::parseExpression)
          .forEach(side -> zeros.add(new Expression.Binary(Operator.MINUS, first, side)));
      if (sides.stream().skip(1).allMatch(String::isEmpty)) {
        zeros.add(sides.size() == 1 ? first : FormulaParser.parseExpression(restriction));
      }
    }
    return new Restrictions(name, List.copyOf(zeros));
  }
}
