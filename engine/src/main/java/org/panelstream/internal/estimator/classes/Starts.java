package org.panelstream.internal.estimator.classes;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.panelstream.internal.algebra.Matrices;

/**
 * Random starting points. They follow from the seed and from sums over the units, so neither the
 * order of the rows, nor their shards, nor the units' labels change them.
 */
final class Starts {
  /**
   * How far classes start from each other, in turn, as a share of how far single units' estimates
   * lie.
   */
  private static final double[] SPREADS = {0.3, 0.1, 0.6, 1};

  /** The most that a start moves the index, as a root mean square. */
  private static final double FURTHEST = 3;

  private final Layout layout;
  private final PooledFit pooled;
  private final SplittableRandom random;

  Starts(Layout layout, PooledFit pooled, long seed) {
    this.layout = layout;
    this.pooled = pooled;
    random = new SplittableRandom(seed);
  }

  /** Scatters the classes about the pooled fit. */
  double[] scattered(int turn) {
    double[] theta = new double[layout.parameters()];
    for (int c = 0; c < layout.classes(); c++) {
      place(
          theta,
          c,
          Matrices.plus(
              Arrays.copyOf(pooled.theta(), layout.block()),
              1,
              deviation(SPREADS[turn % SPREADS.length])));
    }
    return theta;
  }

  /** Returns a point near one of some maxima, favouring the first. */
  double[] rearranged(List<double[]> maxima, int turn) {
    double[] theta = maxima.get((int) (Math.pow(random.nextDouble(), 2) * maxima.size())).clone();
    int classes = layout.classes();
    int moved = random.nextInt(classes);
    int host = (moved + 1 + random.nextInt(classes - 1)) % classes;
    switch (turn % 3) {
      case 0 -> split(theta, moved, host);
      case 1 -> shake(theta);
      default -> outpost(theta, moved, host);
    }
    return theta;
  }

  /** A local maximum often has two classes where one would do, and one where two belong. */
  private void split(double[] theta, int moved, int host) {
    double[] block = block(theta, host);
    double[] deviation = deviation(between(0.02, 0.4));
    block[block.length - 1] -= Math.log(2);
    place(theta, moved, Matrices.plus(block, 1, deviation));
    place(theta, host, Matrices.plus(block, -1, deviation));
  }

  /**
   * Long units are surely in one class, so EM does not move those that would fit another better.
   */
  private void shake(double[] theta) {
    double spread = between(0.03, 0.4);
    for (int c = 0; c < layout.classes(); c++) {
      place(theta, c, Matrices.plus(block(theta, c), 1, deviation(spread)));
    }
  }

  /** Makes a small class far from another, for units that no class fits. */
  private void outpost(double[] theta, int moved, int host) {
    double[] block = block(theta, host);
    block[block.length - 1] -= Math.log(10);
    place(theta, moved, Matrices.plus(block, 1, deviation(between(0.2, 1))));
  }

  private double between(double least, double most) {
    return least * Math.pow(most / least, random.nextDouble());
  }

  private double[] block(double[] theta, int c) {
    return Arrays.copyOfRange(theta, layout.first(c), layout.first(c + 1));
  }

  private void place(double[] theta, int c, double[] block) {
    System.arraycopy(block, 0, theta, layout.first(c), block.length);
  }

  private double[] deviation(double spread) {
    double[] normal = new double[layout.coefficients()];
    Arrays.setAll(normal, j -> random.nextGaussian());
    double[] beta = Matrices.times(pooled.spread(), normal);
    double length = Math.min(spread, FURTHEST / pooled.indexChange(beta));
    double[] block =
        Arrays.copyOf(Matrices.plus(new double[beta.length], length, beta), layout.block());
    if (layout.hasSigma()) {
      block[layout.tau(0)] = 0.5 * spread * random.nextGaussian();
    }
    return block;
  }
}
