package org.panelstream.internal.gpu;

import java.util.Arrays;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.calculus.Tape;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.Parameters;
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
  final Parameters layout;

  /** The parameters that enter a row's density, and that density's arguments. */
  final int k;

  final int arguments;
  final int equations;
  final int size;

  LikelihoodRecipe(Likelihood query) {
    this.query = query;
    layout = new Parameters(query);
    k = layout.count();
    arguments = query.design().density().arguments();
    equations = query.design().density().equations().size();
    size = query.theta().size();
  }

  final double[] parameters(double[]... own) {
    return Matrices.concat(
        IntStream.range(0, k).mapToDouble(layout::column).toArray(),
        IntStream.range(0, k).map(layout::column).mapToDouble(query.centres()::get).toArray(),
        IntStream.range(0, k).mapToDouble(layout::argument).toArray(),
        query.theta().toArray(),
        Arrays.copyOf(query.whitener().toArray(), size * size),
        Matrices.concat(own));
  }

  /**
   * Returns the name of a kernel's version for this family. Tuned densities need fewer registers.
   */
  final String version(String name) {
    return isTuned() ? name : name + "_tape";
  }

  private boolean isTuned() {
    return query.design().density().family().tuned() != null;
  }

  /**
   * Returns the operations on a row of so many evaluations of the density and products with the
   * regressors, and of the information.
   */
  final double cost(int evaluations, int products) {
    int density =
        60
            + (isTuned()
                ? 0
                : 10 * query.design().density().tapes().expansion().code().length / Tape.WORDS);
    return (double) evaluations * density + 2.0 * k * (products + k * (1 + arguments));
  }

  /** Returns the setup of a kernel that draws nothing. */
  final Setup setup(int points, int flags, double[]... own) {
    return new Setup(
        0, parameters(own), query.columns().size(), equations, k, size, points, 0, flags, 0);
  }

  /**
   * Returns the row table's columns for the information: the regressors, and their weighted copies.
   */
  final int informationColumns() {
    return k * (1 + arguments);
  }

  /**
   * Returns its last columns: a value for each pair of arguments and for each argument, and the
   * indices.
   */
  final int scratchColumns() {
    return Vectors.triangle(arguments) + arguments + equations;
  }

  /**
   * Queues the rows' part of the information, of which each parameter's row is in its argument's
   * copy.
   */
  final void reduceRows(Tables tables, double[] totals) {
    tables.product(
        Tables.By.ROW,
        new Tables.Columns(0, k),
        new Tables.Columns(k, k * arguments),
        products -> {
          for (int i = 0; i < k; i++) {
            for (int j = 0; j <= i; j++) {
              totals[information(i, j)] += products.get(i, layout.argument(i) * k + j);
            }
          }
        });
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
   * Queues the Gram matrix of some columns, to be taken off the information from a parameter on.
   */
  final void subtractInformation(
      Tables tables, Tables.By table, Tables.Columns columns, int first, double[] totals) {
    tables.gram(
        table,
        columns,
        gram -> {
          for (int i = 0; i < columns.count(); i++) {
            for (int j = 0; j <= i; j++) {
              totals[information(first + i, first + j)] -= gram.get(i, j);
            }
          }
        });
  }

  /** Returns where an entry of the information's lower triangle is in the totals. */
  final int information(int row, int column) {
    return query.informationAt() + Vectors.triangle(row) + column;
  }

  /** Queues A′B + B′A for the information, where each has a column for every parameter. */
  final void addBothWays(Tables tables, Tables.By table, int a, int b, double[] totals) {
    tables.product(
        table,
        new Tables.Columns(a, size),
        new Tables.Columns(b, size),
        cross ->
            Recipe.addTriangle(
                1,
                Matrices.plus(cross, 1, CommonOps_DDRM.transpose(cross, null)),
                0,
                size,
                totals,
                query.informationAt()));
  }
}
