package org.panelstream.internal.estimator.frontier;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.stream.IntStream;
import org.panelstream.Estimate;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.estimator.linear.LinearEstimator;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Predictor;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.store.Rows;
import org.panelstream.internal.sum.Kernel;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.vector.Vectors;

/**
 * Schmidt and Sickles (1984): fixed effects by least squares, and each unit's efficiency against
 * the best unit's effect.
 */
final class FixedFrontier implements Estimator {
  private final LinearEstimator within;
  private final int sign;

  FixedFrontier(Specification model) {
    within = new LinearEstimator(model);
    sign = model.get(Frontier.COST) ? -1 : 1;
  }

  @Override
  public void estimate(Task task) {
    within.estimate(task);
    Predictor effects = requireNonNull(task.report().predictor());
    SortedMap<Level, double[]> bins = task.sums().pass(new Levels(effects, sign)).groups();
    double best = bins.lastKey().number();
    double total =
        bins.entrySet().stream()
            .mapToDouble(bin -> bin.getValue()[1] * Math.exp(bin.getKey().number() - best))
            .sum();
    task.report()
        .fit(Estimate.FitStatistic.MEAN_EFFICIENCY, total / (double) task.report().sample().rows());
    task.report().predictor(new Relative(effects, sign, best));
  }

  /** For each tile's best effect, the sum over the tile's rows of their efficiency against it. */
  public record Levels(Predictor effects, int sign) implements Query {
    @Override
    public Design design() {
      return effects.design();
    }

    @Override
    public Kernel kernel(Vectors vectors) {
      Predictor.Rows rows = effects.rows(vectors);
      return (tile, into) -> {
        double[] own = new double[tile.units()];
        rows.predict(tile, new double[tile.rows()], own);
        Arrays.stream(own)
            .map(effect -> sign * effect)
            .max()
            .ifPresent(
                best -> {
                  double[] block = into.group(Level.of(best), 2);
                  block[0]++;
                  IntStream.range(0, own.length)
                      .forEach(u -> block[1] += tile.length(u) * Math.exp(sign * own[u] - best));
                });
      };
    }
  }

  /** Gives efficiencies in the place of effects. */
  public record Relative(Predictor effects, int sign, double best) implements Predictor {
    @Override
    public Design design() {
      return effects.design();
    }

    @Override
    public boolean hasUnitEffects() {
      return true;
    }

    @Override
    public List<String> effectNames() {
      return List.of("efficiency");
    }

    @Override
    public Rows rows(Vectors vectors) {
      Rows rows = effects.rows(vectors);
      return (tile, fitted, own) -> {
        rows.predict(tile, fitted, own);
        Arrays.setAll(own, u -> Math.exp(sign * own[u] - best));
      };
    }
  }
}
