package org.panelstream.internal.model;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.Lags;
import org.panelstream.internal.formula.LevelChoice;
import org.panelstream.internal.formula.Operator;
import org.panelstream.internal.sum.Census;
import org.panelstream.internal.sum.Nesting;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.text.Numerals;

/**
 * Warns of models that are read in one way and were probably meant in another, and of rows that go
 * without the user's knowing.
 */
public final class Traps {
  /**
   * With fewer, a variance rests on five degrees of freedom at most, and is as often as not too
   * small by an eighth or more.
   */
  private static final int FEW_CLUSTERS = 7;

  private final Specification model;
  private final Sums sums;
  private final Design design;
  private final Report report;

  private Traps(Specification model, Sums sums, Design design, Report report) {
    this.model = model;
    this.sums = sums;
    this.design = design;
    this.report = report;
  }

  /** Looks at a model whose estimator has reported its sample. */
  public static void check(Specification model, Sums sums, Design design, Report report) {
    Traps traps = new Traps(model, sums, design, report);
    design.factors().forEach(traps::afterTheBar);
    traps.hiddenEndogeneity();
    traps.unitMeans();
    traps.lostRows();
    traps.fewClusters();
    traps.shares();
  }

  private void afterTheBar(Design.Variable factor) {
    Expression expression = factor.expression();
    if (expression.withParts().anyMatch(part -> model.isTime(part) || part.equals(model.unit()))) {
      return;
    }
    boolean measured =
        LevelChoice.of(expression) == null
            && requireNonNull(factor.levels()).stream()
                .anyMatch(
                    level -> Math.abs(12 * level.number() - Math.rint(12 * level.number())) > 0.01);
    if (measured || model.formula().terms().contains(List.of(expression))) {
      report.warn(
          "%1$s stands after |, so each of its values gets a fixed effect; if that part was meant for instruments, write y ~ exogenous | endogenous ~ instruments"
              .formatted(expression.label()));
    } else if (model.hasFreeEffects()
        && !model.formula().absorbed().contains(model.unit())
        && model.groupSlopes().stream().noneMatch(trend -> trend.factor().equals(expression))
        && Nesting.holds(
            sums.under("within " + expression.label()),
            Design.of(new Expression.Constant(0), design.view()).withAbsorbed(List.of(factor)),
            Nesting.UNIT,
            0)) {
      report.warn(
          "%1$s is constant within each %2$s, whose own effects method %3$s takes out anyway; for the effects after | alone, use method pooled"
              .formatted(expression.label(), model.keys().unit(), model.method().name()));
    }
  }

  private void hiddenEndogeneity() {
    Formula formula = model.formula();
    for (List<Expression> endogenous : formula.endogenous()) {
      Set<Lags.Reading> own = Lags.readings(endogenous);
      Stream.concat(formula.terms().stream(), formula.instruments().stream())
          .filter(term -> !own.isEmpty() && Lags.readings(term).containsAll(own))
          .forEach(
              term ->
                  report.warn(
                      "%s is taken as exogenous, but is a function of the endogenous %s; put it among the endogenous terms, with the same function of an instrument for it"
                          .formatted(Formula.label(term), Formula.label(endogenous))));
    }
  }

  /** Beside the mean as a term of its own, the deviation is the within part of a hybrid model. */
  private void unitMeans() {
    model
        .expressions()
        .filter(Expression.Binary.class::isInstance)
        .flatMap(part -> part.parts().stream())
        .filter(
            part -> part.isCallOf(Builtin.MEAN) && !model.formula().terms().contains(List.of(part)))
        .forEach(
            mean ->
                report.warn(
                    "%s is the mean within each %s, not over all rows as in R; to centre on that, write scale(%s, scale = FALSE)"
                        .formatted(
                            mean.label(), model.keys().unit(), mean.parts().get(0).label())));
  }

  private void lostRows() {
    if (report.sample().rowsOmitted() > 0) {
      report.warn(
          "dropped "
              + Numerals.count(report.sample().rowsOmitted(), "singleton")
              + ": rows that are alone in a level of some fixed effect");
    }
    if (report.sample().rowsMissing() == 0) {
      return;
    }
    Stream.concat(model.formula().expressions(), model.numbers())
        .flatMap(Traps::partial)
        .distinct()
        .forEach(
            part -> {
              Expression lost =
                  part.parts().stream()
                      .<Expression>map(argument -> Expression.Call.of(Builtin.IS_FINITE, argument))
                      .reduce(
                          Expression.Call.of(
                              Builtin.NOT, Expression.Call.of(Builtin.IS_FINITE, part)),
                          (all, finite) -> new Expression.Binary(Operator.AND, all, finite));
              long rows = Census.rows(sums, lost, design.view());
              if (rows > 0) {
                report.warn(
                    "%s is not finite in %s with all its values, which %s left out; %s"
                        .formatted(
                            part.label(),
                            Numerals.count(rows, "row"),
                            rows == 1 ? "is" : "are",
                            part.equals(model.formula().outcome()) && part.isCallOf(Builtin.LOG)
                                ? "family poisson keeps the zeros"
                                : "say so with --where, or give those rows a value with ifelse()"));
              }
            });
  }

  /** Returns the parts that have no value for some numbers, unless a condition guards them. */
  private static Stream<Expression> partial(Expression expression) {
    if (Stream.of(
            Builtin.IF_ELSE,
            Builtin.PMAX,
            Builtin.PMIN,
            Builtin.IS_NA,
            Builtin.IS_FINITE,
            Builtin.MEAN,
            Builtin.FIRST)
        .anyMatch(expression::isCallOf)) {
      return Stream.empty();
    }
    boolean own =
        Stream.of(Builtin.LOG, Builtin.LOG2, Builtin.LOG10, Builtin.LOG1P, Builtin.SQRT)
                .anyMatch(expression::isCallOf)
            || (expression instanceof Expression.Binary binary
                && binary.operator() == Operator.DIVIDE);
    return Stream.concat(
        own
                && expression.withParts().noneMatch(Expression.Unknown.class::isInstance)
                && !Lags.readings(List.of(expression)).isEmpty()
            ? Stream.of(expression)
            : Stream.empty(),
        expression.parts().stream().flatMap(Traps::partial));
  }

  /**
   * Returns the number of clusters in the way that has the fewest, or 0 if the errors are not
   * clustered.
   */
  public static long clusters(Specification model, Design design, Report report) {
    Vcov kind = model.covariance().kind();
    if (kind != Vcov.CLUSTER && kind != Vcov.GROUPS && !kind.refits()) {
      return 0;
    }
    List<Expression> ways = model.covariance().clusters();
    long most =
        ways.stream()
            .mapToLong(
                way ->
                    way.equals(model.unit())
                        ? report.sample().units()
                        : design.groups().get(design.group(way)).levelCount())
            .min()
            .orElse(report.sample().units());
    return ways.isEmpty() ? most : (long) Math.min((double) most, report.reference().df() + 1);
  }

  private void fewClusters() {
    long clusters = clusters(model, design, report);
    if (clusters > 0 && clusters < FEW_CLUSTERS) {
      report.warn(
          "vcov %s rests on only %d clusters, so its standard errors may be far too small; cluster more finely, or test a linear model's term with --test wild:TERM"
              .formatted(model.covariance().text(), clusters));
    }
  }

  private void shares() {
    if (model.support() == Support.SHARE) {
      boolean binomial = model.vcov() == Vcov.IID || model.vcov() == Vcov.OPG;
      report.warn(
          design.outcomeName()
              + " lies between 0 and 1 in some rows, so it is fitted as a share, by quasi-likelihood"
              + (binomial
                  ? "; vcov "
                      + model.covariance().text()
                      + " holds only for proportions whose weights are their trials"
                  : ""));
    }
  }
}
