package org.panelstream.internal.estimator.likelihood;

import java.math.BigInteger;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.vector.Vectors;

/**
 * Scrambled Halton points. Each digit of each dimension has a random permutation of its own, and
 * each unit shifts the points by a random amount, modulo 1. A unit's draws thus follow from the
 * seed and its label alone. All values are multiples of 2⁻³³, so every back end gets the same bits.
 */
public final class HaltonDraws {
  private static final long GOLDEN = 0x9E3779B97F4A7C15L;

  private HaltonDraws() {}

  /** Returns the points that all units share, for each dimension. None is a multiple of 2⁻³². */
  public static double[][] points(long seed, int dimensions, int count) {
    double[][] points = Vectors.columns(dimensions, count);
    BigInteger prime = BigInteger.ONE;
    long state = mix(seed);
    for (double[] dimension : points) {
      prime = prime.nextProbablePrime();
      int base = prime.intValue();
      long period = 1;
      for (double place = 1.0 / base; place > 0x1p-33; place /= base, period *= base) {
        Job.pace();
        int[] digits = new int[base];
        for (int d = 0; d < base; d++) {
          state += GOLDEN;
          int other = (int) Long.remainderUnsigned(mix(state), d + 1);
          digits[d] = digits[other];
          digits[other] = d;
        }
        for (int r = 0; r < count; r++) {
          dimension[r] += place * digits[period > r ? 0 : r / (int) period % base];
        }
      }
      for (int r = 0; r < count; r++) {
        dimension[r] = (Math.floor(dimension[r] * 0x1p32) % 0x1p32 + 0.5) * 0x1p-32;
      }
    }
    return points;
  }

  /** Returns a unit's shift in one dimension, a multiple of 2⁻³² below 1. */
  public static double shift(long seed, long unitHash, int dimension) {
    return (double) (mix(mix(unitHash ^ mix(seed)) + (dimension + 1) * GOLDEN) >>> 32) * 0x1p-32;
  }

  /**
   * Turns the draws' log terms into shares of their sum, and returns the logarithm of their mean.
   */
  public static double weigh(double[] terms, int draws, Vectors vectors) {
    double peak = Double.NEGATIVE_INFINITY;
    for (int r = 0; r < draws; r++) {
      peak = terms[r] > peak ? terms[r] : peak;
    }
    for (int r = 0; r < draws; r++) {
      terms[r] -= peak;
    }
    vectors.exp(terms, terms, draws);
    double sum = vectors.sum(terms, draws);
    double inverse = 1 / sum;
    for (int r = 0; r < draws; r++) {
      terms[r] *= inverse;
    }
    return peak + Math.log(sum / draws);
  }

  /** The output function of SplitMix64. */
  private static long mix(long value) {
    long z = (value ^ (value >>> 30)) * 0xBF58476D1CE4E5B9L;
    z = (z ^ (z >>> 27)) * 0x94D049BB133111EBL;
    return z ^ (z >>> 31);
  }
}
