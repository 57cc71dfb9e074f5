package org.panelstream.internal.gpu;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.panelstream.internal.estimator.likelihood.HaltonDraws;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.Vectors;

/** The host's side of {@code mixed_logit.cuh}. */
final class MixedLogitRecipe extends LikelihoodRecipe {
  private final Likelihood.Effect.Simulated effect;

  MixedLogitRecipe(Likelihood query, Likelihood.Effect.Simulated effect) {
    super(query);
    this.effect = effect;
  }

  @Override
  public String kernel() {
    return "mixed_logit";
  }

  @Override
  public int team(int length) {
    return effect.draws() >= BLOCK ? BLOCK : WARP;
  }

  @Override
  public double operations(int length) {
    return effect.draws() * (200 + 4.0 * size * size);
  }

  @Override
  public Setup setup() {
    int[][] loadings = effect.loadings();
    int m = effect.random().size();
    return new Setup(
        0,
        parameters(
            IntStream.range(0, size)
                .mapToDouble(j -> j < k ? j : effect.random().get(loadings[j - k][0]))
                .toArray(),
            IntStream.range(0, size).mapToDouble(j -> j < k ? 0 : loadings[j - k][1] + 1).toArray(),
            Arrays.stream(HaltonDraws.points(effect.seed(), m, effect.draws()))
                .flatMapToDouble(points -> Arrays.stream(points, 0, effect.draws()))
                .toArray()),
        k,
        1,
        k,
        size,
        effect.draws(),
        m,
        flags(),
        effect.seed());
  }

  @Override
  public int width(Tables.By table, int longest) {
    return switch (table) {
      case ROW -> 1;
      case POINT -> 2 * size + 1 + effect.random().size() + Vectors.triangle(size);
      case UNIT -> SCORE + size + Vectors.triangle(size);
    };
  }

  @Override
  public void reduce(Tables tables, UnitList units, int first, Summary into) {
    reduceUnits(tables, into.totals(), 0, sums -> {});
    tables.sums(
        new Tables.Columns(SCORE + size, Vectors.triangle(size)),
        sums -> Recipe.add(sums, 0, sums.length, into.totals(), query.informationAt()));
    subtractInformation(tables, Tables.By.POINT, new Tables.Columns(0, size), 0, into.totals());
  }
}
