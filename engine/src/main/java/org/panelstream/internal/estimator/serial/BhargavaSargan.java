package org.panelstream.internal.estimator.serial;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.calculus.Laws;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Joint;
import org.panelstream.internal.density.Parameter;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.density.RowInput;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.likelihood.Optimum;
import org.panelstream.internal.estimator.search.LikelihoodSearch;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Lags;
import org.panelstream.internal.formula.Operator;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.FactorLevels;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.MethodDescriptor.Feature;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Usage;

/**
 * Dynamic random effects by maximum likelihood (Bhargava and Sargan 1983). The first outcome is a
 * projection on every period's regressors, whose error v has a correlation with the unit effect.
 */
public record BhargavaSargan() implements FamilyDescriptor, Joint {
  private static final String INITIAL = "initial";
  private static final String CORRELATION = "cor(unit,initial)";
  private static final int MOST_COLUMNS = 300;

  public static final List<MethodDescriptor> ALL =
      List.of(
          MethodDescriptor.of(
                  "bhargava-sargan",
                  UnitEffect.RANDOM,
                  "Bhargava–Sargan: dynamic random effects by maximum likelihood, with the first outcome modelled too.")
              .options(CommonOptions.TOLERANCE)
              .without(CommonOptions.OFFSET)
              .attributed()
              .covariances(Vcov.IID, Vcov.GROUPS)
              .features(Feature.RESTRICTIONS)
              .check(
                  model -> {
                    List<List<Expression>> dynamic =
                        model.formula().terms().stream()
                            .filter(term -> Lags.involves(term, model.formula().outcome()))
                            .toList();
                    Usage.refuseIf(
                        dynamic.size() != 1
                            || Lags.order(dynamic.get(0), model.formula().outcome()) != 1,
                        "method bhargava-sargan needs the first lag of the outcome as a term, and no other function of the outcome");
                    Usage.refuseIf(
                        !model.formula().offsets().isEmpty(),
                        "method bhargava-sargan takes no offset");
                  })
              .example("y ~ lag(y,1) + x")
              .examplePeriods(5)
              .build(Cost.ANCHORED, BhargavaSargan::estimator));

  private static Estimator estimator(Specification model) {
    LikelihoodSearch search = new LikelihoodSearch(model);
    return task -> {
      Optimum optimum = search.find(task.with(design(model, task)));
      Report report = task.report();
      optimum.report(report);
      report.criteria(
          optimum.logLikelihood(),
          optimum.theta().length - optimum.at().constraint().count(),
          report.sample().rows());
      if (Math.abs(report.estimate().coefficient(CORRELATION).estimate()) >= 1) {
        report.warn(
            CORRELATION
                + " is beyond ±1: given the first outcome, the unit effect has no variance left");
      }
    };
  }

  /**
   * A unit counts until its first gap. Its regressors are numbered from its first stored period.
   */
  private static Design design(Specification model, Estimator.Task task) {
    Design spells = task.design().withForm(Design.RowForm.SPELL);
    Expression outcome = model.formula().outcome();
    Design.Variable place =
        FactorLevels.of(model, task)
            .present(
                new Expression.Binary(
                    Operator.MINUS,
                    Expression.Call.PERIOD,
                    Expression.Call.of(Builtin.FIRST, Expression.Call.PERIOD)),
                spells);
    List<Design.Regressor> exogenous =
        spells
            .columnsOf(0)
            .filter(j -> !Lags.involves(spells.factorsOf(j), outcome))
            .mapToObj(spells::regressor)
            .toList();
    if ((exogenous.size() + 1L) * place.levelCount() > MOST_COLUMNS) {
      throw PanelException.data(
          "the first outcome would be projected on more than "
              + MOST_COLUMNS
              + " columns; with so many periods, method fe has little bias");
    }
    List<Design.Variable> earlier =
        exogenous.stream()
            .map(regressor -> Expression.Call.lag(spells.expression(regressor), 1))
            .map(
                lag ->
                    new Design.Variable(
                        Expression.Call.of(
                            Builtin.IF_ELSE,
                            Expression.Call.of(Builtin.IS_NA, lag),
                            new Expression.Constant(0),
                            lag),
                        null))
            .toList();
    Design.Variable initial = new Design.Variable(Expression.Call.lag(outcome, 1), null);
    Design design = spells.withVariables(earlier).withVariables(List.of(place, initial));
    List<Design.Regressor> projection = new ArrayList<>();
    for (int j = 0; j < earlier.size(); j++) {
      projection.add(
          design
              .regressorOf(earlier.get(j))
              .as(INITIAL + "/" + exogenous.get(j).name() + "::0", Design.Role.UNIT_FIRST));
    }
    for (int t = 0; t < place.levelCount(); t++) {
      Design.Part period = new Design.Part(design.variables().indexOf(place), t);
      String suffix = "::" + place.labels().get(t);
      projection.add(
          new Design.Regressor(
              INITIAL + "/seen" + suffix, List.of(period), Design.Role.UNIT_TOTAL));
      exogenous.forEach(
          regressor ->
              projection.add(
                  regressor
                      .times(period, "")
                      .as(INITIAL + "/" + regressor.name() + suffix, Design.Role.UNIT_TOTAL)));
    }
    return design
        .withFurther(List.of(new Design.Equation(initial, projection, true)))
        .with(
            draft ->
                draft.density =
                    new Density(
                        new BhargavaSargan(),
                        List.of(new RowInput(INITIAL, initial.expression())),
                        List.of()));
  }

  @Override
  public String help() {
    return "";
  }

  @Override
  public Support support() {
    return Support.REAL;
  }

  @Override
  public Example example() {
    return new Example((index, random) -> index + random.nextGaussian());
  }

  /** A row has no density of its own. */
  @Override
  public Real logDensity(Row row) {
    return Real.ZERO;
  }

  @Override
  public @Nullable Real mean(Row row) {
    return null;
  }

  @Override
  public List<String> equations(List<String> categories) {
    return List.of("", INITIAL + "/");
  }

  @Override
  public List<Parameter> parameters(int categories) {
    return List.of(
        new Parameter("sigma_unit", Parameter.Kind.LOG),
        new Parameter("sigma_error", Parameter.Kind.SCALE),
        new Parameter("sigma_initial", Parameter.Kind.FURTHER_SCALE),
        new Parameter(CORRELATION, Parameter.Kind.PLAIN));
  }

  @Override
  public double[] start(double mean, double variance, int categories) {
    double log = 0.5 * Math.log(variance);
    return new double[] {mean, log - 1, log, 0, 0.3};
  }

  @Override
  public Joint joint() {
    return this;
  }

  @Override
  public Scope scope() {
    return Scope.UNIT;
  }

  /**
   * In units of the error: the log density without the unit effect, the sum of the residuals, the
   * effect's mean and variance given v, and the number of rows.
   */
  @Override
  public List<Real> summands(Row row, Real first) {
    Real error = row.y().minus(row.index()).times(row.further(2).negate().exp());
    Real v = row.input(INITIAL).minus(row.further(0)).times(row.further(3).negate().exp());
    Real ratio = row.further(1).minus(row.further(2)).exp();
    Real rho = row.further(4);
    return List.of(
        Laws.logNormalDensity(error)
            .minus(row.further(2))
            .plus(first.times(Laws.logNormalDensity(v).minus(row.further(3)))),
        error,
        first.times(rho.times(ratio).times(v)),
        first.times(ratio.square().times(rho.square().not())),
        Real.ONE);
  }

  @Override
  public Real log(List<Real> sums) {
    Real mean = sums.get(2);
    Real inflation = sums.get(4).times(sums.get(3)).plus(1);
    Real left = sums.get(1).minus(sums.get(4).times(mean));
    return sums.get(0)
        .plus(
            mean.times(sums.get(1).plus(left))
                .plus(sums.get(3).times(left.square()).over(inflation))
                .minus(inflation.log())
                .times(0.5));
  }
}
