package org.panelstream.internal.algebra;

import java.util.ArrayList;
import java.util.List;

/** Orthonormal vectors, by Gram and Schmidt's method done twice. */
public final class Basis {
  private final List<double[]> vectors = new ArrayList<>();

  /** Adds what is new in a vector, and tells whether anything was. */
  public boolean add(double[] vector) {
    double[] left = residual(residual(vector));
    double length = Math.sqrt(Matrices.dot(left, left));
    return length > 1e-10 * Math.sqrt(Matrices.dot(vector, vector))
        && vectors.add(Matrices.plus(new double[left.length], 1 / length, left));
  }

  public double[] residual(double[] vector) {
    double[] left = vector;
    for (double[] one : vectors) {
      left = Matrices.plus(left, -Matrices.dot(one, left), one);
    }
    return left;
  }

  public List<double[]> vectors() {
    return vectors;
  }
}
