package org.panelstream.internal.model;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.data.TimeStep;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.option.Option;

/**
 * One way to carry out a method: all that dispatch, refusals, help and tests know of it. Whatever
 * it does not declare is refused. Several may share a name, for different families or options; the
 * last in the catalog that applies is taken.
 *
 * @param help a title, a colon and a sentence
 * @param variant what tells it from others of its name for the same family, or nothing
 * @param covariances the default first
 * @param groups the factors that rows are grouped by
 * @param reads any other expressions that its options name
 * @param check refuses declared options that do not fit together
 * @param completion adds to the formula or the family whatever its options imply
 */
public record MethodDescriptor(
    String name,
    String help,
    UnitEffect effect,
    Rule<Density> families,
    Rule<Specification> variant,
    List<Use> options,
    List<Vcov> covariances,
    List<ModelTest> tests,
    Set<Feature> features,
    Cost refresh,
    Predicate<Specification> usesLags,
    Function<Specification, List<Expression>> groups,
    Function<Specification, List<Expression>> reads,
    Consumer<Specification> check,
    UnaryOperator<Specification> completion,
    Function<Specification, Estimator> estimator,
    Example example) {

  /** A condition, with words for it. */
  public record Rule<T>(String text, Predicate<T> holds) {}

  /** An option, with the condition under which it has an effect. */
  public record Use(Option<?> option, Rule<Specification> when) {}

  /** What a method does with a formula. */
  public enum Feature {
    /**
     * It takes factors after the bar, as level numbers unless one of the next two says otherwise.
     */
    ABSORBED,
    ABSORBED_AS_DUMMIES,
    SMALL_FACTORS_AS_DUMMIES,
    INSTRUMENTS,
    /** Each unit may have slopes of its own, and with the next each level of any factor. */
    TRENDS,
    GROUP_SLOPES,
    /** Each regressor's unit mean is added. */
    UNIT_MEANS,
    /** It finds a linear model's partial effects itself. */
    OWN_EFFECTS,
    /** It fits under the option restrict. Any other method's estimate is moved there afterwards. */
    RESTRICTIONS,
    /** The formula's right side may be an expression with parameters. */
    PARAMETERS
  }

  /** What a refresh costs. */
  public enum Cost {
    /** Running sums give the exact estimate. */
    NO_PASS,
    /** Running sums give an incremental estimate, and a few passes a converged one. */
    ANCHORED,
    PASSES,
    /** The coordinator gathers a record of each unit. */
    GATHER
  }

  /**
   * A simulated panel on which the method recovers the coefficients ½ on x and, if the formula has
   * it, ½ on the lagged outcome.
   *
   * @param options as {@code name=value}
   * @param effect makes a unit's effect from a standard normal number
   */
  public record Example(
      String formula,
      List<String> options,
      DoubleUnaryOperator effect,
      int periods,
      @Nullable Simulator simulator) {}

  /** Simulates an example that has more to it than an outcome with one index. */
  public interface Simulator {
    /**
     * Returns one unit's rows without their keys, given its effect and what draws the family's
     * outcome at an index.
     */
    List<Map<String, Object>> rows(
        double effect, int periods, DoubleUnaryOperator outcome, RandomGenerator random);
  }

  /** Draws one of a unit's rows, which is independent of its others. */
  public interface RowSimulator {
    Map<String, Object> row(double effect, DoubleUnaryOperator outcome, RandomGenerator random);
  }

  public static final Rule<Density> LINEAR =
      new Rule<>(
          "the linear family",
          density -> density.isLinear() && !density.has(FamilyDescriptor.Trait.OWN_METHODS));
  private static final Rule<Specification> ALWAYS = new Rule<>("", model -> true);

  public boolean takes(Option<?> option) {
    return options.stream().anyMatch(use -> use.option().name().equals(option.name()));
  }

  /** Returns the method's name, with what tells this variant from others. */
  public String label() {
    return variant.text.isEmpty() ? name : name + " with " + variant.text;
  }

  /**
   * Starts a method for the linear family, with errors that are clustered by unit or found by
   * refitting, and the options that all take.
   */
  public static Builder of(String name, UnitEffect effect, String help) {
    return new Builder(name, effect, help);
  }

  /** Collects a descriptor's components. */
  public static final class Builder {
    private final String name;
    private final UnitEffect effect;
    private final String help;
    private final List<Use> options = new ArrayList<>();
    private final List<ModelTest> tests = new ArrayList<>();
    private final Set<Feature> features = EnumSet.noneOf(Feature.class);
    private final List<Vcov> covariances =
        new ArrayList<>(List.of(Vcov.CLUSTER, Vcov.BOOTSTRAP, Vcov.JACKKNIFE));
    private Rule<Density> families = LINEAR;
    private Rule<Specification> variant = ALWAYS;
    private Predicate<Specification> usesLags = model -> false;
    private Function<Specification, List<Expression>> groups = model -> List.of();
    private Function<Specification, List<Expression>> reads = groups;
    private Consumer<Specification> check = model -> {};
    private Example example;
    private UnaryOperator<Specification> completion = model -> model;

    private Builder(String name, UnitEffect effect, String help) {
      this.name = name;
      this.effect = effect;
      this.help = help;
      example =
          new Example(
              "y ~ x",
              List.of(),
              normal -> effect == UnitEffect.IGNORED ? 0 : 0.7 * normal,
              8,
              null);
      options(
          CommonOptions.FAMILY,
          CommonOptions.METHOD,
          CommonOptions.VCOV,
          CommonOptions.TEST,
          CommonOptions.RESTRICT,
          CommonOptions.OFFSET,
          CommonOptions.WHERE,
          CommonOptions.BY,
          CommonOptions.ROLLING,
          CommonOptions.WINDOW,
          CommonOptions.INTERVALS);
      option(CommonOptions.NEIGHBOURS, "near() in the formula", Specification::readsNeighbours);
      option(CommonOptions.HORIZON, "sequential intervals", Specification::isSequential);
      option(
          CommonOptions.EFFECTS_ERRORS,
          "--effects, the value delta and a vcov that does not refit",
          model ->
              model.needsEffectErrors()
                  && model.get(CommonOptions.EFFECTS_ERRORS) == CommonOptions.EffectErrors.DELTA);
      option(
          CommonOptions.TIME_STEP,
          "a lag or a difference, or a time column and a unit such as 1m",
          model ->
              model.usesLags()
                  || model.keys().shaping().takesEvents()
                  || (model.keys().time() != null
                      && model.timeStep().filter(TimeStep::followsCalendar).isPresent()));
      option(
          CommonOptions.SEED,
          "vcov bootstrap",
          model -> model.covariance().kind() == Vcov.BOOTSTRAP);
    }

    public Builder families(Rule<Density> rule) {
      families =
          new Rule<>(
              rule.text,
              rule.holds.and(density -> !density.has(FamilyDescriptor.Trait.OWN_METHODS)));
      return this;
    }

    /** Makes it a method of one family, which need take no others. */
    public Builder family(FamilyDescriptor only) {
      families =
          new Rule<>(
              "family " + only.name(), density -> density.family().getClass() == only.getClass());
      return this;
    }

    public Builder completes(UnaryOperator<Specification> change) {
      UnaryOperator<Specification> earlier = completion;
      completion = model -> change.apply(earlier.apply(model));
      return this;
    }

    /** Withdraws options that methods take unless they say otherwise. */
    public Builder without(Option<?>... refused) {
      options.removeIf(use -> List.of(refused).contains(use.option));
      return this;
    }

    public Builder simulatedRows(RowSimulator simulator) {
      return simulated(
          (effect, periods, outcome, random) ->
              Stream.generate(() -> simulator.row(effect, outcome, random))
                  .limit(periods)
                  .toList());
    }

    public Builder simulated(Simulator simulator) {
      example =
          new Example(example.formula, example.options, example.effect, example.periods, simulator);
      return this;
    }

    public Builder when(String text, Predicate<Specification> holds) {
      variant = new Rule<>(text, holds);
      return this;
    }

    public Builder options(Option<?>... taken) {
      Arrays.stream(taken).forEach(option -> options.add(new Use(option, ALWAYS)));
      return this;
    }

    public Builder option(Option<?> option, String condition, Predicate<Specification> holds) {
      options.add(new Use(option, new Rule<>(condition, holds)));
      return this;
    }

    /** Takes weights, and so decay. */
    public Builder weighted() {
      return options(CommonOptions.WEIGHTS, CommonOptions.HALF_LIFE);
    }

    /** Says that the estimator reports a {@link Sensitivity}. */
    public Builder attributed() {
      return options(CommonOptions.INFLUENCE, CommonOptions.MOVED_BY);
    }

    public Builder covariances(Vcov... more) {
      covariances.addAll(List.of(more));
      return this;
    }

    public Builder onlyCovariance(Vcov kind) {
      covariances.clear();
      covariances.add(kind);
      return this;
    }

    public Builder tests(ModelTest... offered) {
      tests.addAll(List.of(offered));
      return this;
    }

    public Builder features(Feature... more) {
      features.addAll(List.of(more));
      return this;
    }

    public Builder usesLags(Predicate<Specification> when) {
      usesLags = when;
      return this;
    }

    public Builder groups(Function<Specification, List<Expression>> factors) {
      groups = factors;
      return this;
    }

    public Builder reads(Function<Specification, List<Expression>> expressions) {
      reads = expressions;
      return this;
    }

    public Builder check(Consumer<Specification> more) {
      check = check.andThen(more);
      return this;
    }

    public Builder example(String formula, String... given) {
      example =
          new Example(formula, List.of(given), example.effect, example.periods, example.simulator);
      return this;
    }

    public Builder exampleEffect(DoubleUnaryOperator fromNormal) {
      example =
          new Example(
              example.formula, example.options, fromNormal, example.periods, example.simulator);
      return this;
    }

    public Builder examplePeriods(int periods) {
      example =
          new Example(example.formula, example.options, example.effect, periods, example.simulator);
      return this;
    }

    public MethodDescriptor build(Cost refresh, Function<Specification, Estimator> estimator) {
      return new MethodDescriptor(
          name,
          help,
          effect,
          families,
          variant,
          List.copyOf(options),
          List.copyOf(covariances),
          List.copyOf(tests),
          Set.copyOf(features),
          refresh,
          usesLags,
          groups,
          reads,
          check,
          completion,
          estimator,
          example);
    }
  }
}
