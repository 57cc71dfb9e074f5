package org.panelstream.internal.formula;

import java.util.List;
import java.util.stream.Stream;

/**
 * A parsed formula.
 *
 * @param terms each a product of variables, main effects first, as R orders them
 * @param absorbed the factors after the bar
 */
public record Formula(
    String text,
    Expression outcome,
    boolean intercept,
    List<List<Expression>> terms,
    List<Expression> absorbed) {

  /** Returns the outcome, every variable of every term, and the absorbed factors. */
  public Stream<Expression> expressions() {
    return Stream.of(List.of(outcome), terms.stream().flatMap(List::stream).toList(), absorbed)
        .flatMap(List::stream);
  }

  /** Returns the rest of an error message: the formula with a column marked, and a remark. */
  public String pointAt(String column, String remark) {
    for (Token token : Token.split(text)) {
      if (token.kind() == Token.Kind.NAME && token.text().equals(column)) {
        return token.mark(text, remark);
      }
    }
    return "; " + remark;
  }
}
