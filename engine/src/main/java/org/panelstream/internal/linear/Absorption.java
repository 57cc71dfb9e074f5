package org.panelstream.internal.linear;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.algebra.ConjugateGradients;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.sum.Numbers;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;

/**
 * The effects of absorbed factors on every column, and the degrees of freedom that they take.
 *
 * <p>Few levels are eliminated exactly (Wansbeek and Kapteyn 1989). Many take conjugate gradients,
 * preconditioned by the levels' weights and started from the last solution.
 *
 * @param rank the parameters that the factors add to the unit effects, or to nothing
 * @param unnestedRank the same for the factors whose levels are not each within one unit
 * @param explained after exact elimination, what the factors take out of the columns' moments
 */
record Absorption(
    Numbers effects,
    long rank,
    long unnestedRank,
    boolean converged,
    @Nullable DMatrixRMaj explained) {
  static final Absorption NONE = new Absorption(Numbers.NONE, 0, 0, true, null);

  private static final int MOST_EXACT_LEVELS = 300;
  private static final int MOST_ITERATIONS = 5000;

  /** The share of a column's sum of squares that the factors may leave unexplained by error. */
  private static final double TOLERANCE = 1e-22;

  /** Returns the query whose value {@link #solve} needs. */
  static LevelSums query(Design design, Origin origin, boolean within) {
    return new LevelSums(
        design, origin, within, Numbers.NONE, design.absorbedLevels() <= MOST_EXACT_LEVELS);
  }

  /**
   * Solves for the effects.
   *
   * @param last the effects to start iterating from, or none
   */
  static Absorption solve(Sums sums, LevelSums query, Summary summary, Numbers last) {
    if (query.withMatrix()) {
      return eliminate(query, summary.totals());
    }
    LevelSums from = query(query.design(), query.origin().withEffects(last), query.within());
    return iterate(sums, from, last.size() == 0 ? summary : sums.pass(from));
  }

  private static Absorption eliminate(LevelSums query, double[] totals) {
    int levels = query.design().absorbedLevels();
    DMatrixRMaj matrix = Matrices.unpack(totals, query.matrixAt(), levels);
    double[] floors = new double[levels];
    Arrays.setAll(
        floors,
        level ->
            totals[query.unitsAt() + level] > 0
                ? 1e-10 * totals[query.weightsAt() + level]
                : Double.POSITIVE_INFINITY);
    OrderedCholesky factor =
        new OrderedCholesky(matrix, IntStream.range(0, levels).toArray(), floors);
    int[] kept = factor.kept();
    DMatrixRMaj products =
        DMatrixRMaj.wrap(
            query.columns(),
            levels,
            Arrays.copyOfRange(totals, query.productsAt(), query.weightsAt()));
    DMatrixRMaj effects = products.createLike();
    for (int c = 0; c < query.columns(); c++) {
      double[] solution =
          factor.solve(
              Matrices.select(
                  Arrays.copyOfRange(products.data, c * levels, (c + 1) * levels), kept));
      for (int i = 0; i < kept.length; i++) {
        effects.set(c, kept[i], solution[i]);
      }
    }
    DMatrixRMaj explained = new DMatrixRMaj(query.columns() + 1, query.columns() + 1);
    CommonOps_DDRM.insert(
        Matrices.times(effects, CommonOps_DDRM.transpose(products, null)), explained, 1, 1);
    int[] unnested =
        usedLevels(query, totals, true).stream().flatMapToInt(Arrays::stream).toArray();
    return new Absorption(
        Numbers.of(effects.data),
        kept.length,
        new OrderedCholesky(matrix, unnested, floors).rank(),
        true,
        explained);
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

  private static Absorption iterate(Sums sums, LevelSums query, Summary summary) {
    double[] totals = summary.totals();
    DMatrixRMaj squares =
        new Moments(query.moments(), summary)
            .matrix(query.within() ? Transform.WITHIN : Transform.POOLED);
    double[] inverseWeights =
        Arrays.stream(totals, query.weightsAt(), query.unitsAt())
            .map(weight -> weight > 0 ? 1 / weight : 0)
            .toArray();
    double[] targets =
        IntStream.rangeClosed(1, query.columns())
            .mapToDouble(c -> TOLERANCE * squares.get(c, c))
            .toArray();
    ConjugateGradients solver =
        new ConjugateGradients(
            Arrays.copyOfRange(totals, query.productsAt(), query.weightsAt()),
            inverseWeights,
            targets);
    boolean converged =
        solver.run(
            direction -> {
              LevelSums product =
                  new LevelSums(
                      query.design(),
                      query.origin().withEffects(Numbers.NONE),
                      query.within(),
                      Numbers.of(direction),
                      false);
              return Arrays.copyOfRange(
                  sums.pass(product).totals(), query.productsAt(), query.weightsAt());
            },
            MOST_ITERATIONS);

    Numbers start = query.origin().effects();
    double[] effects =
        start.size() == 0
            ? solver.solution()
            : Matrices.plus(solver.solution(), 1, start.toArray());
    return new Absorption(
        Numbers.of(effects),
        count(query, totals, false),
        count(query, totals, true),
        converged,
        null);
  }

  /** Counts one redundant level in each factor, which is exact when the factors are connected. */
  private static long count(LevelSums query, double[] totals, boolean unnestedOnly) {
    List<int[]> factors = usedLevels(query, totals, unnestedOnly);
    return factors.stream().mapToLong(used -> used.length - 1).sum()
        + (query.within() || factors.isEmpty() ? 0 : 1);
  }
}
