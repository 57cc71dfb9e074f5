package org.panelstream.internal.linear;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.internal.algebra.ConjugateGradients;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.sum.Numbers;
import org.panelstream.internal.sum.Sums;

/**
 * The effects of absorbed factors on every column, and the degrees of freedom that they take.
 *
 * <p>Few levels are eliminated exactly (Wansbeek and Kapteyn 1989). Many take conjugate gradients,
 * preconditioned by the levels' weights and started from the last solution.
 *
 * @param rank the parameters that the factors add to the unit effects, or to nothing
 * @param unnestedRank the same for the factors whose levels are not each within one unit
 */
record Absorption(Numbers effects, long rank, long unnestedRank, boolean converged) {
  static final Absorption NONE = new Absorption(Numbers.NONE, 0, 0, true);

  private static final int MOST_EXACT_LEVELS = 300;
  private static final int MOST_ITERATIONS = 5000;

  /** The share of a column's sum of squares that the factors may leave unexplained by error. */
  private static final double TOLERANCE = 1e-22;

  /**
   * Solves for the effects.
   *
   * @param origin with no anchor; its effects, if any, are the starting values
   */
  static Absorption solve(Sums sums, Design design, Origin origin, boolean within) {
    int levels = design.absorbedLevels();
    boolean exact = levels <= MOST_EXACT_LEVELS;
    Origin start =
        exact || origin.effects().size() != levels * (design.width() - 1)
            ? origin.withEffects(Numbers.NONE)
            : origin;
    LevelSums query = new LevelSums(design, start, within, Numbers.NONE, exact);
    double[] totals = sums.pass(query).totals();
    return exact ? eliminate(query, totals) : iterate(sums, query, totals);
  }

  private static Absorption eliminate(LevelSums query, double[] totals) {
    int levels = query.design().absorbedLevels();
    DMatrixRMaj matrix = Matrices.unpack(totals, query.matrixAt(), levels);
    double[] floors =
        Arrays.stream(totals, query.weightsAt(), query.unitsAt())
            .map(weight -> 1e-10 * weight)
            .toArray();
    OrderedCholesky factor =
        new OrderedCholesky(matrix, IntStream.range(0, levels).toArray(), floors);
    int[] kept = factor.kept();
    double[] effects = new double[query.weightsAt()];
    for (int c = 0; c < query.columns(); c++) {
      double[] solution =
          factor.solve(
              Matrices.select(Arrays.copyOfRange(totals, c * levels, (c + 1) * levels), kept));
      for (int i = 0; i < kept.length; i++) {
        effects[c * levels + kept[i]] = solution[i];
      }
    }
    int[] unnested =
        usedLevels(query, totals, true).stream().flatMapToInt(Arrays::stream).toArray();
    return new Absorption(
        Numbers.of(effects),
        kept.length,
        new OrderedCholesky(matrix, unnested, floors).rank(),
        true);
  }

  /** Returns each factor's levels that have rows, perhaps leaving out factors nested in units. */
  private static List<int[]> usedLevels(LevelSums query, double[] totals, boolean unnestedOnly) {
    List<int[]> factors = new ArrayList<>();
    int unitsAt = query.unitsAt();
    int first = 0;
    for (Design.Variable factor : query.design().absorbed()) {
      int[] used =
          IntStream.range(first, first + factor.levelCount())
              .filter(level -> totals[unitsAt + level] > 0)
              .toArray();
      if (!unnestedOnly || Arrays.stream(used).anyMatch(level -> totals[unitsAt + level] > 1)) {
        factors.add(used);
      }
      first += factor.levelCount();
    }
    return factors;
  }

  private static Absorption iterate(Sums sums, LevelSums query, double[] totals) {
    double[] inverseWeights =
        Arrays.stream(totals, query.weightsAt(), query.unitsAt())
            .map(weight -> weight > 0 ? 1 / weight : 0)
            .toArray();
    double[] targets =
        Arrays.stream(totals, query.squaresAt(), query.matrixAt())
            .map(squares -> TOLERANCE * squares)
            .toArray();
    ConjugateGradients solver =
        new ConjugateGradients(Arrays.copyOf(totals, query.weightsAt()), inverseWeights, targets);
    boolean converged =
        solver.run(
            direction ->
                sums.pass(
                        new LevelSums(
                            query.design(),
                            query.origin().withEffects(Numbers.NONE),
                            query.within(),
                            Numbers.of(direction),
                            false))
                    .totals(),
            MOST_ITERATIONS);
    Numbers start = query.origin().effects();
    double[] effects =
        start.size() == 0
            ? solver.solution()
            : Matrices.plus(solver.solution(), 1, start.toArray());
    return new Absorption(
        Numbers.of(effects), count(query, totals, false), count(query, totals, true), converged);
  }

  /** Counts one redundant level in each factor, which is exact when the factors are connected. */
  private static long count(LevelSums query, double[] totals, boolean unnestedOnly) {
    List<int[]> factors = usedLevels(query, totals, unnestedOnly);
    return factors.stream().mapToLong(used -> used.length - 1).sum()
        + (query.within() || factors.isEmpty() ? 0 : 1);
  }
}
