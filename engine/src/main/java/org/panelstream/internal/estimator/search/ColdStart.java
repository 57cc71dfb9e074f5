package org.panelstream.internal.estimator.search;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.panelstream.internal.algebra.Constraint;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.algebra.Spectrum;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.Parameter;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.likelihood.ColumnChoice;
import org.panelstream.internal.estimator.likelihood.Evaluation;
import org.panelstream.internal.estimator.likelihood.FurtherColumns;
import org.panelstream.internal.estimator.likelihood.Heterogeneity;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.Parameters;
import org.panelstream.internal.estimator.likelihood.Scales;
import org.panelstream.internal.estimator.linear.Moments;
import org.panelstream.internal.estimator.linear.NetMoments;
import org.panelstream.internal.estimator.linear.Regression;
import org.panelstream.internal.estimator.linear.Transform;
import org.panelstream.internal.inference.Restricted;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.optimise.Newton;

/** Where a search for a likelihood's maximum begins, whatever came before. */
final class ColdStart {
  /** A start need only be within about a standard error. */
  private static final double NEAR = 1;

  private static final int MOST_STEPS = 30;

  private ColdStart() {}

  static Likelihood of(
      Specification model, ColumnChoice.Columns columns, Heterogeneity heterogeneity) {
    Design design = columns.design();
    Density family = design.density();
    int[] kept = columns.kept();
    boolean intercept = kept.length > 0 && kept[0] == 0;
    Moments moments = columns.moments();
    double[] beta =
        new double[kept.length * (family.equations().size() - columns.further().size())];
    double[] start =
        family.start(
            columns.meanOutcome(),
            family.support().isLocation()
                ? Math.pow(columns.indexUnit(), 2)
                : moments.outcomeVariation() / moments.totalWeight());
    if (family.support().isLocation()) {
      NetMoments net = columns.net();
      Transform transform =
          model.effect() == UnitEffect.FIXED ? Transform.WITHIN : Transform.POOLED;
      beta =
          Matrices.select(
              new Regression(
                      moments, (net == null ? moments : net.moments()).matrix(transform), intercept)
                  .centredCoefficients(),
              kept);
      if (intercept) {
        beta[0] += columns.centres().get(moments.outcome());
      }
    } else if (intercept) {
      beta[0] = start[0] - moments.meanOffset();
    }
    for (FurtherColumns further : columns.further()) {
      beta = Matrices.concat(beta, further.start());
      for (int p = 1; p < start.length; p++) {
        start[p] =
            family.parameters().get(p - 1).kind() == Parameter.Kind.FURTHER_SCALE
                ? Math.log(further.spread())
                : start[p];
      }
    }
    boolean byRow =
        model.vcov() == Vcov.HETERO || model.vcov() == Vcov.OPG || model.vcov().poolsRows();
    return new Likelihood(
        design,
        heterogeneity.effect(),
        Arrays.stream(kept).boxed().toList(),
        columns.centres(),
        Numbers.of(
            Matrices.concat(
                beta, Arrays.copyOfRange(start, 1, start.length), heterogeneity.start())),
        Numbers.NONE,
        byRow && !heterogeneity.isIntegrated());
  }

  /** Returns a start under the model's restrictions. */
  static Likelihood restricted(Specification model, Likelihood start, Scales scales) {
    if (!model.options().has(CommonOptions.RESTRICT)) {
      return start;
    }
    Parameters parameters = new Parameters(start);
    int[] coefficients = IntStream.range(0, parameters.coefficients()).toArray();
    Constraint constraint =
        Restricted.on(model, parameters.names().subList(0, coefficients.length))
            .through(
                Matrices.times(
                    Matrices.selector(coefficients, start.theta().size()), parameters.uncentring()),
                new double[coefficients.length]);
    return feasible(start.with(constraint), scales);
  }

  /** Returns the point that meets a query's restrictions and changes the indices least. */
  static Likelihood feasible(Likelihood query, Scales scales) {
    return query.constraint().count() == 0
        ? query
        : query.at(
            query
                .constraint()
                .impose(query.theta().toArray(), Spectrum.uphillInverse(scales.products())),
            Numbers.NONE);
  }

  /**
   * Fits the model with no correlation and one scale first, since those can have other maxima far
   * from there.
   */
  static Likelihood simplerFirst(
      Likelihood start, Scales scales, Function<Likelihood, Evaluation> evaluator) {
    Parameters parameters = new Parameters(start);
    List<Design.Equation> equations = start.design().equations();
    boolean scaled =
        equations.size() > 1
            && !equations.get(1).intercept()
            && !start.design().variables().contains(equations.get(1).outcome());
    int[] later =
        IntStream.concat(
                parameters.ofKind(Parameter.Kind.CORRELATION),
                IntStream.range(0, parameters.coefficients())
                    .filter(j -> scaled && parameters.argument(j) == 1))
            .toArray();
    if (later.length == 0) {
      return start;
    }
    Constraint held = start.constraint();
    for (int j : later) {
      held = held.holding(j, start.theta().size(), 0);
    }
    LikelihoodIterate at =
        LikelihoodIterate.of(evaluator.apply(start.with(held)), scales, false, evaluator);
    for (int step = 0; step < MOST_STEPS && at.isFinite() && at.slope() > NEAR; step++) {
      LikelihoodIterate next =
          Newton.backtrack(at, Math.min(1, Math.sqrt(at.rows() / at.indexChange())));
      if (next == null) {
        break;
      }
      at = next;
    }
    return start.at(at.at().theta, Numbers.NONE);
  }
}
