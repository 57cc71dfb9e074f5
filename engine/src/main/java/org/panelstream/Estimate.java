package org.panelstream;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.text.Names;

/**
 * A model's result on the data at one moment. A number that does not exist is NaN. Releases may add
 * accessors to this type and those within it, so programs should read them and not construct them.
 *
 * @param vcov the covariance estimator, as the {@code vcov} option spells it
 * @param reason why the model is waiting, failed or did not converge
 * @param errorBound for an incremental estimate, how far a coefficient may be from the optimum, in
 *     standard errors
 * @param backend the back end that did the arithmetic
 * @param ancillary parameters other than coefficients, such as {@code sigma_unit}
 * @param effects average partial effects
 * @param covariance of the coefficients, in their order
 */
public record Estimate(
    String model,
    String formula,
    Family family,
    Method method,
    String vcov,
    Status status,
    @Nullable String reason,
    double errorBound,
    String backend,
    long observations,
    long units,
    List<Coefficient> coefficients,
    List<Coefficient> ancillary,
    List<Coefficient> effects,
    List<List<Double>> covariance,
    Map<FitStatistic, Double> fit,
    List<TestResult> tests,
    Dropped dropped,
    List<String> warnings,
    Description description,
    Breakdown breakdown) {

  /** Creates an estimate that says no more of itself than its family and method. */
  public Estimate(
      String model,
      String formula,
      Family family,
      Method method,
      String vcov,
      Status status,
      @Nullable String reason,
      double errorBound,
      String backend,
      long observations,
      long units,
      List<Coefficient> coefficients,
      List<Coefficient> ancillary,
      List<Coefficient> effects,
      List<List<Double>> covariance,
      Map<FitStatistic, Double> fit,
      List<TestResult> tests,
      Dropped dropped,
      List<String> warnings) {
    this(
        model,
        formula,
        family,
        method,
        vcov,
        status,
        reason,
        errorBound,
        backend,
        observations,
        units,
        coefficients,
        ancillary,
        effects,
        covariance,
        fit,
        tests,
        dropped,
        warnings,
        new Description(Names.of(family), Names.of(method), Map.of(), Double.NaN),
        Breakdown.NONE);
  }

  /**
   * How an estimate was made.
   *
   * @param family as the option spells it, even where {@link Estimate#family} is {@link
   *     Family#OTHER}
   * @param options the others that shaped it, with their defaults
   * @param degreesOfFreedom those of the t distribution that its statistics are referred to, or
   *     infinite for the normal
   */
  public record Description(
      String family, String method, Map<String, List<String>> options, double degreesOfFreedom) {}

  /**
   * An estimate by groups and by units.
   *
   * @param group each column's level, if this is the estimate of one group or one rolling window
   * @param groups the estimates of those, if this is the one on all rows
   * @param influence for each term, the units whose removal would move it most
   * @param movedBy for each term, the units whose changes have moved it most since the last
   *     estimate
   */
  public record Breakdown(
      Map<String, String> group,
      List<Estimate> groups,
      List<UnitChange> influence,
      List<UnitChange> movedBy) {
    static final Breakdown NONE = new Breakdown(Map.of(), List.of(), List.of(), List.of());
  }

  /**
   * A change in a term's estimate that is due to one unit. It is NaN if the term has no estimate
   * without the unit.
   */
  public record UnitChange(String term, String unit, double change) {}

  /** How far the numbers can be relied on. */
  public enum Status {
    /** Equal to a fresh fit on the same rows. */
    CONVERGED,
    /** Within {@link Estimate#errorBound} standard errors of a fresh fit. */
    INCREMENTAL,
    /** The optimiser stopped short; the numbers are its last iterate. */
    NOT_CONVERGED,
    /** The data so far does not give an estimate; there are no numbers. */
    WAITING,
    /** The work could not be done, as for want of memory or time; there are no numbers. */
    FAILED;

    /** Tells whether an estimate of this status has coefficients. */
    public boolean hasNumbers() {
      return this != WAITING && this != FAILED;
    }
  }

  /** A measure of fit. */
  public enum FitStatistic {
    R2,
    R2_WITHIN,
    LOG_LIKELIHOOD,
    /** Akaike's information criterion. */
    AIC,
    /** Schwarz's Bayesian information criterion. */
    BIC,
    /** McFadden's, for a discrete outcome. */
    PSEUDO_R2,
    /** The largest error that simulation leaves in a parameter, in standard errors. */
    SIMULATION_ERROR,
    /** The mean over rows of the share of its frontier that a row reaches. */
    MEAN_EFFICIENCY,
    /** The largest split R-hat of a sampler's parameters, which is near 1 once its chains agree. */
    R_HAT,
    /** The smallest effective number of independent draws among those parameters. */
    EFFECTIVE_DRAWS
  }

  /** One parameter, with its two-sided test against zero and its 95% confidence interval. */
  public record Coefficient(
      String term,
      double estimate,
      double stdError,
      double statistic,
      double pValue,
      double confLow,
      double confHigh) {}

  /** A specification test. An F test has two degrees of freedom and a χ² test has one. */
  public record TestResult(String name, double statistic, List<Long> df, double pValue) {}

  /**
   * What was left out.
   *
   * @param rowsMissing rows with a missing or non-finite value, or a weight of zero
   * @param rowsInvalid rows with an outcome outside the family's range, or a negative weight
   * @param unitsWithoutVariation units whose outcome cannot identify their fixed effect
   * @param terms collinear terms
   * @param rowsSeparated rows that infinite effects or coefficients would fit perfectly, beyond
   *     those of the units without variation
   */
  public record Dropped(
      long rowsMissing,
      long rowsInvalid,
      long unitsWithoutVariation,
      List<String> terms,
      long rowsSeparated) {
    /** Creates the counts of a model without separated rows. */
    public Dropped(
        long rowsMissing, long rowsInvalid, long unitsWithoutVariation, List<String> terms) {
      this(rowsMissing, rowsInvalid, unitsWithoutVariation, terms, 0);
    }
  }

  /**
   * Returns the coefficient or ancillary parameter with this name.
   *
   * @throws PanelException if there is none
   */
  public Coefficient coefficient(String term) {
    return Stream.concat(coefficients.stream(), ancillary.stream())
        .filter(coefficient -> coefficient.term().equals(term))
        .findFirst()
        .orElseThrow(
            () ->
                PanelException.data(
                    "no term \""
                        + term
                        + "\" in "
                        + model
                        + (reason == null ? "" : ": " + reason)));
  }

  /** Returns the same estimate with more warnings. */
  public Estimate withWarnings(List<String> more) {
    return new Estimate(
        model,
        formula,
        family,
        method,
        vcov,
        status,
        reason,
        errorBound,
        backend,
        observations,
        units,
        coefficients,
        ancillary,
        effects,
        covariance,
        fit,
        tests,
        dropped,
        Stream.concat(warnings.stream(), more.stream()).toList(),
        description,
        breakdown);
  }

  /** Returns the same estimate with another breakdown. */
  public Estimate withBreakdown(Breakdown other) {
    return new Estimate(
        model,
        formula,
        family,
        method,
        vcov,
        status,
        reason,
        errorBound,
        backend,
        observations,
        units,
        coefficients,
        ancillary,
        effects,
        covariance,
        fit,
        tests,
        dropped,
        warnings,
        description,
        other);
  }
}
