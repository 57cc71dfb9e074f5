package org.panelstream.internal.formula;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.panelstream.PanelException;

/** The parameters of expressions such as {@code {a} * k^{b}}, and the data beside them. */
public final class Unknowns {
  private Unknowns() {}

  /** Returns each parameter once, with its start if it is given one anywhere. */
  public static List<Expression.Unknown> of(List<Expression> expressions, String owner) {
    Map<String, Expression.Unknown> named = new LinkedHashMap<>();
    expressions.stream()
        .flatMap(Expression::withParts)
        .filter(Expression.Unknown.class::isInstance)
        .map(Expression.Unknown.class::cast)
        .forEach(
            one ->
                named.merge(
                    one.name(),
                    one,
                    (first, later) -> {
                      if (first.start() != null && later.start() != null && !first.equals(later)) {
                        throw PanelException.usage(
                            owner + " gives " + first.label() + " two starts");
                      }
                      return first.start() == null ? later : first;
                    }));
    return List.copyOf(named.values());
  }

  /**
   * Returns the columns, and the comparisons and lags of data, that a part is a smooth function of.
   *
   * @param isFree tells what, beside the parameters, needs a derivative
   */
  public static Stream<Expression> data(
      Expression part, Predicate<Expression> isFree, String owner) {
    Predicate<Expression> moves = isFree.or(Expression.Unknown.class::isInstance);
    if (moves.test(part) || part instanceof Expression.Constant) {
      return Stream.empty();
    }
    if (!part.smoothIn().isEmpty()) {
      return part.smoothIn().stream().flatMap(inner -> data(inner, isFree, owner));
    }
    if (part.withParts().anyMatch(moves)) {
      throw PanelException.usage(
          owner + " must be smooth in what is estimated, but " + part.label() + " is not");
    }
    return Stream.of(part);
  }
}
