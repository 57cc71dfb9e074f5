package org.panelstream.internal.option;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.FormulaParser;
import org.panelstream.internal.text.Names;
import org.panelstream.internal.text.Numerals;

/**
 * A model option, which has one name as a flag, in YAML, over HTTP and in Java. It is declared
 * beside the code that reads it.
 *
 * @param label stands for the value in help text
 * @param fallback the default as a user would write it, if there is one
 * @param choices the values that it may take, if they can be listed
 */
public record Option<T>(
    String name,
    Form form,
    String label,
    String help,
    @Nullable String fallback,
    List<String> choices,
    Function<String, T> parser) {
  /** How an option is given. A flag's value is {@code true} or {@code false}. */
  public enum Form {
    SINGLE,
    REPEATED,
    FLAG
  }

  public static <T> Option<T> of(
      String name, String label, String help, Function<String, T> parser) {
    return new Option<>(name, Form.SINGLE, label, help, null, List.of(), parser);
  }

  public static Option<Boolean> flag(String name, String help) {
    return new Option<>(
        name,
        Form.FLAG,
        "",
        help,
        "false",
        List.of(),
        text -> {
          Usage.refuseIf(
              !text.matches("true|false"), name + " must be true or false, not \"" + text + "\"");
          return text.equals("true");
        });
  }

  public static <E extends Enum<E>> Option<E> choice(String name, E fallback, String help) {
    Class<E> type = fallback.getDeclaringClass();
    return new Option<>(
        name,
        Form.SINGLE,
        "NAME",
        help,
        Names.of(fallback),
        Names.all(type),
        text -> Names.parse(type, text, name));
  }

  public static Option<Double> number(String name, double least, double most, String help) {
    return of(
        name,
        "X",
        help,
        text -> {
          double value = Numerals.isDecimal(text) ? Double.parseDouble(text) : Double.NaN;
          if (value >= least && value <= most) {
            return value;
          }
          throw PanelException.usage(
              "%s must be a number from %s to %s, not \"%s\""
                  .formatted(name, Numerals.of(least), Numerals.of(most), text));
        });
  }

  public static Option<Integer> integer(String name, int least, int most, String help) {
    return of(
        name,
        "N",
        help,
        number(name, least, most, help)
            .parser
            .andThen(
                value -> {
                  Usage.refuseIf(
                      value != Math.rint(value), name + " must be a whole number, not " + value);
                  return value.intValue();
                }));
  }

  /** Returns an option that lists terms, which lose their spaces. */
  public static Option<List<String>> terms(String name, String help) {
    return of(
        name,
        "TERMS",
        help,
        list -> split(list, ',').stream().map(term -> term.replace(" ", "")).toList());
  }

  /**
   * Returns an option whose value is an expression. A column's name needs no backticks, unless it
   * could be read as arithmetic.
   */
  public static Option<Expression> expression(String name, String help) {
    return of(name, "EXPR", help, Option::columnOrExpression);
  }

  /** Returns an option whose value is an equation. */
  public static Option<Formula> formula(String name, String help) {
    return of(name, "FORMULA", help, text -> plain(name, () -> FormulaParser.parse(text)));
  }

  /** Returns an option whose value is the right side of an equation. */
  public static Option<Formula> regressors(String name, String help) {
    return of(
        name,
        "EXPR+…",
        help,
        text -> {
          Formula formula = plain(name, () -> FormulaParser.parseTerms(split(text, ',')));
          Usage.refuseIf(formula.hasInstruments(), name + " takes no instruments");
          return formula;
        });
  }

  private static Formula plain(String name, Supplier<Formula> parser) {
    Formula formula;
    try {
      formula = parser.get();
    } catch (PanelException fault) {
      throw PanelException.usage(name + ": " + fault.getMessage());
    }
    Usage.refuseIf(
        !formula.isPlain(),
        name + " takes no offset, parameter or factor after |; write factor(...) terms");
    return formula;
  }

  public static Expression columnOrExpression(String text) {
    return text.matches("\\p{L}[\\p{L}\\p{N}_. ]*")
        ? new Expression.Column(text)
        : FormulaParser.parseExpression(text);
  }

  public Option<T> orElse(Object value) {
    return new Option<>(name, form, label, help, value.toString(), choices, parser);
  }

  public Option<T> repeated() {
    return new Option<>(name, Form.REPEATED, label, help, fallback, choices, parser);
  }

  /** Splits at the separators that are not inside parentheses or backticks. */
  public static List<String> split(String list, char separator) {
    List<String> parts = new ArrayList<>();
    int depth = 0;
    int from = 0;
    boolean quoted = false;
    for (int at = 0; at <= list.length(); at++) {
      char next = at == list.length() ? separator : list.charAt(at);
      quoted ^= next == '`';
      depth += quoted ? 0 : next == '(' ? 1 : next == ')' ? -1 : 0;
      if (at == list.length() || (next == separator && depth == 0 && !quoted)) {
        parts.add(list.substring(from, at));
        from = at + 1;
      }
    }
    return parts;
  }
}
