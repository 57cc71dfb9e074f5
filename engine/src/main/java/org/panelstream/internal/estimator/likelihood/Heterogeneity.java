package org.panelstream.internal.estimator.likelihood;

import java.util.List;
import java.util.Objects;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.option.Option;

/**
 * How units differ, as the coordinator sees it: the parameters that follow the coefficients, where
 * they start, and how they are reported. The defaults are those of a model that has none.
 */
public interface Heterogeneity {
  Option<Integer> NODES = Option.integer("nodes", 2, 128, "Quadrature nodes.").orElse(12);
  Option<Mixing> MIXING =
      Option.choice("mixing", Mixing.NORMAL, "The distribution of the random effect.");
  Option<List<String>> RANDOM =
      Option.terms("random", "The terms whose coefficients vary, with 1 for the intercept.");
  Option<Boolean> CORRELATED =
      Option.flag("correlated", "Let the random coefficients be correlated.");
  Option<Integer> DRAWS =
      Option.integer(
              "draws",
              2,
              1_000_000,
              "Random draws: Halton points for each unit, or Krinsky and Robb's.")
          .orElse(500);

  /** The distribution of a random effect. */
  enum Mixing {
    NORMAL,
    /** A factor with mean 1 on a count's mean, which integrates in closed form. */
    GAMMA
  }

  static Heterogeneity of(Specification model, ColumnChoice.Columns columns) {
    RandomIntercept normal =
        new RandomIntercept(model.get(NODES), columns.scales().rows(), columns.indexUnit());
    if (columns.design().density().family().joint() != null
        && model.effect() != UnitEffect.RANDOM_COEFFICIENTS) {
      return Likelihood.Effect.Joined::new;
    }
    return switch (model.effect()) {
      case RANDOM ->
          RandomParameters.isInEveryEquation(model.density())
              ? new RandomParameters(model, columns, List.of("1"), model.get(DRAWS))
              : model.get(MIXING) == Mixing.GAMMA
                  ? new GammaEffect(
                      normal,
                      Objects.requireNonNull(model.family().gammaMixture()).parameters(0).get(0))
                  : normal;
      case CONDITIONED -> Likelihood.Effect.Conditioned::new;
      case RANDOM_COEFFICIENTS ->
          new RandomParameters(model, columns, model.get(RANDOM), model.get(DRAWS));
      case FIXED -> Likelihood.Effect.Profiled::new;
      default -> Likelihood.Effect.Ignored::new;
    };
  }

  Likelihood.Effect effect();

  /**
   * Tells whether the effect is integrated or conditioned out, so that only a whole unit has a
   * score.
   */
  default boolean isIntegrated() {
    return !names().isEmpty()
        || effect() instanceof Likelihood.Effect.Conditioned
        || effect() instanceof Likelihood.Effect.Own;
  }

  /** Tells whether the optimum found may depend on where the search starts. */
  default boolean hasLocalOptima() {
    return false;
  }

  default List<String> names() {
    return List.of();
  }

  default double[] start() {
    return new double[0];
  }

  /** Returns for each parameter the sum over rows of the index's squared rate of change. */
  default double[] squares() {
    return new double[0];
  }

  /** Returns by what share a step in these parameters changes the information. */
  default double relativeChange(double[] own, double[] step) {
    return 0;
  }

  /** Returns a better place to search from where the likelihood is not concave, or the same. */
  default double[] offBoundary(double[] own) {
    return own;
  }

  /** Returns the preferred one among parameters that describe the same distribution. */
  default double[] canonical(double[] own) {
    return own;
  }

  default void report(Report report, double[] own, DMatrixRMaj covariance) {}
}
