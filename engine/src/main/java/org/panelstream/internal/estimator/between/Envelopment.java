package org.panelstream.internal.estimator.between;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hipparchus.optim.MaxIter;
import org.hipparchus.optim.PointValuePair;
import org.hipparchus.optim.linear.LinearConstraint;
import org.hipparchus.optim.linear.LinearConstraintSet;
import org.hipparchus.optim.linear.LinearObjectiveFunction;
import org.hipparchus.optim.linear.NonNegativeConstraint;
import org.hipparchus.optim.linear.PivotSelectionRule;
import org.hipparchus.optim.linear.Relationship;
import org.hipparchus.optim.linear.SimplexSolver;
import org.hipparchus.optim.nonlinear.scalar.GoalType;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Predictor;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.store.Rows;
import org.panelstream.internal.sum.GatheredRows;
import org.panelstream.internal.vector.Vectors;

/**
 * Data envelopment analysis: the share of its inputs with which a mix of its period's rows makes a
 * row's output.
 */
final class Envelopment implements Estimator {
  static final Option<Returns> RETURNS =
      Option.choice("returns", Returns.VARIABLE, "The returns to scale of the envelope.");

  private static final double SLACK = 1e-9;

  enum Returns {
    VARIABLE,
    CONSTANT
  }

  private final Specification model;

  Envelopment(Specification model) {
    this.model = model;
  }

  /** Gives each row's efficiency as its fitted value, and each unit's mean. */
  private record Scores(Design design, Map<String, double[]> byUnit) implements Predictor {
    @Override
    public boolean hasUnitEffects() {
      return true;
    }

    @Override
    public List<String> effectNames() {
      return List.of("efficiency");
    }

    @Override
    public boolean fitsOutcome() {
      return false;
    }

    @Override
    public Rows rows(Vectors vectors) {
      return (tile, fitted, effects) -> {
        for (int u = 0; u < tile.units(); u++) {
          double[] own = byUnit.getOrDefault(tile.label(u), new double[0]);
          for (int t = 0; t < tile.length(u); t++) {
            fitted[tile.starts()[u] + t] = own.length == tile.length(u) ? own[t] : Double.NaN;
          }
          effects[u] = Arrays.stream(own).average().orElse(Double.NaN);
        }
      };
    }
  }

  @Override
  public void estimate(Task task) {
    Design design = model.keys().time() == null ? task.design() : task.design().withTimes();
    GatheredRows rows = GatheredRows.of(task.sums(), design);
    task.screen().accept(rows.summary());
    int outcome = design.outcomeColumn();
    double[] means =
        IntStream.rangeClosed(0, outcome)
            .mapToDouble(
                j ->
                    Math.max(
                        Double.MIN_NORMAL,
                        Arrays.stream(rows.columns()[j], 0, rows.rows()).average().orElseThrow()))
            .toArray();
    double free = model.get(RETURNS) == Returns.VARIABLE ? 1 : 0;
    // A row's profit is the product of this with the prices: of a free constant's two parts, the
    // inputs and the output.
    IntFunction<double[]> points =
        row -> {
          if (IntStream.rangeClosed(1, outcome).anyMatch(j -> rows.columns()[j][row] < 0)
              || design.columnsOf(0).allMatch(j -> rows.columns()[j][row] == 0)) {
            throw PanelException.data(
                "method dea needs amounts that are not negative, and some input, unlike those of "
                    + model.keys().unit()
                    + " "
                    + rows.units().get(rows.unitOf(row)));
          }
          return Matrices.concat(
              new double[] {free, -free},
              IntStream.rangeClosed(1, outcome)
                  .mapToDouble(j -> (j == outcome ? 1 : -1) * rows.columns()[j][row] / means[j])
                  .toArray());
        };
    double[] scores = new double[rows.rows()];
    for (List<Integer> period : rows.byTime()) {
      double[][] peers = period.stream().map(points::apply).toArray(double[][]::new);
      List<Double> own = task.sums().workers().map(peers.length, i -> efficiency(peers[i], peers));
      IntStream.range(0, peers.length).forEach(i -> scores[period.get(i)] = own.get(i));
    }
    task.report()
        .fit(Estimate.FitStatistic.MEAN_EFFICIENCY, Arrays.stream(scores).average().orElseThrow());
    task.report()
        .predictor(
            new Scores(
                design,
                IntStream.range(0, rows.units().size())
                    .boxed()
                    .collect(Collectors.toMap(rows.units()::get, u -> rows.of(u, scores)))));
  }

  /**
   * Finds the prices that flatter a row most while no peer makes a profit. Few peers bind, so the
   * most profitable is added until none is left.
   */
  private static double efficiency(double[] own, double[][] peers) {
    Job.checkCancelled();
    double[] cost =
        IntStream.range(0, own.length)
            .mapToDouble(j -> j < 2 || j == own.length - 1 ? 0 : -own[j])
            .toArray();
    List<LinearConstraint> constraints =
        new ArrayList<>(
            List.of(
                new LinearConstraint(cost, Relationship.LEQ, 1),
                new LinearConstraint(own, Relationship.LEQ, 0)));
    Set<Integer> binding = new HashSet<>();
    while (true) {
      PointValuePair prices =
          new SimplexSolver(10 * SLACK, 10, SLACK)
              .optimize(
                  MaxIter.unlimited(),
                  new LinearObjectiveFunction(Matrices.plus(own, 1, cost), 0),
                  new LinearConstraintSet(constraints),
                  GoalType.MAXIMIZE,
                  new NonNegativeConstraint(true),
                  PivotSelectionRule.BLAND);
      int best = -1;
      double most = SLACK;
      for (int i = 0; i < peers.length; i++) {
        double profit = Matrices.dot(peers[i], prices.getPointRef());
        best = profit > most ? i : best;
        most = Math.max(most, profit);
      }
      if (best < 0 || !binding.add(best)) {
        return Math.min(1, prices.getValue());
      }
      constraints.add(new LinearConstraint(peers[best], Relationship.LEQ, 0));
    }
  }
}
