package org.panelstream.internal.estimator.bayes;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Triangles;
import org.panelstream.internal.backend.Backends;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.likelihood.ColumnChoice;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.RandomParameters;
import org.panelstream.internal.sum.GatheredRows;
import org.panelstream.internal.vector.Vectors;

/**
 * The posterior of θ = (β, Λ, log σ) and of each unit's standard normal v, whose coefficients are β
 * + Λv. The priors are flat on β and log σ, and Cauchy on each entry of Λ.
 *
 * <p>A quadratic stands in for each unit's likelihood, and so gives a normal stand-in for its v
 * given θ. The chains measure v in that normal's own deviations, which are then all but independent
 * of θ and of each other. The stand-in only shapes the moves; the exact likelihood accepts them.
 */
final class Hierarchy {
  /** The priors' scale, in spreads that move the index by a half. */
  private static final double WEAK = 10;

  private static final int ROUNDS = 7;
  private static final double DAMPING = 0.8;

  /** The step of a difference in the index, in its own width. */
  private static final double STEP = 1e-4;

  final int units;
  final int m;
  final RandomParameters random;
  private final Design design;
  private final GatheredRows rows;
  private final double[][] x;
  private final double[][] z;
  private final int[] positions;
  private final int[][] loadings;
  private final double[] priors;
  private final double[] origin;

  /**
   * The stand-ins, by unit: the slope in the random coefficients' deviations where those are zero,
   * and its fall in each of β.
   */
  private final double[][] slope;

  private final double[][][] curvature;

  Hierarchy(
      Likelihood at, GatheredRows rows, RandomParameters random, ColumnChoice.Columns columns) {
    this.rows = rows;
    this.random = random;
    design = at.design();
    units = rows.units().size();
    x =
        at.columns().stream()
            .map(j -> Matrices.plus(rows.columns()[j], -at.centres().get(j), rows.columns()[0]))
            .toArray(double[][]::new);
    positions = random.effect().random().stream().mapToInt(Integer::intValue).toArray();
    m = positions.length;
    z = Arrays.stream(positions).mapToObj(j -> x[j]).toArray(double[][]::new);
    loadings = random.effect().loadings();
    priors =
        Arrays.stream(random.squares())
            .map(squares -> WEAK * 0.5 * Math.sqrt(columns.scales().rows() / squares))
            .toArray();
    origin = at.theta().toArray();
    slope = Vectors.columns(m, units);
    curvature = new double[x.length][m][units + Vectors.PAD];
    Point point = new Point(Backends.fastest());
    for (int round = 0; round <= ROUNDS; round++) {
      approximate(point, columns.indexUnit(), round == 0 ? 1 : DAMPING, round == ROUNDS);
    }
  }

  /**
   * Moves each stand-in towards the mean of the likelihood's expansions at 2m points that have the
   * stand-in's own spread, which follows a skewed likelihood better than its expansion at the mode.
   */
  private void approximate(Point point, double width, double share, boolean whole) {
    Vectors vectors = point.vectors;
    point.place(origin);
    int[] columns =
        IntStream.range(0, x.length)
            .filter(j -> whole || Arrays.binarySearch(positions, j) >= 0)
            .toArray();
    double[][] line = Vectors.columns(m, units);
    double[][][] bends = new double[x.length][m][units + Vectors.PAD];
    double[][] mean = Vectors.columns(m, units);
    for (int node = 0; node < 2 * m; node++) {
      double[][] standard = Vectors.columns(m, units);
      Arrays.fill(
          standard[node / 2], (node % 2 == 0 ? 1 : -1) * Math.sqrt(m) * (share == 1 ? 0 : 1));
      point.evaluate(standard, Vectors.column(units));
      double[][] gradient = point.likelihoods.gradient(point.index, z);
      for (int j : columns) {
        double step = STEP * width / Math.sqrt(vectors.dot(x[j], x[j], rows.rows()) / rows.rows());
        double[][] behind = point.likelihoods.gradient(Matrices.plus(point.index, -step, x[j]), z);
        Arrays.setAll(
            bends[j],
            r ->
                Matrices.plus(
                    bends[j][r], 0.5 / m / step, Matrices.plus(behind[r], -1, gradient[r])));
      }
      Arrays.setAll(line, r -> Matrices.plus(line[r], 0.5 / m, gradient[r]));
      Arrays.setAll(mean, r -> Matrices.plus(mean[r], 0.5 / m, point.deviations[r]));
    }
    for (int r = 0; r < m; r++) {
      for (int s = 0; s < m; s++) {
        vectors.multiplyAdd(bends[positions[s]][r], mean[s], line[r], units);
      }
      slope[r] = Matrices.plus(slope[r], whole ? 1 : share, Matrices.plus(line[r], -1, slope[r]));
      for (int j : columns) {
        curvature[j][r] =
            Matrices.plus(
                curvature[j][r],
                whole ? 1 : share,
                Matrices.plus(bends[j][r], -1, curvature[j][r]));
      }
    }
  }

  /** The posterior at one θ. It belongs to one thread. */
  final class Point {
    private final Vectors vectors;
    private final UnitLikelihoods likelihoods;
    private final double[] fixed = Vectors.column(rows.rows());
    private final double[] index = Vectors.column(rows.rows());
    private final double[] zeros = Vectors.column(rows.rows());
    private final double[] spread = Vectors.column(rows.rows());
    private final double[][] deviations = Vectors.columns(m, units);
    private final double[][] v = Vectors.columns(m, units);
    private final double[] work = Vectors.column(units);
    private final double[][] lambda = new double[m][m];

    /**
     * By unit: minus the Cholesky factor C of the stand-in's precision, with reciprocals on the
     * diagonal, and C′ times its mean.
     */
    private final double[][] factor = Vectors.columns(Vectors.triangle(m), units);

    private final double[][] centre = Vectors.columns(m, units);
    private double precision;

    Point(Vectors vectors) {
      this.vectors = vectors;
      likelihoods = new UnitLikelihoods(design, rows, vectors);
    }

    /** Moves to some θ, and returns the part of the log posterior that is no unit's. */
    double place(double[] theta) {
      double log = 0;
      for (int e = 0; e < loadings.length; e++) {
        lambda[loadings[e][0]][loadings[e][1]] = theta[x.length + e];
        log -= Math.log1p(Math.pow(theta[x.length + e] / priors[e], 2));
      }
      double tau = design.density().isLinear() ? theta[theta.length - 1] : 0;
      precision = Math.exp(-2 * tau);
      System.arraycopy(rows.offset(), 0, fixed, 0, rows.rows());
      Arrays.setAll(v, r -> slope[r].clone());
      for (int j = 0; j < x.length; j++) {
        vectors.axpy(theta[j], x[j], fixed, fixed, rows.rows());
        for (int r = 0; r < m; r++) {
          vectors.axpy(origin[j] - theta[j], curvature[j][r], v[r], v[r], units);
        }
      }
      for (int a = 0; a < m; a++) {
        log += factorRow(a);
      }
      return log - rows.rows() * tau;
    }

    /**
     * Finds a row of the factor of I + Λ′HΛ and of the centre, and returns its part of the log
     * Jacobian.
     */
    private double factorRow(int a) {
      for (int b = 0; b <= a; b++) {
        double[] entry = factor[Triangles.at(a, b)];
        Arrays.fill(entry, a == b ? -1 : 0);
        for (int r = a; r < m; r++) {
          for (int s = b; s < m; s++) {
            if (lambda[r][a] * lambda[s][b] != 0) {
              vectors.axpy(
                  -precision * lambda[r][a] * lambda[s][b],
                  curvature[positions[s]][r],
                  entry,
                  entry,
                  units);
            }
          }
        }
        for (int i = 0; i < b; i++) {
          vectors.multiplyAdd(factor[Triangles.at(a, i)], factor[Triangles.at(b, i)], entry, units);
        }
        if (b < a) {
          vectors.multiply(entry, factor[Triangles.at(b, b)], entry, units);
        }
      }
      double[] diagonal = factor[Triangles.at(a, a)];
      for (int u = 0; u < units; u++) {
        diagonal[u] = 1 / Math.sqrt(Math.max(1, -diagonal[u]));
      }
      Arrays.fill(centre[a], 0);
      for (int r = 0; r < m; r++) {
        if (r >= a) {
          vectors.axpy(precision * lambda[r][a], v[r], centre[a], centre[a], units);
        } else {
          vectors.multiplyAdd(factor[Triangles.at(a, r)], centre[r], centre[a], units);
        }
      }
      vectors.multiply(centre[a], diagonal, centre[a], units);
      vectors.log(diagonal, work, units);
      return vectors.sum(work, units);
    }

    /** Gives each unit's log posterior, at some deviations from its stand-in. */
    void evaluate(double[][] standard, double[] byUnit) {
      for (int a = m - 1; a >= 0; a--) {
        vectors.axpy(1, standard[a], centre[a], v[a], units);
        for (int r = a + 1; r < m; r++) {
          vectors.multiplyAdd(factor[Triangles.at(r, a)], v[r], v[a], units);
        }
        vectors.multiply(v[a], factor[Triangles.at(a, a)], v[a], units);
        Arrays.fill(deviations[a], 0);
      }
      Arrays.fill(work, 0);
      for (int[] entry : loadings) {
        vectors.axpy(
            lambda[entry[0]][entry[1]],
            v[entry[1]],
            deviations[entry[0]],
            deviations[entry[0]],
            units);
      }
      for (double[] one : v) {
        vectors.multiplyAdd(one, one, work, units);
      }
      System.arraycopy(fixed, 0, index, 0, rows.rows());
      for (int r = 0; r < m; r++) {
        vectors.addPerUnit(zeros, deviations[r], rows.starts(), units, spread);
        vectors.multiplyAdd(spread, z[r], index, rows.rows());
      }
      likelihoods.evaluate(index, byUnit);
      for (int u = 0; u < units; u++) {
        byUnit[u] = precision * byUnit[u] - 0.5 * work[u];
      }
    }
  }
}
