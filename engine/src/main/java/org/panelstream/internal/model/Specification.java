package org.panelstream.internal.model;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.Model;
import org.panelstream.PanelException;
import org.panelstream.internal.data.Neighbours;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.TimeStep;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.RowInput;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.Lags;
import org.panelstream.internal.formula.LevelChoice;
import org.panelstream.internal.formula.Operator;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Options;
import org.panelstream.internal.option.Usage;
import org.panelstream.internal.text.Names;

/**
 * A model whose options have been found to fit together.
 *
 * @param source what it was read from
 * @param density without the outcome's categories, which only the data has
 * @param effect the method's, unless this is a model within another
 * @param group the condition of its group or its rolling window, if it is of one
 * @param isAuxiliary whether it serves another model, so that it needs no diagnostics
 */
public record Specification(
    Model source,
    PanelKeys keys,
    Formula formula,
    Density density,
    MethodDescriptor method,
    UnitEffect effect,
    Options options,
    Covariance covariance,
    @Nullable Expression group,
    boolean isAuxiliary) {
  /** A row's weight falls no lower than 2 to this power, so that it is never lost to underflow. */
  private static final double LEAST_DECAY = -200;

  private static final int USUAL_MOVERS = 5;

  /** Returns the model of the rows that meet one more condition. */
  public Specification within(@Nullable Expression condition) {
    return new Specification(
        source,
        keys,
        formula,
        density,
        method,
        effect,
        options,
        covariance,
        condition,
        isAuxiliary);
  }

  public Specification with(Formula other) {
    return with(other, density);
  }

  public Specification with(FamilyDescriptor other) {
    return with(formula, density.with(other));
  }

  public Specification with(Formula otherFormula, Density otherDensity) {
    return new Specification(
        source,
        keys,
        otherFormula,
        otherDensity,
        method,
        effect,
        options,
        covariance,
        group,
        isAuxiliary);
  }

  /** Returns what the rows are split by, beside being fitted together. */
  public List<Expression> by() {
    return options.has(CommonOptions.ROLLING)
        ? List.of(time())
        : Objects.requireNonNullElse(options.find(CommonOptions.BY), List.of());
  }

  /** Returns the same kind of model on another formula, without tests or some other options. */
  public Specification auxiliary(Formula other, Option<?>... dropped) {
    return new Specification(
        source,
        keys,
        other,
        density,
        method,
        effect,
        options.without(CommonOptions.TEST, CommonOptions.INTERVALS).without(dropped),
        covariance,
        group,
        true);
  }

  /** Returns the model as each of its refits has it, which need no refits of their own. */
  public Specification forRefits() {
    return new Specification(
        source,
        keys,
        formula,
        density,
        method,
        effect,
        options,
        new Covariance(Vcov.BOOTSTRAP, List.of(), 0, covariance.text()),
        group,
        isAuxiliary);
  }

  /** Returns a fit of the same rows with {@code iid} errors, for a search that reports nothing. */
  public Specification plain(FamilyDescriptor family, UnitEffect other) {
    return new Specification(
        source,
        keys,
        formula,
        density.with(family),
        method,
        other,
        auxiliary(formula, CommonOptions.RESTRICT).options,
        Covariance.parse("iid", keys),
        group,
        true);
  }

  public <T> T get(Option<T> option) {
    return options.get(option);
  }

  public FamilyDescriptor family() {
    return density.family();
  }

  public Support support() {
    return density.support();
  }

  public @Nullable Expression weights() {
    return weights(0);
  }

  /** Returns the weights with their decay, given the number of the latest period. */
  @Nullable Expression weights(double latest) {
    Double halfLife = options.find(CommonOptions.HALF_LIFE);
    if (halfLife == null) {
      return givenWeights();
    }
    Expression halvings =
        new Expression.Binary(
            Operator.DIVIDE,
            new Expression.Binary(
                Operator.MINUS, Expression.Call.PERIOD, new Expression.Constant(latest)),
            new Expression.Constant(halfLife));
    Expression decay =
        new Expression.Binary(
            Operator.POWER,
            new Expression.Constant(2),
            Expression.Call.of(Builtin.PMAX, halvings, new Expression.Constant(LEAST_DECAY)));
    return joined(
        Operator.TIMES,
        Stream.concat(
            Stream.ofNullable(givenWeights()),
            Stream.of(new Expression.Call(Builtin.IDENTITY, List.of(decay), "decay"))));
  }

  public @Nullable Expression givenWeights() {
    return joined(
        Operator.TIMES,
        Stream.concat(
            Stream.ofNullable(options.find(CommonOptions.WEIGHTS)),
            Stream.ofNullable(formula.trials())));
  }

  public @Nullable Expression where() {
    return joined(
        Operator.AND,
        Stream.concat(
            Stream.ofNullable(options.find(CommonOptions.WHERE)), Stream.ofNullable(group)));
  }

  public @Nullable Expression offset() {
    return joined(
        Operator.PLUS,
        Stream.concat(
            Stream.ofNullable(options.find(CommonOptions.OFFSET)), formula.offsets().stream()));
  }

  private static @Nullable Expression joined(Operator operator, Stream<Expression> parts) {
    return parts.reduce((left, right) -> new Expression.Binary(operator, left, right)).orElse(null);
  }

  /** Refitting gives partial effects their errors itself. */
  public boolean needsEffectErrors() {
    return get(CommonOptions.EFFECTS) && !covariance.kind().refits();
  }

  /** Returns how many units an estimate from a stream names for each term's move. */
  public int movers() {
    return Stream.of(CommonOptions.MOVED_BY, CommonOptions.INFLUENCE)
        .filter(options::has)
        .findFirst()
        .map(options::get)
        .orElse(USUAL_MOVERS);
  }

  public boolean isSequential() {
    return get(CommonOptions.INTERVALS) == CommonOptions.Intervals.SEQUENTIAL;
  }

  /** Returns the names of the tests that were asked for, Wald's aside. */
  public List<String> tests() {
    return options.all(CommonOptions.TEST).stream()
        .filter(name -> !Restrictions.isNamedBy(name))
        .map(name -> name.split(":", 2)[0])
        .distinct()
        .toList();
  }

  /** Returns what follows a test's name and a colon, each time that it was asked for. */
  public List<String> arguments(String test) {
    return options.all(CommonOptions.TEST).stream()
        .filter(name -> name.startsWith(test + ":"))
        .map(name -> name.substring(test.length() + 1))
        .distinct()
        .toList();
  }

  /** Returns those that are constants of an enum. */
  public <E extends Enum<E>> List<E> tests(Class<E> type) {
    return tests().stream()
        .filter(Names.all(type)::contains)
        .map(name -> Names.parse(type, name, "test"))
        .toList();
  }

  public boolean asks(ModelTest test) {
    return tests().contains(test.name());
  }

  public List<Restrictions> restrictions() {
    return options.all(CommonOptions.TEST).stream()
        .filter(Restrictions::isNamedBy)
        .map(Restrictions::parse)
        .toList();
  }

  /** Returns the options that have an effect on this model, whether or not they were given. */
  public Stream<Option<?>> optionsInForce() {
    return Stream.concat(
        method.options().stream()
            .filter(use -> use.when().holds().test(this))
            .map(MethodDescriptor.Use::option),
        family().options().stream());
  }

  public boolean has(MethodDescriptor.Feature feature) {
    return method.features().contains(feature);
  }

  /** Tells whether the unit effects are free, and so take the place of an intercept. */
  public boolean hasFreeEffects() {
    return effect.isFree();
  }

  /** Tells whether some regressor is a function of the outcome in another period. */
  public boolean hasLaggedOutcome() {
    return formula.terms().stream().anyMatch(term -> Lags.involves(term, formula.outcome()));
  }

  /** Returns the covariance that an estimator computes. Refitting replaces it afterwards. */
  public Vcov vcov() {
    return covariance.kind().refits() ? Vcov.CLUSTER : covariance.kind();
  }

  public Expression unit() {
    return new Expression.Column(keys.unit());
  }

  /** Returns the time column, or throws a usage error if there is none. */
  public Expression time() {
    String time = keys.time();
    if (time == null) {
      throw PanelException.usage(
          "method %s with vcov %s goes by periods, so it needs a time column (--time)"
              .formatted(method.name(), covariance.text()));
    }
    return new Expression.Column(time);
  }

  public boolean isTime(Expression expression) {
    return expression instanceof Expression.Column column && column.name().equals(keys.time());
  }

  /** Tells whether there is an effect for each period, absorbed or as dummies. */
  public boolean hasTimeEffects() {
    return absorbed().stream().flatMap(Expression::withParts).anyMatch(this::isTime)
        || formula.terms().stream()
            .anyMatch(
                term ->
                    term.size() == 1
                        && term.get(0) instanceof Expression.Factor factor
                        && isTime(factor.argument()));
  }

  /** Returns the factors that rows are grouped by without being absorbed. */
  public List<Expression> groups() {
    return Stream.of(
            covariance.clusters().stream().filter(cluster -> !cluster.equals(unit())),
            method.groups().apply(this).stream(),
            Stream.ofNullable(
                vcov() == Vcov.DRISCOLL_KRAAY || vcov() == Vcov.PCSE || vcov() == Vcov.NEWEY_WEST
                    ? time()
                    : null))
        .flatMap(some -> some)
        .distinct()
        .toList();
  }

  /** Returns the variables in which each unit has its own slope. */
  public List<Expression> trends() {
    return formula.trends().stream().filter(this::isOwn).map(Formula.Trend::variable).toList();
  }

  /** Returns the other slopes after the bar. */
  public List<Formula.Trend> groupSlopes() {
    return formula.trends().stream().filter(trend -> !isOwn(trend)).toList();
  }

  private boolean isOwn(Formula.Trend trend) {
    return hasFreeEffects() && trend.factor().equals(unit());
  }

  /** Tells whether there are effects, so that the model says something even without a term. */
  public boolean hasEffects() {
    return hasFreeEffects() || !absorbed().isEmpty();
  }

  /** Returns the absorbed factors other than a unit that the method absorbs anyway. */
  public List<Expression> absorbed() {

    return formula.absorbed().stream()
        .filter(factor -> !hasFreeEffects() || !factor.equals(unit()))
        .toList();
  }

  /** Tells whether the model spans a constant: by its intercept, or by effects that absorb one. */
  public boolean hasConstant() {
    return formula.intercept()
        || hasFreeEffects()
        || effect == UnitEffect.DIFFERENCED
        || !absorbed().isEmpty();
  }

  /** Returns what must be numbers, beside the terms. */
  Stream<Expression> numbers() {
    return Stream.of(
            Stream.ofNullable(weights()),
            Stream.ofNullable(offset()),
            formula.trends().stream().map(Formula.Trend::variable),
            density.inputs().stream().map(RowInput::expression))
        .flatMap(some -> some);
  }

  /** Returns every expression that the model reads, and all those within them. */
  public Stream<Expression> expressions() {
    return Stream.of(
            formula.expressions(),
            Stream.ofNullable(where()),
            by().stream(),
            numbers(),
            groups().stream(),
            method.reads().apply(this).stream())
        .flatMap(some -> some)
        .flatMap(Expression::withParts);
  }

  /**
   * Throws a usage error unless the model's sums have a size that is free of the number of units.
   */
  public Specification requireSummable() {
    Expression unit = new Expression.Column(keys.unit());
    Stream<Expression> factors =
        Stream.concat(
            Stream.concat(absorbed().stream(), groupSlopes().stream().map(Formula.Trend::factor)),
            formula.terms().stream()
                .flatMap(List::stream)
                .filter(variable -> LevelChoice.of(variable) != null));
    factors
        .filter(
            factor ->
                factor
                    .withParts()
                    .allMatch(
                        part ->
                            part.equals(unit)
                                || part instanceof Expression.Call
                                || part instanceof Expression.Factor))
        .findFirst()
        .ifPresent(
            factor -> {
              throw PanelException.usage(
                  "a cluster adds up sums whose size is free of the number of units, but "
                      + factor.label()
                      + " has a parameter for each; use method fe");
            });
    return this;
  }

  /** Returns the columns that the model reads, which may include the unit and time. */
  public Set<String> columns() {
    return expressions()
        .filter(Expression.Column.class::isInstance)
        .map(column -> ((Expression.Column) column).name())
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  /** Tells whether the model looks from one period to another. */
  public boolean usesLags() {
    return effect == UnitEffect.DIFFERENCED
        || options.has(CommonOptions.HALF_LIFE)
        || method.usesLags().test(this)
        || method.tests().stream().anyMatch(test -> test.usesLags() && asks(test))
        || expressions()
            .anyMatch(part -> part instanceof Expression.Call call && call.function().usesLags());
  }

  /**
   * Throws a data error for the first column that is not available, pointing into the formula.
   *
   * @param source what to call the data, such as a file's name
   */
  public void requireColumns(Collection<String> available, String source) {
    for (String name : columns()) {
      if (!available.contains(name)) {
        throw PanelException.data(
            "no column \""
                + name
                + "\" in "
                + source
                + formula.pointAt(name, Names.hint(name, available)));
      }
    }
  }

  /** Returns the step that was asked for, by the model or else for the periods of events. */
  public Optional<TimeStep> timeStep() {
    return Optional.ofNullable(options().find(CommonOptions.TIME_STEP))
        .or(
            () ->
                Optional.ofNullable(keys.shaping().grid().step())
                    .filter(step -> keys.shaping().takesEvents()));
  }

  public boolean readsNeighbours() {
    return expressions().anyMatch(part -> part.isCallOf(Builtin.NEAR));
  }

  /** Returns the table that the model names, or throws a usage error. */
  public Neighbours neighbours() {
    String name = options.find(CommonOptions.NEIGHBOURS);
    Usage.refuseIf(
        name == null || keys.time() == null,
        "near(), spatial and moran need a table of neighbours (--neighbours) and a time column (--time)");
    Neighbours table = keys.neighbours().get(name);
    if (table == null) {
      throw PanelException.usage(
          "neighbours must name a table that the configuration declares; "
              + Names.hint(requireNonNull(name), keys.neighbours().keySet()));
    }
    return table;
  }
}
