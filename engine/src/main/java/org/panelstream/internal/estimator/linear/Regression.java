package org.panelstream.internal.estimator.linear;

import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Constraint;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.design.Rotation;

/**
 * Least squares solved from a matrix of moments, in two stages if the design has instruments.
 * Collinear columns are left out, later ones first.
 */
public final class Regression {
  private final Origin origin;
  private final Rotation rotation;
  final double[] floors;
  final DMatrixRMaj matrix;
  private final OrderedCholesky factor;
  private final int[] kept;
  private final @Nullable Projection projection;

  /** The weights on the columns that give the residual. */
  private final double[] residual;

  private Constraint constraint = Constraint.NONE;

  public Regression(Moments moments, DMatrixRMaj matrix, boolean constant) {
    this(moments, matrix, constant, moments.floors(matrix, constant));
  }

  public Regression(Moments moments, DMatrixRMaj matrix, boolean constant, double[] floors) {
    this(
        moments,
        matrix,
        constant,
        floors,
        Projection.of(moments.design(), matrix, constant, floors));
  }

  Regression(
      Moments moments,
      DMatrixRMaj matrix,
      boolean constant,
      double[] floors,
      @Nullable Projection projection) {
    this.origin = moments.origin();
    rotation = moments.design().rotation();
    this.floors = floors;
    this.matrix = matrix;
    this.projection = projection;
    OrderedCholesky own = new OrderedCholesky(matrix, moments.candidates(constant), floors);
    kept = own.kept();
    DMatrixRMaj normal = projection == null ? matrix : projection.moments();
    factor = projection == null ? own : new OrderedCholesky(normal, kept, floors);
    if (factor.rank() < kept.length) {
      throw PanelException.data(
          "the model is not identified: the instruments explain nothing of %s beyond the earlier terms; each endogenous term needs an instrument of its own that the method leaves some variation in"
              .formatted(
                  Arrays.stream(kept)
                      .filter(column -> Arrays.binarySearch(factor.kept(), column) < 0)
                      .mapToObj(moments.design()::name)
                      .collect(Collectors.joining(", "))));
    }
    // What the anchor took off through a column that is now left out is put back first.
    residual = moments.outcomeWeights();
    for (int column : kept) {
      residual[column] = 0;
    }
    double[] step = factor.solve(Matrices.select(Matrices.times(normal, residual), kept));
    for (int i = 0; i < kept.length; i++) {
      residual[kept[i]] = -step[i];
    }
  }

  public int[] kept() {
    return kept.clone();
  }

  /** Returns the number of free coefficients. */
  public int rank() {
    return kept.length - constraint.count();
  }

  /** Moves the fit to the best one under restrictions on its {@link #coefficients}. */
  void restrict(Constraint reported) {
    double[] centred = Matrices.select(centredCoefficients(), kept);
    constraint =
        reported.through(
            reporting(), Matrices.plus(coefficients(), -1, Matrices.times(reporting(), centred)));
    double[] moved = constraint.impose(centred, factor.inverse());
    for (int i = 0; i < kept.length; i++) {
      residual[kept[i]] -= moved[i] - centred[i];
    }
  }

  @Nullable Projection projection() {
    return projection;
  }

  /**
   * Returns the matrix that takes the scores of so many columns or instruments to the
   * coefficients'.
   */
  DMatrixRMaj scoreMap(int size) {
    return projection == null
        ? Matrices.selector(kept, size)
        : CommonOps_DDRM.extract(
            projection.weights(),
            kept,
            kept.length,
            IntStream.range(0, size).toArray(),
            size,
            null);
  }

  /** Returns the inverse of X′X over the kept columns, whatever the instruments. */
  DMatrixRMaj ordinaryBread() {
    return projection == null
        ? bread()
        : OrderedCholesky.of(Matrices.select(matrix, kept), 0).inverse();
  }

  public double[] residual() {
    return residual.clone();
  }

  public double residualSquares() {
    return Math.max(0, Matrices.quadratic(matrix, residual));
  }

  /** Returns the inverse of X′X over the kept columns, as fitted by any first stage. */
  public DMatrixRMaj bread() {
    return constraint.confine(factor.inverse());
  }

  /** Returns a coefficient for every column but the outcome, as measured from the centres. */
  public double[] centredCoefficients() {
    return Matrices.plus(origin.anchor().toArray(), -1, residual);
  }

  /** Returns the size of the terms that cancel in the residual's sum of squares. */
  double cancelled() {
    double sum = 0;
    for (int j = 0; j < residual.length; j++) {
      sum += residual[j] * residual[j] * matrix.get(j, j);
    }
    return sum;
  }

  /** Returns the coefficients of the kept columns as the user measures them. */
  public double[] coefficients() {
    double[] values = Matrices.times(reporting(), Matrices.select(centredCoefficients(), kept));
    if (kept.length > 0 && kept[0] == 0) {
      values[0] += origin.centres().get(residual.length - 1);
    }
    return values;
  }

  /** Returns a covariance of the centred coefficients as one of {@link #coefficients}. */
  public DMatrixRMaj uncentre(DMatrixRMaj covariance) {
    return Matrices.congruent(reporting(), covariance);
  }

  /** Returns the linear map from the centred coefficients to {@link #coefficients}. */
  DMatrixRMaj reporting() {
    DMatrixRMaj map = uncentring(kept, origin.centres());
    return rotation.equals(Rotation.NONE)
        ? map
        : Matrices.times(
            CommonOps_DDRM.transpose(Matrices.select(rotation.matrix(residual.length), kept), null),
            map);
  }

  /**
   * Solves as the constructor does, but by least squares if the instruments do not identify the
   * model.
   */
  static Regression orOrdinary(Moments moments, DMatrixRMaj matrix, boolean constant) {
    try {
      return new Regression(moments, matrix, constant);
    } catch (PanelException notIdentified) {
      return new Regression(moments, matrix, constant, moments.floors(matrix, constant), null);
    }
  }

  /**
   * Returns the linear map from coefficients of centred columns to those of the columns themselves.
   */
  public static DMatrixRMaj uncentring(int[] columns, Numbers centres) {
    DMatrixRMaj map = CommonOps_DDRM.identity(columns.length);
    for (int i = 1; i < columns.length && columns[0] == 0; i++) {
      map.set(0, i, -centres.get(columns[i]));
    }
    return map;
  }
}
