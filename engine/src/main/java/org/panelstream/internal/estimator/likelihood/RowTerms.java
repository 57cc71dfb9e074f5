package org.panelstream.internal.estimator.likelihood;

import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.DensityRows;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.vector.SparseRows;
import org.panelstream.internal.vector.Vectors;

/**
 * A tile's regressors and indices, and its density at those plus an effect for each unit. Arrays of
 * derivatives are by the density's argument, and are weighted.
 */
public final class RowTerms {
  private final Likelihood query;
  private final Vectors vectors;
  public final Density family;

  /** The density on the loaded tile, at {@link #index}. */
  public final DensityRows density;

  public final Parameters parameters;

  /** How far the first index must move to change the density much. */
  public final double width;

  private final int[] arguments;
  private final int k;

  private int capacity = -1;
  private double[][] shifted = new double[0][];

  /** For each of the {@link Parameters}, its centred regressor, which may be the constant. */
  public final double[][] x;

  /** The first index x′β with the offset. */
  public double[] base = new double[0];

  /** The values of the further arguments. */
  public double[][] given = new double[0][];

  /** The first index with the effects, and at it the log density and its derivatives there. */
  public double[] index = new double[0];

  public double[] log = new double[0];
  public double[] score = new double[0];
  public double[] information = new double[0];

  /** The derivatives in all arguments, the second ones as a packed triangle. */
  public double[][] scores = new double[0][];

  public double[][] informations = new double[0][];
  private double[][] derivatives = new double[0][];
  private double[] norm = new double[0];
  private double[] component = new double[0];
  private final SparseRows sparse = new SparseRows();

  /** W′W, once sparse rows have needed it. */
  private double[] metric = new double[0];

  public RowTerms(Likelihood query, Vectors vectors) {
    this.query = query;
    this.vectors = vectors;
    family = query.design().density();
    parameters = new Parameters(query);
    width = parameters.width();
    density = new DensityRows(family, vectors);
    k = query.columns().size();
    x = new double[parameters.count()][];
    arguments = IntStream.range(0, x.length).map(parameters::argument).toArray();
  }

  /**
   * Computes the indices, and tells whether the tile has grown so that buffers must be made anew.
   */
  public boolean load(Tile tile) {
    boolean grown = capacity < tile.capacity();
    if (grown) {
      reserve(tile.capacity());
    }
    double[] offset = tile.offset();
    if (offset == null) {
      Arrays.fill(base, 0, tile.rows(), 0);
    } else {
      System.arraycopy(offset, 0, base, 0, tile.rows());
    }
    // A linear model's partial effects have absorbed factors, but need no values for their levels.
    if (query.levels().values().size() > 0) {
      LevelEffects.spread(query.design(), tile, 1, query.levels().values(), 0, base);
    }
    for (double[] argument : given) {
      Arrays.fill(argument, 0, tile.rows(), 0);
    }
    for (int j = 0; j < x.length; j++) {
      int column = parameters.column(j);
      double centre = query.centres().get(column);
      x[j] = tile.column(column);
      if (centre != 0) {
        shifted[j] = grown ? Vectors.column(capacity) : shifted[j];
        vectors.axpy(-centre, tile.column(0), x[j], shifted[j], tile.rows());
        x[j] = shifted[j];
      }
      double[] argument = j < k ? base : given[arguments[j] - 1];
      vectors.axpy(query.theta().get(j), x[j], argument, argument, tile.rows());
    }
    density.data(tile.outcome(), tile.inputs()).arguments(index, given);
    return grown;
  }

  private void reserve(int rows) {
    capacity = rows;
    shifted = new double[x.length][];
    base = Vectors.column(rows);
    given = Vectors.columns(family.arguments() - 1, rows);
    index = Vectors.column(rows);
    log = Vectors.column(rows);
    scores = Vectors.columns(1 + given.length, rows);
    informations = Vectors.columns(Vectors.triangle(scores.length), rows);
    derivatives = Stream.of(scores, informations).flatMap(Arrays::stream).toArray(double[][]::new);
    score = scores[0];
    information = informations[0];
    norm = Vectors.column(rows);
    component = Vectors.column(rows);
  }

  /** Returns the derivative in the argument that a parameter enters. */
  public double[] score(int parameter) {
    return scores[arguments[parameter]];
  }

  /** Returns where the information between the first index and a parameter's argument is. */
  public int cross(int parameter) {
    return Vectors.triangle(arguments[parameter]);
  }

  /** Evaluates the density at the base index plus each unit's effect. */
  public void evaluate(Tile tile, double[] effects, boolean withLog) {
    vectors.addPerUnit(base, effects, tile.starts(), tile.units(), index);
    density.evaluate(tile.rows(), withLog ? log : null, derivatives);
    double[] weights = tile.weights();
    if (weights != null) {
      vectors.multiply(log, weights, log, tile.rows());
      for (double[] derivative : derivatives) {
        vectors.multiply(derivative, weights, derivative, tile.rows());
      }
    }
  }

  /** Returns the weighted sum of the density's constants. */
  public double constants(Tile tile) {
    return vectors.dot(
        density.constants(tile.rows()),
        Objects.requireNonNullElse(tile.weights(), tile.column(0)),
        tile.rows());
  }

  /**
   * Adds each pair of parameters' sum of their regressors times their arguments' information.
   *
   * @param curvatures laid out as {@link #informations}
   */
  public void addInformation(
      int rows, double[][] regressors, double[][] curvatures, double[] totals) {
    int at = query.informationAt();
    vectors.gram(
        given.length == 0 ? regressors : Arrays.copyOf(regressors, k),
        curvatures[0],
        rows,
        totals,
        at);
    at += Vectors.triangle(k);
    for (int i = k; i < x.length; i++) {
      for (int j = 0; j <= i; j++) {
        if (j == 0 || arguments[j] != arguments[j - 1]) {
          vectors.multiply(regressors[i], curvatures[cross(i) + arguments[j]], component, rows);
        }
        totals[at++] += vectors.dot(component, regressors[j], rows);
      }
    }
  }

  /**
   * Adds Σ|h|, and Σ|h|·‖Wa‖⁴ if the query has a whitener.
   *
   * @param gradient that of the first index, for as many parameters as move it
   */
  public void addLeverage(int rows, double[][] gradient, double[] curvature, double[] totals) {
    int size = query.theta().size();
    Arrays.fill(norm, 0, query.whitener().size() == 0 ? 0 : rows, 0);
    boolean listed = query.whitener().size() > 0 && sparse.load(gradient, rows);
    if (listed) {
      if (metric.length == 0) {
        DMatrixRMaj whitener = DMatrixRMaj.wrap(size, size, query.whitener().toArray());
        metric = CommonOps_DDRM.multTransA(whitener, whitener, null).data;
      }
      sparse.quadratic(metric, size, norm);
    }
    for (int i = 0; i < size && query.whitener().size() > 0 && !listed; i++) {
      Arrays.fill(component, 0, rows, 0);
      for (int j = 0; j <= i && j < gradient.length; j++) {
        vectors.axpy(query.whitener().get(i * size + j), gradient[j], component, component, rows);
      }
      vectors.multiplyAdd(component, component, norm, rows);
    }
    // A tuned density never curves upwards.
    boolean concave = family.family().tuned() != null;
    for (int row = 0; !concave && row < rows; row++) {
      component[row] = Math.abs(curvature[row]);
    }
    double[] sizes = concave ? curvature : component;
    totals[Likelihood.CURVATURE] += vectors.sum(sizes, rows);
    if (query.whitener().size() > 0) {
      vectors.multiply(norm, sizes, component, rows);
      totals[Likelihood.LEVERAGE] += vectors.dot(component, norm, rows);
    }
  }

  /**
   * Returns one of the density's variables in the loaded tile, before any effect: the outcome, an
   * input or an argument.
   */
  public double[] variable(Tile tile, int position) {
    int inputs = tile.inputs().length;
    return position == 0
        ? tile.outcome()
        : position <= inputs
            ? tile.inputs()[position - 1]
            : position == inputs + 1 ? base : given[position - inputs - 2];
  }
}
