package org.panelstream.internal.gpu;

import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.bias.EquationSums;
import org.panelstream.internal.estimator.bias.LeadingBias;
import org.panelstream.internal.estimator.bias.SimulatedPanel;
import org.panelstream.internal.estimator.classes.MixtureLikelihood;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.linear.CoMoments;
import org.panelstream.internal.sum.Query;

/**
 * How the device sums a query: which rows it reads, and the recipes that each add to the summary.
 */
record Plan(RowSource source, boolean resampled, List<Recipe> recipes) {
  /** The row table grows with the square of a density's arguments. */
  private static final int MOST_ARGUMENTS = 12;

  /** The dynamic shared memory that every device gives a block without being asked. */
  private static final int MOST_SHARED_BYTES = 48 * 1024;

  /** Returns null if there is no kernel for a query. */
  static @Nullable Plan of(Query query) {
    Design design = query.design();
    SimulatedPanel drawn = query instanceof SimulatedPanel panel ? panel : null;
    // Resident rows have no levels and no trends.
    List<Recipe> recipes =
        design.absorbed().isEmpty() && design.trends().isEmpty()
            ? recipes(drawn == null ? query : drawn.at())
            : List.of();
    return recipes.isEmpty()
        ? null
        : new Plan(
            RowSource.of(design, drawn == null ? null : drawn.rows()),
            design.resample() != 0,
            recipes);
  }

  private static List<Recipe> recipes(Query query) {
    if (query instanceof CoMoments moments) {
      return List.of(new CoMomentsRecipe(moments));
    }
    if (query instanceof Likelihood likelihood && fits(likelihood)) {
      return recipes(likelihood);
    }
    if (query instanceof LeadingBias bias && fits(bias.at())) {
      return List.of(new LeadingBiasRecipe(bias, Likelihood.SCORE, true));
    }
    if (query instanceof EquationSums sums
        && sums.equations().stream()
            .allMatch(equation -> equation instanceof LeadingBias && fits(equation.at()))) {
      int count = sums.equations().size();
      return IntStream.range(0, count)
          .<Recipe>mapToObj(
              e ->
                  new LeadingBiasRecipe(
                      (LeadingBias) sums.equations().get(e), e * sums.width() / count, false))
          .toList();
    }
    if (query instanceof MixtureLikelihood mixture
        && mixture.layout().coefficients() > 0
        && mixture.layout().covariates().isEmpty()
        && query.design().density().isPlain()
        && DeviceTape.fits(query.design().density())) {
      return IntStream.range(0, mixture.points().size())
          .<Recipe>mapToObj(point -> new MixtureRecipe(mixture, point))
          .toList();
    }
    return List.of();
  }

  private static boolean fits(Likelihood likelihood) {
    Density density = likelihood.design().density();
    return !likelihood.hasUnitBlocks()
        && !likelihood.columns().isEmpty()
        && density.arguments() <= MOST_ARGUMENTS
        && DeviceTape.fits(density);
  }

  private static List<Recipe> recipes(Likelihood likelihood) {
    Likelihood.Effect effect = likelihood.effect();
    if (effect instanceof Likelihood.Effect.Own) {
      return effect instanceof Likelihood.Effect.Joined ? JointRecipe.of(likelihood) : List.of();
    }
    if (effect instanceof Likelihood.Effect.Simulated simulated
        && likelihood.design().form() == Design.RowForm.CHOICES) {
      return List.of(new MixedLogitRecipe(likelihood, simulated));
    }
    if (effect instanceof Likelihood.Effect.Simulated simulated) {
      SimulatedRecipe recipe = new SimulatedRecipe(likelihood, simulated);
      return likelihood.design().density().isPlain()
              && 8 * Recipe.BLOCK * (recipe.accumulators() + 1) <= MOST_SHARED_BYTES
          ? List.of(recipe)
          : List.of();
    }
    if (effect instanceof Likelihood.Effect.Integrated integrated) {
      return List.of(new QuadratureRecipe(likelihood, integrated.nodes()));
    }
    if (effect instanceof Likelihood.Effect.Conditioned) {
      return List.of(new ConditionalRecipe(likelihood));
    }
    return effect instanceof Likelihood.Effect.GammaMixed
        ? List.of()
        : List.of(new BlockHessianRecipe(likelihood));
  }
}
