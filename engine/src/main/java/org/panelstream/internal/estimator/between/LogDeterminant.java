package org.panelstream.internal.estimator.between;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixSparseCSC;
import org.ejml.data.DMatrixSparseTriplet;
import org.ejml.ops.DConvertMatrixStruct;
import org.ejml.sparse.csc.CommonOps_DSCC;
import org.ejml.sparse.csc.decomposition.lu.LuUpLooking_DSCC;
import org.hipparchus.analysis.polynomials.PolynomialFunction;
import org.hipparchus.analysis.polynomials.PolynomialFunctionLagrangeForm;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.parallel.Workers;

/**
 * log |I − ρW|, from sparse LU factorisations at evenly spaced values of atanh ρ. Those are made as
 * they are needed, and kept for later refreshes.
 */
final class LogDeterminant {
  static final double SPACING = 0.04;

  /**
   * A polynomial through so many nodes on each side has a relative error of under 1e-6 in its
   * slope.
   */
  private static final int REACH = 2;

  private static final int SERIES_TERMS = 40;
  private static final int PROBES = 4;

  private final DMatrixSparseCSC ordered;
  private final double[] traces = new double[SERIES_TERMS];
  private final Map<Integer, Double> nodes = new HashMap<>(Map.of(0, 0.0));

  LogDeterminant(SpatialPanel panel) {
    DMatrixSparseCSC weights = panel.weights();
    int[] positions =
        Dissection.positions(
            CommonOps_DSCC.add(
                1, weights, 1, CommonOps_DSCC.transpose(weights, null, null), null, null, null));
    DMatrixSparseTriplet moved =
        new DMatrixSparseTriplet(weights.numRows, weights.numCols, weights.nz_length);
    weights
        .createCoordinateIterator()
        .forEachRemaining(
            entry -> moved.addItem(positions[entry.row], positions[entry.col], entry.value));
    ordered = DConvertMatrixStruct.convert(moved, new DMatrixSparseCSC(1, 1));
    SplittableRandom random = new SplittableRandom(1);
    double[] signs =
        DoubleStream.generate(() -> random.nextBoolean() ? 1 : -1)
            .limit((long) PROBES * panel.units())
            .toArray();
    double[] power = panel.lag(signs, false);
    for (int k = 2; k < SERIES_TERMS; k++) {
      power = panel.lag(power, false);
      traces[k] = Matrices.dot(signs, power) / PROBES;
    }
  }

  /** Returns Barry and Pace's (1999) estimate, which only chooses the first nodes. */
  double rough(double rho) {
    return IntStream.range(2, SERIES_TERMS)
        .mapToDouble(k -> -traces[k] * Math.pow(rho, k) / k)
        .sum();
  }

  /** Returns it near a node, as a function of the distance from there in atanh ρ. */
  PolynomialFunction around(int centre, Workers workers) {
    int[] missing =
        IntStream.rangeClosed(centre - REACH, centre + REACH)
            .filter(node -> !nodes.containsKey(node))
            .toArray();
    List<Double> values = workers.map(missing.length, i -> exact(Math.tanh(missing[i] * SPACING)));
    IntStream.range(0, missing.length).forEach(i -> nodes.put(missing[i], values.get(i)));
    return new PolynomialFunction(
        new PolynomialFunctionLagrangeForm(
                IntStream.rangeClosed(-REACH, REACH).mapToDouble(i -> i * SPACING).toArray(),
                IntStream.rangeClosed(centre - REACH, centre + REACH)
                    .mapToDouble(node -> requireNonNull(nodes.get(node)))
                    .toArray())
            .getCoefficients());
  }

  /** Each column's diagonal outweighs the rest of it, so pivoting keeps the order. */
  private double exact(double rho) {
    Job.checkCancelled();
    LuUpLooking_DSCC factors = new LuUpLooking_DSCC(null);
    if (!factors.decompose(
        CommonOps_DSCC.add(
            1, CommonOps_DSCC.identity(ordered.numCols), -rho, ordered, null, null, null))) {
      throw new IllegalStateException("I - rho W is singular at " + rho);
    }
    DMatrixSparseCSC upper = factors.getU();
    return IntStream.range(0, upper.numCols)
        .mapToDouble(j -> Math.log(Math.abs(upper.nz_values[upper.col_idx[j + 1] - 1])))
        .sum();
  }
}
