package org.panelstream.internal.estimator.likelihood;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.stream.Stream;
import org.panelstream.internal.algebra.Triangles;
import org.panelstream.internal.calculus.TapeRunner;
import org.panelstream.internal.density.Joint;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.Vectors;

/**
 * A {@link Joint} likelihood f(S), where each S is a sum of g over a group's rows. With J the
 * gradients of the sums, the score is Σf′J, and the Hessian is that of the rows' Σf′g plus ΣJf″J′.
 */
public final class JointKernel implements LikelihoodKernel {
  private final Likelihood query;
  private final Vectors vectors;
  public final RowTerms terms;
  private final Joint joint;
  private final Joint.Recorded tapes;
  private final TapeRunner summands;
  private final TapeRunner outer;
  private final int[] moving;
  private final int size;

  /** Each group's first row, followed by the number of rows. */
  public int[] starts = new int[0];

  /** Each sum, by group. */
  public double[][] sums = new double[0][];

  private double[][][] gradients = new double[0][][];
  private double[][] scores = new double[0][];
  private double[] first = new double[0];
  private double[] zeros = new double[0];
  private double[] work = new double[0];

  public JointKernel(Likelihood query, Vectors vectors) {
    this.query = query;
    this.vectors = vectors;
    terms = new RowTerms(query, vectors);
    joint = requireNonNull(terms.family.family().joint());
    tapes = Joint.Recorded.of(terms.family, joint);
    summands = new TapeRunner(tapes.summands(), vectors);
    outer = new TapeRunner(tapes.log(), vectors);
    moving = tapes.moving();
    size = terms.x.length;
  }

  @Override
  public double[][] scores() {
    return scores;
  }

  /** Finds a tile's groups and their sums, and returns how many there are. */
  public int load(Tile tile) {
    if (terms.load(tile)) {
      starts = new int[tile.capacity() + 1];
      sums = Vectors.columns(tapes.sums(), tile.capacity());
      gradients = new double[moving.length][size][tile.capacity() + Vectors.PAD];
      scores = Vectors.columns(size, tile.capacity());
      first = Vectors.column(tile.capacity());
      zeros = Vectors.column(tile.capacity());
      work = Vectors.column(tile.capacity());
    }
    int groups = 0;
    for (int u = 0; u < tile.units(); u++) {
      for (int row = tile.starts()[u]; row < tile.starts()[u + 1]; row++) {
        first[row] =
            joint.scope() == Joint.Scope.CHOICE
                ? tile.outcome()[row]
                : row == tile.starts()[u] ? 1 : 0;
        starts[groups] = row;
        groups += (int) first[row];
      }
    }
    starts[groups] = tile.rows();
    double[][] variables = new double[tapes.summands().variables()][];
    Arrays.setAll(variables, v -> v == variables.length - 1 ? first : terms.variable(tile, v));
    summands.run(variables, tile.rows());
    for (int m = 0; m < sums.length; m++) {
      vectors.unitSums(summands.output(m * tapes.stride()), null, starts, groups, sums[m]);
    }
    return groups;
  }

  @Override
  public void add(Tile tile, Summary into) {
    int groups = load(tile);
    double[] totals = into.totals();
    double[] log = outer.run(sums, groups).output(0);
    for (int group = 0; group < groups; group++) {
      totals[Likelihood.LOG] += log[group];
      totals[Likelihood.MASS] += Math.abs(log[group]);
    }
    chain(tile.rows(), groups);
    for (int j = 0; j < size; j++) {
      vectors.unitSums(terms.x[j], terms.score(j), tile.starts(), tile.units(), scores[j]);
      totals[Likelihood.SCORE + j] += vectors.sum(scores[j], tile.units());
      for (int m = 0; m < moving.length; m++) {
        vectors.unitSums(
            terms.x[j],
            summands.output(moving[m] * tapes.stride() + 1 + terms.parameters.argument(j)),
            starts,
            groups,
            gradients[m][j]);
      }
    }
    vectors.gram(scores, null, tile.units(), totals, query.outerProductsAt());
    terms.addInformation(tile.rows(), terms.x, terms.informations, totals);
    addBending(groups, totals);
    terms.addLeverage(
        tile.rows(), Arrays.copyOf(terms.x, query.columns().size()), terms.information, totals);
  }

  /** Leaves in the terms the derivatives of each row's Σf′g. */
  private void chain(int rows, int groups) {
    double[][] derivatives =
        Stream.of(terms.scores, terms.informations)
            .flatMap(Arrays::stream)
            .toArray(double[][]::new);
    for (double[] derivative : derivatives) {
      Arrays.fill(derivative, 0, rows, 0);
    }
    for (int m = 0; m < moving.length; m++) {
      vectors.addPerUnit(zeros, outer.output(1 + m), starts, groups, work);
      for (int d = 0; d < derivatives.length; d++) {
        vectors.multiplyAdd(
            work, summands.output(moving[m] * tapes.stride() + 1 + d), derivatives[d], rows);
      }
    }
  }

  private void addBending(int groups, double[] totals) {
    for (int m = 0; m < moving.length; m++) {
      for (int i = 0, at = query.informationAt(); i < size; i++) {
        Arrays.fill(work, 0, groups, 0);
        for (int n = 0; n < moving.length; n++) {
          vectors.multiplyAdd(
              outer.output(1 + moving.length + Triangles.at(m, n)), gradients[n][i], work, groups);
        }
        for (int j = 0; j <= i; j++) {
          totals[at++] += vectors.dot(work, gradients[m][j], groups);
        }
      }
    }
  }
}
