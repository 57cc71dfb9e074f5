package org.panelstream.internal.simd;

import static jdk.incubator.vector.VectorOperators.GE;
import static org.panelstream.internal.simd.Lanes.D;
import static org.panelstream.internal.simd.Lanes.IOTA;
import static org.panelstream.internal.simd.Lanes.L;
import static org.panelstream.internal.simd.Lanes.SWAP_1;
import static org.panelstream.internal.simd.Lanes.SWAP_2;
import static org.panelstream.internal.simd.Lanes.SWAP_4;

import jdk.incubator.vector.DoubleVector;

/**
 * Loops within units. Each takes two vectors a turn, so that a short unit is one turn whatever its
 * length and no branch is mispredicted. A store may run past its unit: the next unit overwrites it.
 */
final class UnitLoops {
  private UnitLoops() {}

  static void sums(double[] x, int[] starts, int units, double[] out) {
    for (int u = 0; u < units; u++) {
      int i = starts[u];
      int end = starts[u + 1];
      DoubleVector sum = DoubleVector.zero(D);
      for (; end - i > 2 * L; i += 2 * L) {
        sum = sum.add(DoubleVector.fromArray(D, x, i).add(DoubleVector.fromArray(D, x, i + L)));
      }
      DoubleVector left = DoubleVector.broadcast(D, (double) (end - i));
      sum = sum.add(DoubleVector.fromArray(D, x, i).blend(0, IOTA.compare(GE, left)));
      sum = sum.add(DoubleVector.fromArray(D, x, i + L).blend(0, IOTA.add(L).compare(GE, left)));
      sum = sum.add(sum.rearrange(SWAP_1));
      sum = L > 2 ? sum.add(sum.rearrange(SWAP_2)) : sum;
      sum = L > 4 ? sum.add(sum.rearrange(SWAP_4)) : sum;
      sum.intoArray(out, u);
    }
  }

  static void dots(double[] x, double[] y, int[] starts, int units, double[] out) {
    for (int u = 0; u < units; u++) {
      int i = starts[u];
      int end = starts[u + 1];
      DoubleVector sum = DoubleVector.zero(D);
      for (; end - i > 2 * L; i += 2 * L) {
        DoubleVector first = DoubleVector.fromArray(D, x, i).mul(DoubleVector.fromArray(D, y, i));
        sum =
            sum.add(
                DoubleVector.fromArray(D, x, i + L)
                    .fma(DoubleVector.fromArray(D, y, i + L), first));
      }
      DoubleVector left = DoubleVector.broadcast(D, (double) (end - i));
      DoubleVector first = DoubleVector.fromArray(D, x, i).mul(DoubleVector.fromArray(D, y, i));
      DoubleVector second =
          DoubleVector.fromArray(D, x, i + L).mul(DoubleVector.fromArray(D, y, i + L));
      sum =
          sum.add(first.blend(0, IOTA.compare(GE, left)))
              .add(second.blend(0, IOTA.add(L).compare(GE, left)));
      sum = sum.add(sum.rearrange(SWAP_1));
      sum = L > 2 ? sum.add(sum.rearrange(SWAP_2)) : sum;
      sum = L > 4 ? sum.add(sum.rearrange(SWAP_4)) : sum;
      sum.intoArray(out, u);
    }
  }

  static void add(double[] x, double[] values, int[] starts, int units, double[] out) {
    for (int u = 0; u < units; u++) {
      DoubleVector value = DoubleVector.broadcast(D, values[u]);
      int i = starts[u];
      int end = starts[u + 1];
      for (; end - i > 2 * L; i += 2 * L) {
        DoubleVector.fromArray(D, x, i).add(value).intoArray(out, i);
        DoubleVector.fromArray(D, x, i + L).add(value).intoArray(out, i + L);
      }
      DoubleVector.fromArray(D, x, i).add(value).intoArray(out, i);
      DoubleVector.fromArray(D, x, i + L).add(value).intoArray(out, i + L);
    }
  }

  /**
   * Given in {@code means} each unit's sum of differences from its first value, finishes demeaning.
   */
  static void centre(
      double[] x,
      int[] starts,
      int units,
      double[] inverseTotals,
      double origin,
      double[] means,
      double[] out) {
    for (int u = 0; u < units; u++) {
      int i = starts[u];
      int end = starts[u + 1];
      double first = x[i];
      double mean = means[u] * inverseTotals[u];
      means[u] = first - origin + mean;
      for (; end - i > 2 * L; i += 2 * L) {
        DoubleVector.fromArray(D, x, i).sub(first).sub(mean).intoArray(out, i);
        DoubleVector.fromArray(D, x, i + L).sub(first).sub(mean).intoArray(out, i + L);
      }
      DoubleVector.fromArray(D, x, i).sub(first).sub(mean).intoArray(out, i);
      DoubleVector.fromArray(D, x, i + L).sub(first).sub(mean).intoArray(out, i + L);
    }
  }

  static void demean(
      double[] x,
      int[] starts,
      int units,
      double[] inverseTotals,
      double origin,
      double[] means,
      double[] out) {
    for (int u = 0; u < units; u++) {
      int start = starts[u];
      int end = starts[u + 1];
      DoubleVector first = DoubleVector.broadcast(D, x[start]);
      DoubleVector sum = DoubleVector.zero(D);
      int i = start;
      for (; end - i > 2 * L; i += 2 * L) {
        sum =
            sum.add(
                DoubleVector.fromArray(D, x, i)
                    .sub(first)
                    .add(DoubleVector.fromArray(D, x, i + L).sub(first)));
      }
      DoubleVector left = DoubleVector.broadcast(D, (double) (end - i));
      DoubleVector low = DoubleVector.fromArray(D, x, i).sub(first);
      DoubleVector high = DoubleVector.fromArray(D, x, i + L).sub(first);
      sum =
          sum.add(low.blend(0, IOTA.compare(GE, left)))
              .add(high.blend(0, IOTA.add(L).compare(GE, left)));
      sum = sum.add(sum.rearrange(SWAP_1));
      sum = L > 2 ? sum.add(sum.rearrange(SWAP_2)) : sum;
      sum = L > 4 ? sum.add(sum.rearrange(SWAP_4)) : sum;
      DoubleVector mean = sum.mul(inverseTotals[u]);
      first.sub(origin).add(mean).intoArray(means, u);
      low.sub(mean).intoArray(out, i);
      high.sub(mean).intoArray(out, i + L);
      for (int j = start; j < i; j += L) {
        DoubleVector.fromArray(D, x, j).sub(first).sub(mean).intoArray(out, j);
      }
    }
  }

  /** Sets out to each unit's weighted sum of differences from its first value. */
  static void weightedOffsets(double[] x, double[] weights, int[] starts, int units, double[] out) {
    for (int u = 0; u < units; u++) {
      int i = starts[u];
      int end = starts[u + 1];
      DoubleVector first = DoubleVector.broadcast(D, x[i]);
      DoubleVector sum = DoubleVector.zero(D);
      for (; end - i > 2 * L; i += 2 * L) {
        sum =
            DoubleVector.fromArray(D, x, i)
                .sub(first)
                .fma(DoubleVector.fromArray(D, weights, i), sum);
        sum =
            DoubleVector.fromArray(D, x, i + L)
                .sub(first)
                .fma(DoubleVector.fromArray(D, weights, i + L), sum);
      }
      DoubleVector left = DoubleVector.broadcast(D, (double) (end - i));
      DoubleVector low =
          DoubleVector.fromArray(D, x, i).sub(first).mul(DoubleVector.fromArray(D, weights, i));
      DoubleVector high =
          DoubleVector.fromArray(D, x, i + L)
              .sub(first)
              .mul(DoubleVector.fromArray(D, weights, i + L));
      sum =
          sum.add(low.blend(0, IOTA.compare(GE, left)))
              .add(high.blend(0, IOTA.add(L).compare(GE, left)));
      sum = sum.add(sum.rearrange(SWAP_1));
      sum = L > 2 ? sum.add(sum.rearrange(SWAP_2)) : sum;
      sum = L > 4 ? sum.add(sum.rearrange(SWAP_4)) : sum;
      sum.intoArray(out, u);
    }
  }
}
