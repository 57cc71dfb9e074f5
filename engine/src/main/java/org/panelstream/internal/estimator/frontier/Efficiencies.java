package org.panelstream.internal.estimator.frontier;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.calculus.Tape;
import org.panelstream.internal.calculus.TapeRunner;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.estimator.likelihood.JointKernel;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.RowTerms;
import org.panelstream.internal.model.Predictor;
import org.panelstream.internal.store.Rows;
import org.panelstream.internal.sum.Kernel;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.Vectors;

/**
 * Each row's efficiency. The totals are the rows' weight and its product with that; a unit's effect
 * is the mean over its rows.
 */
public record Efficiencies(Likelihood at) implements Query, Predictor {

  @Override
  public Design design() {
    return at.design();
  }

  @Override
  public int width() {
    return 2;
  }

  @Override
  public double[] magnitudes(Summary summary) {
    return summary.totals().clone();
  }

  @Override
  public boolean hasUnitEffects() {
    return true;
  }

  @Override
  public List<String> effectNames() {
    return List.of("efficiency");
  }

  /** Returns what gives a tile's efficiencies, and leaves its frontier in the terms. */
  private Function<Tile, double[]> evaluator(RowTerms terms, Vectors vectors) {
    Frontier family = (Frontier) terms.family.family();
    Row row = terms.family.row();
    int own = 1 + terms.family.inputs().size() + terms.family.arguments();
    List<Real> summands = family.summands(row, Real.ONE);
    JointKernel units = family.joint() == null ? null : new JointKernel(at, vectors);
    TapeRunner runner =
        new TapeRunner(
            Tape.of(
                own + summands.size(),
                List.of(
                    family.efficiency(
                        row,
                        units == null
                            ? summands
                            : IntStream.range(own, own + summands.size())
                                .mapToObj(Real::variable)
                                .toList()))),
            vectors);
    return tile -> {
      terms.load(tile);
      double[][] variables =
          Vectors.columns(own + summands.size(), units == null ? 0 : tile.rows());
      for (int m = 0; units != null && m < summands.size(); m++) {
        int groups = m == 0 ? units.load(tile) : tile.units();
        vectors.addPerUnit(variables[0], units.sums[m], tile.starts(), groups, variables[own + m]);
      }
      IntStream.range(0, own).forEach(v -> variables[v] = terms.variable(tile, v));
      return runner.run(variables, tile.rows()).output(0);
    };
  }

  @Override
  public Kernel kernel(Vectors vectors) {
    Function<Tile, double[]> efficiencies = evaluator(new RowTerms(at, vectors), vectors);
    return (tile, into) -> {
      double[] weights = Objects.requireNonNullElse(tile.weights(), tile.column(0));
      into.totals()[0] += vectors.sum(weights, tile.rows());
      into.totals()[1] += vectors.dot(weights, efficiencies.apply(tile), tile.rows());
    };
  }

  @Override
  public Rows rows(Vectors vectors) {
    RowTerms terms = new RowTerms(at, vectors);
    Function<Tile, double[]> efficiencies = evaluator(terms, vectors);
    return (tile, fitted, effects) -> {
      double[] values = efficiencies.apply(tile);
      System.arraycopy(terms.base, 0, fitted, 0, tile.rows());
      Arrays.setAll(
          effects,
          u ->
              Arrays.stream(values, tile.starts()[u], tile.starts()[u + 1])
                  .average()
                  .orElseThrow());
    };
  }
}
