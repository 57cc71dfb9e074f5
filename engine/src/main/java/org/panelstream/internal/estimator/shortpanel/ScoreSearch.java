package org.panelstream.internal.estimator.shortpanel;

import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.DoubleStream;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.parallel.Job;

/**
 * Finds the direction that has the most of some vectors on its positive side. On a great circle
 * that count is constant on arcs, so each is searched exactly.
 */
final class ScoreSearch {
  /** Beyond two dimensions, the search ends when so many circles for each gain nothing. */
  private static final int PATIENCE = 12;

  private ScoreSearch() {}

  static double[] best(List<double[]> vectors, double[] start, RandomGenerator random) {
    double[] best = unit(start);
    if (best.length == 1) {
      return new double[] {score(vectors, new double[] {1}) >= 0 ? 1 : -1};
    }
    long top = Long.MIN_VALUE;
    for (int idle = 0;
        idle < (best.length == 2 ? 0 : PATIENCE * best.length) || top == Long.MIN_VALUE;
        idle++) {
      Job.pace();
      double[] any = DoubleStream.generate(random::nextGaussian).limit(best.length).toArray();
      double[] next =
          onCircle(vectors, best, unit(Matrices.plus(any, -Matrices.dot(any, best), best)));
      long score = score(vectors, next);
      idle = score > top ? -1 : idle;
      best = score >= top ? next : best;
      top = Math.max(top, score);
    }
    return best;
  }

  /** Returns how many more vectors are on the positive side than on the negative. */
  static long score(List<double[]> vectors, double[] direction) {
    return vectors.stream()
        .mapToLong(one -> (long) Math.signum(Matrices.dot(one, direction)))
        .sum();
  }

  private static double[] unit(double[] vector) {
    double length = Math.sqrt(Matrices.dot(vector, vector));
    return Arrays.stream(vector)
        .map(x -> length > 0 ? x / length : Math.pow(vector.length, -0.5))
        .toArray();
  }

  /** Returns the middle of the best arc, or of the widest among equals. */
  private static double[] onCircle(List<double[]> vectors, double[] along, double[] across) {
    double[] angles =
        vectors.stream()
            .mapToDouble(one -> Math.atan2(Matrices.dot(one, across), Matrices.dot(one, along)))
            .toArray();
    double turn = 2 * Math.PI;
    double[] gains =
        Arrays.stream(angles).map(angle -> (angle + 0.75 * turn) % turn).sorted().toArray();
    double[] losses =
        Arrays.stream(angles).map(angle -> (angle + 1.25 * turn) % turn).sorted().toArray();
    double middle = 0;
    double top = Double.NEGATIVE_INFINITY;
    for (int gained = 0, lost = 0, n = angles.length; gained + lost < 2 * n; ) {
      double from =
          lost == n || (gained < n && gains[gained] < losses[lost])
              ? gains[gained++]
              : losses[lost++];
      double to =
          Math.min(
              gained < n ? gains[gained] : gains[0] + turn,
              lost < n ? losses[lost] : losses[0] + turn);
      double merit = gained - lost + (to - from) / turn;
      if (to - from > 1e-12 && merit > top) {
        top = merit;
        middle = (from + to) / 2;
      }
    }
    return Matrices.plus(
        Matrices.plus(new double[along.length], Math.cos(middle), along), Math.sin(middle), across);
  }
}
