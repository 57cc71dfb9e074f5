package org.panelstream.internal.formula;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.panelstream.internal.formula.Expression.Binary;
import org.panelstream.internal.formula.Expression.Call;
import org.panelstream.internal.formula.Expression.Constant;
import org.panelstream.internal.text.Names;

/**
 * The functions that users write, in terms of the few that are evaluated. A call stands for one
 * variable or more.
 */
final class Functions {
  private static final int MOST_PERIODS = 999_999;
  private static final int MOST_DEGREE = 25;

  private static final Map<String, Function<Invocation, List<Expression>>> ALL =
      new LinkedHashMap<>();

  private static final Map<String, String> INSTEAD =
      Map.of(
          "offset", "an offset is a whole term, added to the others",
          "max", "write pmax(a, b) for the larger of two in each row",
          "min", "write pmin(a, b) for the smaller of two in each row",
          "sd", "write scale(x) to standardise",
          "ns", "write a spline's pieces, as in x + pmax(x - 1, 0), or poly(x, 3)",
          "bs", "write a spline's pieces, as in x + pmax(x - 1, 0), or poly(x, 3)",
          "interaction", "write a:b among the terms, or a^b after |",
          "sw", "give several formulas for several models",
          "csw", "give several formulas for several models");

  static {
    for (Builtin function : Builtin.values()) {
      if (function.spelling().matches("\\p{L}.*")) {
        one(call -> Call.of(function, call.takes("x").expression("x")), function.spelling());
      }
    }
    one(Functions::log, "log");
    one(Functions::round, "round");
    one(call -> cast(call, Builtin.AS_NUMERIC), "as.numeric", "as.double");
    one(call -> cast(call, Builtin.TRUNC), "as.integer");
    one(
        call ->
            call.standingFor(
                new Binary(Operator.NOT_EQUAL, call.takes("x").expression("x"), new Constant(0))),
        "as.logical");
    one(call -> extreme(call, Builtin.PMIN), "pmin");
    one(call -> extreme(call, Builtin.PMAX), "pmax");
    one(Functions::ifElse, "ifelse", "if_else", "fifelse");
    one(Functions::between, "between");
    one(Functions::mean, "mean");
    one(call -> Call.of(Builtin.NEAR, call.takes("x").expression("x")), "near");
    one(Functions::scale, "scale");
    one(FactorFunctions::factor, "factor", "as.factor", "as.character");
    one(FactorFunctions::relevel, "relevel");
    one(FactorFunctions::cut, "cut");
    one(FactorFunctions::indicators, "i");
    one(FactorFunctions::cohorts, "sunab");
    ALL.put("poly", Functions::poly);
    Stream.of("lag", "l").forEach(name -> ALL.put(name, call -> shifted(call, Builtin.LAG, 1)));
    Stream.of("lead", "f").forEach(name -> ALL.put(name, call -> shifted(call, Builtin.LAG, -1)));
    Stream.of("diff", "d").forEach(name -> ALL.put(name, call -> shifted(call, Builtin.DIFF, 1)));
  }

  private Functions() {}

  private static void one(Function<Invocation, Expression> function, String... names) {
    Stream.of(names).forEach(name -> ALL.put(name, function.andThen(List::of)));
  }

  static List<Expression> apply(Invocation call) {
    Function<Invocation, List<Expression>> function = ALL.get(call.name());
    if (function == null) {
      throw call.error(
          "no function \"" + call.name() + "\"",
          INSTEAD.getOrDefault(call.name(), Names.hint(call.name(), ALL.keySet())));
    }
    if (call.given.stream()
        .flatMap(argument -> argument.values().stream())
        .flatMap(Expression::withParts)
        .anyMatch(LevelChoice::isIndicators)) {
      throw call.error("i() makes several columns", "put this function inside i(), not around it");
    }
    return function.apply(call);
  }

  private static Expression log(Invocation call) {
    Expression log = Call.of(Builtin.LOG, call.takes("x", "base").expression("x"));
    return call.has("base")
        ? call.standingFor(
            new Binary(Operator.DIVIDE, log, Call.of(Builtin.LOG, call.expression("base"))))
        : log;
  }

  private static Expression round(Invocation call) {
    Expression x = call.takes("x", "digits").expression("x");
    return Call.of(
            Builtin.ROUND,
            x,
            new Constant(
                call.has("digits") ? call.whole(call.expression("digits"), -15, 15, "digits") : 0))
        .spelt(call.label());
  }

  private static Expression cast(Invocation call, Builtin function) {
    Expression x = call.takes("x").expression("x");
    if (LevelChoice.of(x) != null) {
      throw call.error(
          "a factor's codes depend on which levels have arrived",
          "use the number itself, or ifelse()");
    }
    return Call.of(function, x).spelt(call.label());
  }

  private static Expression extreme(Invocation call, Builtin function) {
    if (call.given.size() < 2
        || call.given.stream().anyMatch(argument -> !argument.name().isEmpty())) {
      throw call.error(
          call.name() + " takes two numbers or more, without names",
          "as in " + call.name() + "(x, 0)");
    }
    return new Call(function, call.given.stream().map(call::expression).toList(), null);
  }

  private static Expression ifElse(Invocation call) {
    call.takes("test", "yes", "no");
    Call choice =
        Call.of(
                Builtin.IF_ELSE,
                call.expression("test"),
                call.expression("yes"),
                call.expression("no"))
            .spelt(call.label());
    return FactorFunctions.ofTexts(choice);
  }

  private static Expression between(Invocation call) {
    Expression x = call.takes("x", "left", "right").expression("x");
    return call.standingFor(
        new Binary(
            Operator.AND,
            new Binary(Operator.GREATER_OR_EQUAL, x, call.expression("left")),
            new Binary(Operator.LESS_OR_EQUAL, x, call.expression("right"))));
  }

  private static Expression mean(Invocation call) {
    if (!call.takes("x", "na.rm").flag("na.rm", true)) {
      throw call.error("mean passes over missing values", "leave out na.rm");
    }
    Call mean = Call.of(Builtin.MEAN, call.expression("x"));
    return call.has("na.rm") ? mean.spelt(call.label()) : mean;
  }

  /** A number for the centre or the scale takes the place of the sample's. */
  private static Expression scale(Invocation call) {
    Expression x = call.takes("x", "center", "scale").expression("x");
    Predicate<String> given =
        parameter ->
            call.has(parameter) && !call.expression(parameter).label().matches("T|TRUE|F|FALSE");
    boolean centre = !given.test("center") && call.flag("center", true);
    boolean divide = !given.test("scale") && call.flag("scale", true);
    if (given.test("center")) {
      x = new Binary(Operator.MINUS, x, new Constant(call.number(call.expression("center"))));
    }
    if (centre || divide) {
      x =
          Call.of(Builtin.SCALE, x, new Constant(centre ? 1 : 0), new Constant(divide ? 1 : 0))
              .spelt(call.label());
    }
    return call.standingFor(
        given.test("scale")
            ? new Binary(Operator.DIVIDE, x, new Constant(call.number(call.expression("scale"))))
            : x);
  }

  private static List<Expression> poly(Invocation call) {
    Expression x = call.takes("x", "degree", "raw").expression("x");
    int degree =
        call.has("degree") ? call.whole(call.expression("degree"), 1, MOST_DEGREE, "degrees") : 1;
    boolean raw = call.flag("raw", false);
    return IntStream.rangeClosed(1, degree)
        .<Expression>mapToObj(
            k ->
                (raw
                        ? Call.of(Builtin.IDENTITY, new Binary(Operator.POWER, x, new Constant(k)))
                        : Call.of(Builtin.POLY, x, new Constant(k)))
                    .spelt(call.label() + (degree == 1 ? "" : Integer.toString(k))))
        .toList();
  }

  /**
   * Several lags are named as plm does under its names, and as fixest does under its one letter.
   */
  private static List<Expression> shifted(Invocation call, Builtin function, int sign) {
    Expression x = call.takes("x", "k", "fill").expression("x");
    List<Expression> orders = call.has("k") ? call.values("k") : List.of(new Constant(1));
    List<Expression> all = new ArrayList<>();
    for (Expression order : orders) {
      int k = call.whole(order, -MOST_PERIODS, MOST_PERIODS, "periods");
      Call one =
          call.has("k") || sign < 0
              ? Call.of(function, x, new Constant(sign * k))
              : Call.of(function, x);
      one =
          call.has("fill")
              ? Call.of(Builtin.IF_ELSE, Call.of(Builtin.IS_NA, one), call.expression("fill"), one)
              : one;
      String label =
          orders.size() == 1
              ? call.label()
              : call.name().length() == 1
                  ? call.name() + "(" + x.label() + "," + k + ")"
                  : call.label() + k;
      all.add(one.label().equals(label) ? one : one.spelt(label));
    }
    return all;
  }
}
