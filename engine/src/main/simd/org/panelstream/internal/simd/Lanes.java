package org.panelstream.internal.simd;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorShuffle;
import jdk.incubator.vector.VectorSpecies;

/** The machine's vector shape, and constants of that shape. */
final class Lanes {
  static final VectorSpecies<Double> D =
      DoubleVector.SPECIES_PREFERRED.length() > 8
          ? DoubleVector.SPECIES_512
          : DoubleVector.SPECIES_PREFERRED;
  static final int L = D.length();

  /** 0, 1, 2, … */
  static final DoubleVector IOTA =
      DoubleVector.fromArray(D, new double[] {0, 1, 2, 3, 4, 5, 6, 7}, 0);

  // Adding a vector to itself under each of these in turn leaves the sum in every lane.
  static final VectorShuffle<Double> SWAP_1 = swap(1);
  static final VectorShuffle<Double> SWAP_2 = swap(2);
  static final VectorShuffle<Double> SWAP_4 = swap(4);

  private Lanes() {}

  private static VectorShuffle<Double> swap(int distance) {
    return VectorShuffle.fromOp(D, lane -> (lane ^ distance) % L);
  }

  /** Adds one vector's worth of an array. */
  static double total(double[] lanes, int from) {
    double sum = lanes[from] + lanes[from + 1];
    sum = L > 2 ? sum + (lanes[from + 2] + lanes[from + 3]) : sum;
    return L > 4
        ? sum + ((lanes[from + 4] + lanes[from + 5]) + (lanes[from + 6] + lanes[from + 7]))
        : sum;
  }
}
