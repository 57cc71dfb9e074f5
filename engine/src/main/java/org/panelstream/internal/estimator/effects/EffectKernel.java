package org.panelstream.internal.estimator.effects;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Triangles;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.calculus.Tape;
import org.panelstream.internal.calculus.TapeRunner;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.estimator.likelihood.FixedEffects;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.RowTerms;
import org.panelstream.internal.sum.Kernel;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.ScalarVectors;
import org.panelstream.internal.vector.Vectors;

/**
 * Computes {@link EffectSums}. The arguments a of a row's mean m are linear in the parameters, and
 * a change moves them by δ. The effect is m′δ, or m(a + δ₁) − m(a + δ₀) if it is discrete. A
 * parameter acts on it through a and through δ, and under fixed effects also through the unit's
 * own, which moves at the rate −H_αθ/H_αα.
 */
final class EffectKernel implements Kernel {
  private final EffectSums query;
  private final Vectors vectors;
  final RowTerms terms;
  private final @Nullable FixedEffects fixed;
  private final Arguments layout;

  private final ConditionalMean conditional;
  private final RowMean mean;
  private final double[] theta;

  /** For each contrast, the parameters whose columns it moves. */
  private final int[][] moved;

  /**
   * For each contrast from its first output on: those columns' slopes, or their changes at one end
   * and then the other.
   */
  private final TapeRunner columns;

  private final int[] firstOutput;

  /** Each parameter's column in the tile. */
  private final double[][] x;

  // In the current row.

  private final double[] regressors;
  private final double[] arguments;
  private final double[] shift;
  private final double[] changes;
  private final double[] pull;
  private final MeanExpansion[] here;
  private final MeanExpansion[] there;
  private double weight;
  private int current;

  /** The means in every row, where no random effect has to be integrated out. */
  private @Nullable TapeRunner everyRow;

  /** Each effect's value in the current row, and its derivative in the first index in the unit. */
  private final double[] effects;

  private final double[] unitPull;

  /** The unit's sum of each effect, and its weight. */
  private final double[] unitSums;

  private double unitWeight;

  EffectKernel(EffectSums query, Vectors vectors) {
    this.query = query;
    this.vectors = vectors;
    Likelihood at = query.at();
    terms = new RowTerms(at, vectors);
    fixed =
        at.effect() instanceof Likelihood.Effect.Profiled
            ? new FixedEffects(at, terms, vectors)
            : null;
    layout = new Arguments(at);
    Sources sources = new Sources(at.design());
    conditional =
        new ConditionalMean(
            terms.family,
            terms.width,
            layout.loadings > 0 && at.effect() instanceof Likelihood.Effect.Integrated
                ? vectors
                : new ScalarVectors());
    int means = conditional.count;
    mean =
        at.effect() instanceof Likelihood.Effect.Simulated simulated
                && layout.loadings > simulated.random().size()
            ? new SimulatedMean(conditional, means, layout, simulated, vectors)
            : new IntegratedMean(conditional, means, layout.loadings);
    theta = at.theta().toArray();
    moved =
        query.contrasts().stream()
            .map(contrast -> sources.dependents(contrast.source()))
            .map(
                dependents ->
                    IntStream.range(0, layout.parameters())
                        .filter(p -> dependents.contains(layout.column[p]))
                        .toArray())
            .toArray(int[][]::new);
    List<Real> values =
        IntStream.range(0, sources.variables().size()).mapToObj(Real::variable).toList();
    List<Real> outputs = new ArrayList<>();
    firstOutput = new int[moved.length];
    for (int c = 0; c < moved.length; c++) {
      Contrast contrast = query.contrasts().get(c);
      firstOutput[c] = outputs.size();
      for (int end : contrast.isDiscrete() ? List.of(contrast.to(), contrast.from()) : List.of(0)) {
        List<Real> set = new ArrayList<>(values);
        set.set(contrast.source(), Real.of(end));
        for (int p : moved[c]) {
          Real seen = sources.regressor(layout.column[p], values);
          outputs.add(
              contrast.isDiscrete()
                  ? sources.regressor(layout.column[p], set).minus(seen)
                  : seen.derivative(values.get(contrast.source())));
        }
      }
    }
    columns = new TapeRunner(Tape.of(values.size(), outputs), vectors);
    x = new double[layout.parameters()][];

    regressors = new double[x.length];
    changes = new double[x.length];
    arguments = new double[layout.count()];
    shift = new double[layout.count()];
    pull = new double[layout.count()];
    here = MeanExpansion.several(means, layout.count());
    there = MeanExpansion.several(means, layout.count());
    effects = new double[query.effects()];
    unitPull = new double[query.effects()];
    unitSums = new double[query.effects()];
  }

  /** Finds a tile's indices, and any fixed effects. */
  void load(Tile tile) {
    terms.load(tile);
    if (fixed != null) {
      fixed.profile(tile);
    }
    Arrays.setAll(x, p -> p < terms.x.length ? terms.x[p] : tile.column(layout.column[p]));
    Design design = query.design();
    columns.run(
        IntStream.range(query.at().design().equations().size(), design.equations().size())
            .mapToObj(e -> tile.column(design.outcomeColumn(e)))
            .toArray(double[][]::new),
        tile.rows());
  }

  /** Returns a row's effects with its first index moved. The query must be one without rates. */
  double[] valuesAt(Tile tile, int row, double indexShift) {
    loadRow(tile, row);
    arguments[0] += indexShift;
    evaluateRow(new double[0]);
    return effects.clone();
  }

  @Override
  public void add(Tile tile, Summary into) {
    double[] totals = into.totals();
    load(tile);
    everyRow =
        layout.loadings > 0
            ? null
            : conditional.evaluate(
                terms.density.arguments(fixed == null ? terms.base : terms.index, terms.given),
                tile.rows());
    for (int u = 0; u < tile.units(); u++) {
      mean.enter(tile, u);
      Arrays.fill(unitPull, 0);
      Arrays.fill(unitSums, 0);
      unitWeight = 0;
      for (int row = tile.starts()[u]; row < tile.starts()[u + 1]; row++) {
        loadRow(tile, row);
        evaluateRow(totals);
        totals[0] += weight;
        unitWeight += weight;
        for (int e = 0; e < effects.length; e++) {
          unitSums[e] += effects[e];
          totals[query.blockAt(e) + EffectSums.VALUE] += effects[e];
          totals[query.blockAt(e) + EffectSums.MASS] += Math.abs(effects[e]);
        }
      }
      if (fixed != null && query.withRates()) {
        addUnitEffect(
            tile.starts()[u], tile.starts()[u + 1], fixed.inverseInformation()[u], totals);
      }
    }
    if (query.withRates()) {
      vectors.gram(x, tile.weights(), tile.rows(), totals, query.gramAt());
    }
  }

  private void loadRow(Tile tile, int row) {
    double[] weights = tile.weights();
    weight = weights == null ? 1 : weights[row];
    current = row;
    arguments[0] = fixed == null ? terms.base[row] : terms.index[row];
    for (int a = 1; a < arguments.length; a++) {
      arguments[a] = a < layout.own ? terms.given[a - 1][row] : 0;
    }
    for (int p = 0; p < x.length; p++) {
      regressors[p] = x[p][row];
      arguments[layout.argument[p]] += p < terms.x.length ? 0 : theta[p] * regressors[p];
    }
    conditional.enter(tile, row);
  }

  /** Finds the effects, and adds their rates. */
  private void evaluateRow(double[] totals) {
    if (everyRow == null) {
      mean.evaluate(arguments, here);
    } else {
      conditional.read(everyRow, current, here);
    }
    Arrays.fill(effects, 0);
    for (int c = 0; c < moved.length; c++) {
      Contrast contrast = query.contrasts().get(c);
      if (contrast.isDiscrete()) {
        addEnd(c, firstOutput[c], weight, totals);
        addEnd(c, firstOutput[c] + moved[c].length, -weight, totals);
      } else {
        addSlope(c, totals);
      }
    }
  }

  private void addSlope(int contrast, double[] totals) {
    Arrays.fill(shift, 0);
    for (int i = 0; i < moved[contrast].length; i++) {
      int p = moved[contrast][i];
      changes[i] = columns.output(firstOutput[contrast] + i)[current];
      shift[layout.argument[p]] += theta[p] * changes[i];
    }
    for (int c = 0; c < here.length; c++) {
      effects[c * moved.length + contrast] = weight * Matrices.dot(here[c].slopes, shift);
      for (int a = 0; a < pull.length; a++) {
        pull[a] = Matrices.dot(here[c].curvatures[a], shift);
      }
      addRates(c, contrast, weight, pull, here[c].slopes, totals);
    }
  }

  /** Adds a multiple of the mean with one source set to a value. */
  private void addEnd(int contrast, int output, double factor, double[] totals) {
    boolean moves = false;
    System.arraycopy(arguments, 0, shift, 0, shift.length);
    for (int i = 0; i < moved[contrast].length; i++) {
      int p = moved[contrast][i];
      changes[i] = columns.output(output + i)[current];
      shift[layout.argument[p]] += theta[p] * changes[i];
      moves |= changes[i] != 0;
    }
    if (moves) {
      mean.evaluate(shift, there);
    }
    MeanExpansion[] means = moves ? there : here;
    for (int c = 0; c < means.length; c++) {
      effects[c * moved.length + contrast] += factor * means[c].value;
      // The row's own slopes cancel between the two ends, so they are kept out of the sums.
      for (int a = 0; a < pull.length; a++) {
        pull[a] = means[c].slopes[a] - here[c].slopes[a];
      }
      if (moves) {
        addRates(c, contrast, factor, pull, means[c].slopes, totals);
      }
    }
  }

  private void addRates(
      int category,
      int contrast,
      double factor,
      double[] byArgument,
      double[] byChange,
      double[] totals) {
    if (!query.withRates()) {
      return;
    }
    int effect = category * moved.length + contrast;
    int at = query.blockAt(effect);
    for (int p = 0;
        p < regressors.length && conditional.shape != ConditionalMean.Shape.LINEAR;
        p++) {
      totals[at + EffectSums.RATES + p] += factor * byArgument[layout.argument[p]] * regressors[p];
    }
    for (int i = 0; i < moved[contrast].length; i++) {
      int p = moved[contrast][i];
      totals[at + EffectSums.RATES + p] += factor * byChange[layout.argument[p]] * changes[i];
      totals[at + EffectSums.CHANGE] += weight * Math.abs(changes[i]);
    }
    unitPull[effect] += factor * byArgument[0];
  }

  private void addUnitEffect(int from, int to, double inverse, double[] totals) {
    double squares = 0;
    for (int row = from; row < to; row++) {
      squares += terms.score[row] * terms.score[row];
    }
    for (int p = 0; p < x.length; p++) {
      double rate = 0;
      double products = 0;
      double score = 0;
      for (int row = from; row < to; row++) {
        score += terms.score(p)[row] * x[p][row];
        rate -= inverse * terms.informations[terms.cross(p)][row] * x[p][row];
        products += terms.score[row] * terms.score(p)[row] * x[p][row];
      }
      for (int e = 0; e < unitPull.length; e++) {
        int at = query.blockAt(e) + EffectSums.RATES + p;
        totals[at] += unitPull[e] * rate;
        totals[at + theta.length] += unitPull[e] * inverse * (products + rate * squares);
        totals[at + 2 * theta.length] += unitSums[e] * score;
        totals[at + 3 * theta.length] += unitWeight * score;
      }
    }
    for (int e = 0; e < unitPull.length; e++) {
      double share = unitPull[e] * inverse;
      totals[query.blockAt(e) + EffectSums.MODEL_NOISE] += share * unitPull[e];
      totals[query.blockAt(e) + EffectSums.ROW_NOISE] += share * share * squares;
      Triangles.addOuter(
          new double[] {unitSums[e], unitWeight},
          totals,
          query.blockAt(e) + EffectSums.UNIT_SQUARES);
    }
  }
}
