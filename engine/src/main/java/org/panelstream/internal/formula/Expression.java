package org.panelstream.internal.formula;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Something that has a value in each row. */
public sealed interface Expression {
  /** Returns the name that R would give it, without spaces. */
  String label();

  /** Returns the expression and all those within it. */
  default Stream<Expression> withParts() {
    return Stream.of(this);
  }

  /** A column of the data. */
  record Column(String name) implements Expression {
    private static final Pattern PLAIN = Pattern.compile("[\\p{L}._][\\p{L}\\p{N}._]*");

    @Override
    public String label() {
      return PLAIN.matcher(name).matches() ? name : "`" + name + "`";
    }
  }

  /** A number. */
  record Constant(double value) implements Expression {
    @Override
    public String label() {
      // R prints 1e+05 where that is shorter than 100000.
      BigDecimal exact = BigDecimal.valueOf(value).stripTrailingZeros();
      int exponent = exact.precision() - exact.scale() - 1;
      String scientific =
          String.format(
              Locale.ROOT,
              "%se%+03d",
              exact.movePointLeft(exponent).stripTrailingZeros().toPlainString(),
              exponent);
      String plain = exact.toPlainString();
      return scientific.length() < plain.length() ? scientific : plain;
    }
  }

  /** A quoted text, to compare a text column with. */
  record Text(String value) implements Expression {
    @Override
    public String label() {
      return "\"" + value + "\"";
    }
  }

  /** Two expressions and an operator. */
  record Binary(Operator operator, Expression left, Expression right) implements Expression {
    @Override
    public String label() {
      return left.label() + operator.symbol() + right.label();
    }

    @Override
    public Stream<Expression> withParts() {
      return Stream.concat(Stream.of(this), Stream.concat(left.withParts(), right.withParts()));
    }
  }

  /**
   * A function of one expression.
   *
   * @param periods the second argument of {@code lag} or {@code diff}, if it was written
   */
  record Call(Builtin function, Expression argument, @Nullable Integer periods)
      implements Expression {
    @Override
    public String label() {
      return function == Builtin.NEGATE || function == Builtin.NOT
          ? function.spelling() + argument.label()
          : function.spelling()
              + "("
              + argument.label()
              + (periods == null ? "" : "," + periods)
              + ")";
    }

    @Override
    public Stream<Expression> withParts() {
      return Stream.concat(Stream.of(this), argument.withParts());
    }
  }
}
