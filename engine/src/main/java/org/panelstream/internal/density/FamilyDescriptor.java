package org.panelstream.internal.density;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.ToDoubleBiFunction;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Options;
import org.panelstream.internal.vector.TunedDensity;

/**
 * A family of outcomes: all that methods, covariances, back ends and help know of it. It is a
 * record, so that it can be compared and sent to a shard. Only {@link #help}, {@link #support},
 * {@link #logDensity} and {@link #example} have no default.
 */
public interface FamilyDescriptor {
  /** What some methods need of a family, beyond its density. */
  enum Trait {
    /**
     * Least squares fits it. Its density has a variance of 1, and a method that needs another adds
     * it.
     */
    LINEAR,
    /** The number of ones in a unit is sufficient for its effect. */
    SUFFICIENT_COUNT,
    /** Whether an ordered outcome is above any one threshold follows a logit. */
    LOGIT_AT_EACH_CUT,
    /** It is a normal variable with a mass at its inputs {@code left} and {@code right}. */
    CENSORED_NORMAL,
    /** The rows that it does not admit are those that are never seen, so they are no error. */
    TRUNCATED,
    /** Its further equation has an outcome, whose error is correlated with the first's. */
    TWO_OUTCOMES,
    /** Its outcome counts only where the second is 1. */
    SELECTED,
    /** Only the methods that name it take it. */
    OWN_METHODS
  }

  /**
   * A way to simulate the family.
   *
   * @param options as {@code name=value}
   * @param outcome draws one, given the first index
   */
  record Example(List<String> options, ToDoubleBiFunction<Double, RandomGenerator> outcome) {
    public Example(ToDoubleBiFunction<Double, RandomGenerator> outcome) {
      this(List.of(), outcome);
    }
  }

  /** The residual (y − μ)/√v and the slope μ′/√v, for a variance v that is known up to a scale. */
  record Pearson(Real residual, Real slope) {}

  /** Returns its class's name, as users type it. */
  default String name() {
    return getClass().getSimpleName().replaceAll("(?<=.)(?=[A-Z])", "-").toLowerCase(Locale.ROOT);
  }

  /** Returns its name with whatever extends it. */
  default String label() {
    return name();
  }

  String help();

  Support support();

  Real logDensity(Row row);

  Example example();

  default List<Option<?>> options() {
    return List.of();
  }

  /** Returns the family as its options and the formula make it, or refuses them. */
  default FamilyDescriptor configure(Options options, Formula formula) {
    return this;
  }

  default List<RowInput> inputs(Options options, Expression outcome) {
    return List.of();
  }

  /** Returns what the terms of each index begin with. */
  default List<String> equations(List<String> categories) {
    return List.of("");
  }

  default List<Parameter> parameters(int categories) {
    return List.of();
  }

  /**
   * Returns the first index and then the family's own parameters that about give the outcome these
   * moments.
   */
  default double[] start(double mean, double variance, int categories) {
    return new double[] {Math.log(mean)};
  }

  /** Returns the outcome's mean, or a duration's median, or null if it has neither. */
  default @Nullable Real mean(Row row) {
    return row.index().exp();
  }

  default Real admits(Row row) {
    return support().contains(row.y());
  }

  /**
   * Returns −1 where a row's density rises for ever as the index falls, 1 where it does so as the
   * index grows, and 0 where it has a peak. Rows that all lie on one side leave an intercept of
   * their own no finite optimum.
   */
  default Real side(Row row) {
    return support().endsAtZero() ? row.y().equalTo(0).negate() : Real.ZERO;
  }

  /** Returns what takes the outcome's place once a row is read. */
  default Real response(Row row) {
    return row.y();
  }

  /**
   * Returns ±1 if the score is a constant less a multiple of exp(±η), which makes the step to a
   * unit's effect exact.
   */
  default int scoreExponent() {
    return 0;
  }

  /** Says what it means that only the further equations' coefficients run off to infinity. */
  default @Nullable String furtherRunaway() {
    return null;
  }

  default Set<Trait> traits() {
    return Set.of();
  }

  default @Nullable TunedDensity tuned() {
    return null;
  }

  default @Nullable Pearson pearson(Row row) {
    return null;
  }

  /** Returns the family that Vuong's test sets this one against. */
  default @Nullable FamilyDescriptor rival() {
    return null;
  }

  /**
   * Returns the family of a count whose mean has a gamma factor, if the unit effect is a factor on
   * this one's.
   */
  default @Nullable FamilyDescriptor gammaMixture() {
    return null;
  }

  /** Returns the family that this one becomes without its overdispersion. */
  default @Nullable FamilyDescriptor equidispersed() {
    return null;
  }

  /** Returns the quasi-likelihood that takes over if some outcomes lie between 0 and 1. */
  default @Nullable FamilyDescriptor fractional() {
    return null;
  }

  /** Returns how many of its first equations have an effect for each unit under fixed effects. */
  default int unitEffects(int equations) {
    return equations;
  }

  /**
   * Returns the family as it is where the units' effects take the place of the intercept's column.
   */
  default FamilyDescriptor besideUnitEffects() {
    return this;
  }

  /** Returns the likelihood of several rows at once, if that is no sum of their log densities. */
  default @Nullable Joint joint() {
    return null;
  }

  /** Returns what a user should know of this family under a formula. */
  default List<String> cautions(Formula formula) {
    return List.of();
  }
}
