package org.panelstream.internal.algebra;

import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Preconditioned conjugate gradients on several right-hand sides at once, so that each iteration
 * needs one product with the matrix, which may be singular. Vectors hold one system after another.
 */
public final class ConjugateGradients {
  private final double[] inverseDiagonal;
  private final double[] targets;
  private final double[] residual;
  private final double[] direction;
  private final double[] solution;

  /** Each system's r′M⁻¹r. */
  private final double[] norms;

  /**
   * Starts from zero.
   *
   * @param targets for each system, the value of r′M⁻¹r at which it is solved
   */
  public ConjugateGradients(double[] right, double[] inverseDiagonal, double[] targets) {
    this.inverseDiagonal = inverseDiagonal;
    this.targets = targets;
    residual = right.clone();
    direction = new double[right.length];
    solution = new double[right.length];
    norms = new double[targets.length];
    for (int system = 0; system < targets.length; system++) {
      turn(system);
    }
  }

  /** Iterates, and tells whether every system was solved. */
  public boolean run(UnaryOperator<double[]> product, int mostIterations) {
    for (int iteration = 0; iteration < mostIterations && !solved(); iteration++) {
      double[] image = product.apply(direction);
      for (int system = 0; system < targets.length; system++) {
        if (norms[system] > targets[system]) {
          step(system, image);
        }
      }
    }
    return solved();
  }

  private boolean solved() {
    return IntStream.range(0, targets.length).allMatch(system -> norms[system] <= targets[system]);
  }

  private void step(int system, double[] image) {
    int from = system * inverseDiagonal.length;
    int to = from + inverseDiagonal.length;
    double curvature = 0;
    double size = 0;
    for (int i = from; i < to; i++) {
      curvature += direction[i] * image[i];
      size +=
          inverseDiagonal[i - from] > 0
              ? direction[i] * direction[i] / inverseDiagonal[i - from]
              : 0;
    }
    if (curvature <= 1e-14 * size) {
      // Only rounding, which lies in the null space, is left of the residual.
      norms[system] = 0;
      return;
    }
    double length = norms[system] / curvature;
    for (int i = from; i < to; i++) {
      solution[i] += length * direction[i];
      residual[i] -= length * image[i];
    }
    turn(system);
  }

  private void turn(int system) {
    int from = system * inverseDiagonal.length;
    double norm = 0;
    for (int i = 0; i < inverseDiagonal.length; i++) {
      norm += residual[from + i] * residual[from + i] * inverseDiagonal[i];
    }
    double kept = norms[system] > 0 ? norm / norms[system] : 0;
    for (int i = 0; i < inverseDiagonal.length; i++) {
      direction[from + i] = residual[from + i] * inverseDiagonal[i] + kept * direction[from + i];
    }
    norms[system] = norm;
  }

  public double[] solution() {
    return solution.clone();
  }
}
