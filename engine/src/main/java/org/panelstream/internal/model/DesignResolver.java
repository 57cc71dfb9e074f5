package org.panelstream.internal.model;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.TimeKind;
import org.panelstream.internal.data.TimeStep;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.design.PanelView;
import org.panelstream.internal.design.Polynomials;
import org.panelstream.internal.design.ValueType;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.LevelChoice;
import org.panelstream.internal.sum.Census;
import org.panelstream.internal.sum.PolynomialSums;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.sum.Variation;
import org.panelstream.internal.text.Numerals;

/** Finds a model's factor levels and time step in the data, and so its design. */
public final class DesignResolver {
  /** Beyond this many, an outcome is more likely a measurement than a choice. */
  private static final int MOST_CATEGORIES = 50;

  /** Beyond so many levels, iterating costs a likelihood less than dummies do. */
  private static final int MOST_DUMMIES = 300;

  /** A gap of more half-lives than this before the latest period is worth a warning. */
  private static final int MOST_HALVINGS = 10;

  private final Specification model;
  private @Nullable Design last;
  private Map<String, ColumnType> lastTypes = Map.of();
  private boolean dependsOnRows;
  private final List<CohortCells> cohorts = new ArrayList<>();
  private @Nullable TimeStep lastStep;
  private @Nullable String stepChange;

  public DesignResolver(Specification model) {
    this.model = model;
  }

  public Design resolve(Sums sums, Report report) {
    // Without factors or lags, a design depends on the columns' types alone.
    if (last != null && !dependsOnRows && sums.catalog().columns().equals(lastTypes)) {
      return last;
    }
    PanelView view = withSampleValues(sums, view(sums, report), report);
    FactorLevels factors = new FactorLevels(sums, model.keys(), view);
    Design design = withTerms(bare(sums, factors, view, report), factors, report);
    if (takesDummies(design)) {
      design = RegressorCoding.withDummies(design, design.absorbed());
    }
    design = Singletons.without(model, sums, design);
    if (model.has(MethodDescriptor.Feature.UNIT_MEANS)) {
      design = withUnitMeans(sums, design);
    }
    lastTypes = sums.catalog().columns();
    dependsOnRows =
        model.usesLags()
            || model.options().has(CommonOptions.TIME_STEP)
            || model.has(MethodDescriptor.Feature.UNIT_MEANS)
            || model.options().has(CommonOptions.WINDOW)
            || !view.polynomials().isEmpty()
            || !view.near().isEmpty()
            || Stream.of(
                    List.of(design.outcome()),
                    design.variables(),
                    design.absorbed(),
                    design.groups())
                .flatMap(List::stream)
                .anyMatch(variable -> variable.levels() != null);
    // The same instance makes the shards' comparisons of queries trivial.
    last = last != null && design.equals(last) ? last : design;
    return last;
  }

  /** Returns the design before it has terms. */
  private Design bare(Sums sums, FactorLevels factors, PanelView view, Report report) {
    model
        .numbers()
        .filter(
            expression ->
                factors.type(expression) == ValueType.TEXT
                    && furtherOutcomes().noneMatch(expression::equals)
                    && (model.support() != Support.CHOICE || expression.equals(model.offset())))
        .forEach(
            text -> {
              throw PanelException.data(
                  "weights, offsets, trends and what a family reads must be numbers, but "
                      + text.label()
                      + " is text");
            });
    Design.Draft draft = new Design.Draft();
    draft.absorbed =
        Stream.concat(
                model.absorbed().stream().map(factors::factor),
                model.groupSlopes().stream()
                    .map(
                        trend ->
                            factors.factor(trend.factor()).withSlope(slope(sums, trend, view))))
            .toList();
    draft.density = model.density();
    draft.weights =
        model.options().has(CommonOptions.HALF_LIFE)
            ? model.weights(latestPeriod(sums, view, report))
            : model.weights();
    draft.offset = model.offset();
    draft.form = form();
    draft.view = view;
    draft.groups = model.groups().stream().map(factors::factor).toList();
    draft.trends = model.trends();
    return draft
        .done()
        .withEquation(
            model.support().isCategorical()
                ? categories(factors, report)
                : outcome(model.formula().outcome(), factors),
            List.of());
  }

  private Stream<Expression> furtherOutcomes() {
    return model.formula().further().stream()
        .filter(Formula.Further::hasOutcome)
        .map(further -> further.formula().outcome());
  }

  /**
   * Beside its factor's effects a slope can be measured from anywhere. The centre is rounded, so
   * that it seldom moves.
   */
  private Design.Slope slope(Sums sums, Formula.Trend trend, PanelView view) {
    if (!model.absorbed().contains(trend.factor())) {
      return new Design.Slope(trend.variable(), 0);
    }
    Polynomials moments = PolynomialSums.of(sums, trend.variable(), 1, view, "a slope after |");
    double grid =
        Math.scalb(
            8.0, Math.getExponent(Math.sqrt(moments.norms().get(1) / moments.norms().get(0))));
    return new Design.Slope(
        trend.variable(), grid * Math.rint(moments.centres().get(0) / grid) + 0.0);
  }

  /** Finds what {@code scale}, {@code poly} and {@code near} need, inner ones first. */
  private PanelView withSampleValues(Sums sums, PanelView rows, Report report) {
    List<Expression.Call> calls =
        model
            .expressions()
            .flatMap(
                part ->
                    part instanceof Expression.Call call && call.function().needsSample()
                        ? Stream.of(call)
                        : Stream.empty())
            .sorted(
                Comparator.<Expression.Call>comparingLong(
                        call -> call.argument().withParts().count())
                    .thenComparing(call -> -degree(call)))
            .toList();
    PanelView view = rows;
    for (Expression.Call call : calls) {
      if (call.function() == Builtin.NEAR) {
        ValueType.of(call, sums.catalog(), model.keys());
        view =
            view.near().stream().anyMatch(known -> known.of().equals(call.argument()))
                ? view
                : view.with(NearValues.of(model, sums, call.argument(), view, report));
      } else if (view.polynomials().stream()
          .noneMatch(known -> known.of().equals(call.argument()))) {
        ValueType.of(call, sums.catalog(), model.keys());
        view =
            view.with(PolynomialSums.of(sums, call.argument(), degree(call), view, call.label()));
      }
    }
    return view;
  }

  private static int degree(Expression.Call call) {
    return call.function() == Builtin.POLY ? call.order() : 1;
  }

  /** Adds the terms, whose factors have the levels of the rows that are complete in all of them. */
  private Design withTerms(Design bare, FactorLevels factors, Report report) {
    UnaryOperator<List<List<Expression>>> split =
        terms ->
            terms.stream()
                .map(term -> term.stream().flatMap(variable -> split(variable, factors)).toList())
                .toList();
    Formula formula = model.formula().withTerms(split.apply(model.formula().terms()), split);
    List<Formula> further =
        formula.further().stream()
            .map(Formula.Further::formula)
            .map(one -> one.withTerms(split.apply(one.terms()), split))
            .toList();
    Map<Expression, CohortCells> cells = new LinkedHashMap<>();
    List<Design.Variable> variables = new ArrayList<>();
    for (Expression expression :
        Stream.concat(Stream.of(formula), further.stream())
            .flatMap(one -> one.allTerms().stream())
            .flatMap(List::stream)
            .distinct()
            .toList()) {
      Design.Variable variable = factors.variable(expression);
      variables.add(
          expression instanceof Expression.Cohorts term
              ? cells.computeIfAbsent(
                      term, absent -> new CohortCells(term, variable, factors, report))
                  .variable
              : variable);
    }
    List<Design.Variable> outcomes =
        furtherOutcomes().map(outcome -> outcome(outcome, factors)).toList();
    Design design = bare.withVariables(variables).withVariables(outcomes);
    if (model.support().isCategorical()) {
      Design.Variable used =
          factors
              .used("categories", design.withForm(Design.RowForm.LEVELS), List.of(design.outcome()))
              .get(0);
      design = used.levelCount() < 2 ? design : design.withEquation(used, List.of());
    }
    List<Design.Variable> open =
        variables.stream()
            .filter(
                variable ->
                    variable.levels() != null
                        && (!variable.crossed().isEmpty()
                            || factors.type(variable.expression()) != ValueType.LOGICAL))
            .toList();
    if (!open.isEmpty()) {
      List<Design.Variable> used =
          factors.used(
              "used levels",
              form() == Design.RowForm.IDENTIFYING
                  ? design
                  : design.withForm(Design.RowForm.LEVELS),
              open);
      variables.replaceAll(
          variable -> open.contains(variable) ? used.get(open.indexOf(variable)) : variable);
    }
    cohorts.clear();
    cohorts.addAll(cells.values());
    List<Dummies> dummies =
        variables.stream()
            .map(
                variable -> {
                  CohortCells own = cells.get(variable.expression());
                  return own == null ? Dummies.of(variable, factors) : own.dummies(variable);
                })
            .toList();
    List<Design.Equation> equations = new ArrayList<>();
    for (int e = 0; e < further.size(); e++) {
      Formula.Further equation = formula.further().get(e);
      equations.add(
          new Design.Equation(
              outcome(further.get(e).outcome(), factors),
              RegressorCoding.code(
                      further.get(e),
                      dummies,
                      further.get(e).intercept()
                          || model.effect().isWithin() && equation.hasOutcome())
                  .stream()
                  .map(
                      regressor ->
                          regressor.as(equation.prefix() + regressor.name(), regressor.role()))
                  .toList(),
              equation.intercept()));
    }
    return design
        .withRegressors(RegressorCoding.code(formula, dummies, model.hasConstant()))
        .with(draft -> draft.variables = dummies.stream().map(Dummies::variable).toList())
        .withVariables(outcomes)
        .withFurther(equations);
  }

  /** Of {@code i(f, x)}, only the data says whether x is a number or a second factor. */
  private static Stream<Expression> split(Expression variable, FactorLevels factors) {
    if (!(variable instanceof Expression.Crossed pair) || LevelChoice.of(pair.columns()) != null) {
      return Stream.of(variable);
    }
    Expression second = pair.columns();
    return switch (factors.type(second)) {
      case TEXT ->
          Stream.of(
              new Expression.Crossed(
                  pair.rows(),
                  new Expression.Factor(
                      second, LevelChoice.plain(second.label() + "::"), second.label()),
                  pair.label()));
      case LOGICAL ->
          Stream.of(
              pair.rows(),
              new Expression.Call(Builtin.AS_NUMERIC, List.of(second), second.label()));
      case NUMBER, PERIOD -> Stream.of(pair.rows(), second);
    };
  }

  /** Replaces the coefficients of the last design's {@code sunab} terms by their averages. */
  public void average(Sums sums, Design design, Report report) {
    cohorts.forEach(cells -> cells.average(sums, design, report));
  }

  /** Small factors may become dummies, and so do large ones for whatever cannot work without. */
  private boolean takesDummies(Design design) {
    int levels = design.absorbedLevels();
    boolean small = model.has(MethodDescriptor.Feature.SMALL_FACTORS_AS_DUMMIES);
    boolean slopesAlone =
        !model.groupSlopes().isEmpty() && model.absorbed().isEmpty() && !model.hasFreeEffects();
    String obstacle =
        model.has(MethodDescriptor.Feature.ABSORBED_AS_DUMMIES)
            ? "method " + model.method().label()
            : slopesAlone ? "a model with slopes and no effects" : small ? needsDummies() : null;
    if (obstacle != null && levels > RegressorCoding.MAX_REGRESSORS) {
      throw PanelException.data(
          "%s needs a dummy for each level after |, and there are %d, which is more than %d"
              .formatted(obstacle, levels, RegressorCoding.MAX_REGRESSORS));
    }
    return obstacle != null || (small && levels <= MOST_DUMMIES);
  }

  private @Nullable String needsDummies() {
    if (model.density().equations().size() > 1 || !model.groupSlopes().isEmpty()) {
      return "family " + model.family().name();
    }
    if (model.get(CommonOptions.EFFECTS) || model.options().has(CommonOptions.RESTRICT)) {
      return model.get(CommonOptions.EFFECTS) ? "the option effects" : "the option restrict";
    }
    return model.tests().stream()
        .filter(test -> !test.equals(ModelTest.BREAK.name()))
        .map(test -> "the " + test + " test")
        .findFirst()
        .orElse(null);
  }

  /** Mundlak's device: adds the unit mean of each regressor that varies within units. */
  public static Design withUnitMeans(Sums sums, Design design) {
    List<Design.Regressor> regressors = new ArrayList<>(design.regressors());
    for (int column : Variation.columns(sums, design)) {
      Design.Regressor source = regressors.get(column - 1);
      String name = "mean(" + source.name() + ")";
      if (source.role() == Design.Role.ORDINARY
          && regressors.stream().noneMatch(other -> other.name().equals(name))) {
        regressors.add(new Design.Regressor(name, source.parts(), Design.Role.UNIT_MEAN));
      }
    }
    return design.withRegressors(regressors);
  }

  private Design.RowForm form() {
    return switch (model.effect()) {
      case DIFFERENCED -> Design.RowForm.DIFFERENCES;
      case AVERAGED -> Design.RowForm.MEANS;
      case FIXED, CONDITIONED ->
          model.density().isLinear() ? Design.RowForm.LEVELS : Design.RowForm.IDENTIFYING;
      default -> model.support() == Support.CHOICE ? Design.RowForm.CHOICES : Design.RowForm.LEVELS;
    };
  }

  /** Returns the number of the period that weights decay from. */
  private double latestPeriod(Sums sums, PanelView view, Report report) {
    List<Level> periods = Census.levels(sums, Expression.Call.PERIOD, view);
    double latest = periods.isEmpty() ? 0 : periods.get(periods.size() - 1).number();
    double gap = periods.size() < 2 ? 0 : latest - periods.get(periods.size() - 2).number();
    if (gap > Math.max(1, MOST_HALVINGS * model.get(CommonOptions.HALF_LIFE))) {
      report.warn(
          "the latest period is %s after the one before, so under half-life it has nearly all the weight; look for a stray time"
              .formatted(Numerals.count((long) gap, "step")));
    }
    if (model.vcov() == Vcov.IID || model.vcov() == Vcov.OPG) {
      report.warn(
          "vcov %s takes the weights of half-life for precisions, which they are not; use cluster"
              .formatted(model.covariance().text()));
    }
    return latest;
  }

  /** Returns the rows that the model sees, and how it counts time. */
  public PanelView view(Sums sums, Report report) {
    Integer window = model.options().find(CommonOptions.WINDOW);
    Expression where = model.where();
    if (where != null && ValueType.of(where, sums.catalog(), model.keys()) == ValueType.TEXT) {
      throw PanelException.data("where needs a condition, but " + where.label() + " is text");
    }
    TimeStep step =
        model.usesLags() || model.options().has(CommonOptions.TIME_STEP)
            ? step(sums, report)
            : TimeStep.ONE;
    double[] periods = window == null ? new double[0] : Census.periods(sums, model.keys(), step);
    return new PanelView(
        step,
        window != null && window < periods.length
            ? periods[periods.length - window]
            : Double.NEGATIVE_INFINITY,
        where);
  }

  private TimeStep step(Sums sums, Report report) {
    TimeStep given = model.timeStep().orElse(null);
    StepChoice choice =
        given == null
            ? StepChoice.inferred(sums, model.keys())
            : StepChoice.given(given, sums, model.keys());
    TimeStep step = choice.step();
    if (choice.doubt() != null) {
      report.warn(choice.doubt());
    }
    if (given != null) {
      return step;
    }
    if (Census.periods(sums, model.keys(), TimeStep.ONE).length > 1) {
      if (lastStep != null && !lastStep.equals(step)) {
        stepChange =
            "the time step changed from %s to %s as data arrived; set time-step to fix it"
                .formatted(lastStep.describe(), step.describe());
      }
      lastStep = step;
    }
    TimeKind kind = sums.catalog().timeKind();
    if (stepChange != null) {
      report.warn(stepChange);
    } else if (kind == TimeKind.DATE
        || step.length() > 1
        || (kind == TimeKind.INTEGER
            ? step.followsCalendar()
            : step.unit() != step.scale().unit())) {
      report.warn(
          "one period of "
              + model.keys().time()
              + " is taken to be "
              + step.describe()
              + "; set time-step to change that");
    }
    return step;
  }

  private static Design.Variable outcome(Expression expression, FactorLevels factors) {
    Design.Variable outcome = factors.variable(expression);
    List<Level> levels = outcome.levels();
    if (levels != null && levels.size() != 2) {
      throw PanelException.data(
          "the outcome %s must be a number or have two values, but it has %s: %s"
              .formatted(
                  expression.label(),
                  Numerals.count(levels.size(), "value"),
                  levels.stream().limit(5).map(Level::label).collect(Collectors.joining(", "))));
    }
    return factors.type(expression) == ValueType.LOGICAL
        ? new Design.Variable(expression, null)
        : outcome;
  }

  private Design.Variable categories(FactorLevels factors, Report report) {
    Expression expression = model.formula().outcome();
    Design.Variable outcome = factors.factor(expression);
    if (outcome.levelCount() < 2 || outcome.levelCount() > MOST_CATEGORIES) {
      throw PanelException.data(
          "the %s outcome %s must have from 2 to %d values, but it has %d"
              .formatted(
                  model.family().name(),
                  expression.label(),
                  MOST_CATEGORIES,
                  outcome.levelCount()));
    }
    if (model.support() == Support.ORDERED
        && factors.type(expression) == ValueType.TEXT
        && FactorLevels.choice(outcome).order().isEmpty()
        && factors.givenOrder(expression).isEmpty()) {
      report.warn(
          "the outcome is text, so its order is that of the alphabet: "
              + String.join(" < ", outcome.labels())
              + "; give factor(y, levels = c(…)) for another");
    }
    return outcome;
  }
}
