package org.panelstream.internal.model;

import java.util.List;
import org.panelstream.internal.data.TimeStep;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.FormulaParser;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;

/** The options that belong to no one method or family. */
public final class CommonOptions {
  public static final Option<String> FAMILY =
      Option.of("family", "NAME", "The distribution of the outcome.", name -> name);
  public static final Option<String> METHOD =
      Option.of("method", "NAME", "What is done with the unit effect.", name -> name);
  public static final Option<String> VCOV =
      Option.of(
          "vcov",
          "NAME",
          "Standard errors: cluster (by unit; default), cluster:COL[,COL…], iid, hetero, newey-west:LAGS, driscoll-kraay:LAGS, pcse, opg, bootstrap:B, jackknife[:COL].",
          text -> text);
  public static final Option<String> TEST =
      Option.<String>of("test", "NAME", "A test to run, wald:EXPR or wild:TERM.", text -> text)
          .repeated();
  public static final Option<Restrictions> RESTRICT =
      Option.of(
              "restrict",
              "EXPR=EXPR",
              "A linear restriction on the coefficients, such as a+b=1.",
              text -> Restrictions.of("restrict " + text, text))
          .repeated();
  public static final Option<Expression> WEIGHTS =
      Option.of(
          "weights",
          "EXPR",
          "Row weights: a column, or an expression such as 1/pop.",
          text ->
              text.startsWith("~")
                  ? FormulaParser.parseExpression(text.substring(1))
                  : new Expression.Column(text));
  public static final Option<Expression> WHERE =
      Option.of(
          "where",
          "EXPR",
          "Use only the rows where this holds, such as year >= 2010.",
          FormulaParser::parseExpression);
  public static final Option<Expression> OFFSET =
      Option.of(
          "offset",
          "EXPR",
          "A term whose coefficient is 1, such as log(pop).",
          FormulaParser::parseExpression);
  public static final Option<String> NEIGHBOURS =
      Option.of(
          "neighbours",
          "FILE",
          "A table from,to[,weight] of units; in a service, its name in the neighbours section.",
          name -> name);
  public static final Option<Boolean> EFFECTS =
      Option.flag("effects", "Add average partial effects.");
  public static final Option<EffectErrors> EFFECTS_ERRORS =
      Option.choice(
          "effects-errors",
          EffectErrors.DELTA,
          "Standard errors of the partial effects: by the delta method, or on so many --draws.");
  public static final Option<Integer> SEED =
      Option.integer("seed", 0, Integer.MAX_VALUE, "Seed of any random draws.").orElse(1);
  public static final Option<Integer> WINDOW =
      Option.integer("window", 1, Integer.MAX_VALUE, "Use only the latest N periods.");
  public static final Option<List<Expression>> BY =
      Option.of(
          "by",
          "COL",
          "Add an estimate for each level of a column, or of several.",
          list ->
              Option.split(list, ',').stream()
                  .map(String::strip)
                  .map(Option::columnOrExpression)
                  .distinct()
                  .toList());
  public static final Option<Integer> ROLLING =
      Option.integer(
          "rolling", 1, Integer.MAX_VALUE, "Add an estimate for each window of N periods.");
  public static final Option<Double> HALF_LIFE =
      Option.number(
          "half-life",
          0.01,
          1e9,
          "Halve a row's weight for every so many periods before the latest.");
  public static final Option<Integer> INFLUENCE =
      Option.integer(
          "influence", 1, 100, "List for each term the N units whose removal moves it most.");
  public static final Option<Integer> MOVED_BY =
      Option.integer(
          "moved-by",
          0,
          100,
          "In a stream, the units to name for each term's move (default: as influence, or 5).");
  public static final Option<Intervals> INTERVALS =
      Option.choice(
          "intervals",
          Intervals.FIXED,
          "Sequential intervals and p-values stay valid under continuous looking.");
  public static final Option<Integer> HORIZON =
      Option.integer(
              "horizon",
              1,
              Integer.MAX_VALUE,
              "The number of observations at which sequential intervals are narrowest.")
          .orElse(10_000);
  public static final Option<TimeStep> TIME_STEP =
      Option.of(
          "time-step",
          "STEP",
          "Length of one period: a number, or 15min, 1h, 1d, 1b, 1w, 1m, 1q, 1hy, 1y (default: inferred).",
          TimeStep::parse);
  public static final Option<Double> TOLERANCE =
      Option.number(
              "tolerance", 0, 1, "Largest error of an incremental estimate, in standard errors.")
          .orElse(0.01);

  public static final Option<Steps> STEPS =
      new Option<>(
          "steps",
          Option.Form.SINGLE,
          "N",
          "The steps of the estimator: 1, 2, or iterate until it settles.",
          null,
          List.of(),
          Steps::parse);

  /** How often weights are estimated. */
  public enum Steps {
    ONE,
    TWO,
    ITERATE;

    private static Steps parse(String text) {
      int position = List.of("1", "2", "iterate").indexOf(text);
      Usage.refuseIf(position < 0, "steps must be 1, 2 or iterate, not \"" + text + "\"");
      return values()[position];
    }
  }

  /** For how many looks an interval holds. */
  public enum Intervals {
    FIXED,
    SEQUENTIAL
  }

  /** How partial effects get their standard errors. */
  public enum EffectErrors {
    DELTA,
    KRINSKY_ROBB
  }

  private CommonOptions() {}
}
