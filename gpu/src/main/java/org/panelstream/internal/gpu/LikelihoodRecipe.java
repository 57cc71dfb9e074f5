package org.panelstream.internal.gpu;

import java.util.Arrays;
import java.util.function.Consumer;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.likelihood.Likelihood;
import org.panelstream.internal.vector.Vectors;

/** The host's side of {@code likelihood.cuh}. */
abstract class LikelihoodRecipe implements Recipe {
  static final int PROFILED = 1;
  static final int SCORES_BY_ROW = 2;
  static final int WHITENED = 4;
  static final int CORRELATED = 8;

  /** The unit table starts with a column of ones, whose products with the others are their sums. */
  static final int SCORE = 1 + Likelihood.SCORE;

  final Likelihood query;
  final int k;
  final int size;

  LikelihoodRecipe(Likelihood query) {
    this.query = query;
    k = query.columns().size();
    size = query.theta().size();
  }

  final double[] parameters(double[]... own) {
    return Matrices.concat(
        query.columns().stream().mapToDouble(column -> column).toArray(),
        query.columns().stream().mapToDouble(query.centres()::get).toArray(),
        query.theta().toArray(),
        Arrays.copyOf(query.whitener().toArray(), size * size),
        Matrices.concat(own));
  }

  final int flags() {
    return (query.whitener().size() > 0 ? WHITENED : 0) | (query.scoresByRow() ? SCORES_BY_ROW : 0);
  }

  /**
   * Queues the scalars, the score and the units' outer products.
   *
   * @param more is given the sums of the score's columns and of so many after them
   */
  final void reduceUnits(Tables tables, double[] totals, int extra, Consumer<double[]> more) {
    tables.gram(
        Tables.By.UNIT,
        new Tables.Columns(0, SCORE + size + extra),
        gram -> {
          for (int j = 0; j < query.informationAt(); j++) {
            totals[j] += gram.get(0, 1 + j);
          }
          if (!query.scoresByRow()) {
            Recipe.addTriangle(1, gram, SCORE, size, totals, query.outerProductsAt());
          }
          more.accept(Arrays.copyOfRange(gram.data, SCORE, gram.numCols));
        });
  }

  /**
   * Queues a multiple of the Gram matrix of a table's first columns, as part of the information.
   */
  final void reduceInformation(
      Tables tables, Tables.By table, int columns, double factor, double[] totals) {
    tables.gram(
        table,
        new Tables.Columns(0, columns),
        gram -> Recipe.addTriangle(factor, gram, 0, columns, totals, query.informationAt()));
  }

  /** Returns where an entry of the information's lower triangle is in the totals. */
  final int information(int row, int column) {
    return query.informationAt() + Vectors.triangle(row) + column;
  }
}
