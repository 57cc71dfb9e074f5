package org.panelstream.internal.simd;

import static org.panelstream.internal.simd.Lanes.D;
import static org.panelstream.internal.simd.Lanes.L;

import jdk.incubator.vector.DoubleVector;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.vector.Vectors;

/**
 * Gram matrices in blocks of 3 × 3 entries, whose nine sums stay in registers over all the rows.
 */
final class GramLoops {
  private static final int BLOCK = 3;

  private final double[] lanes = new double[BLOCK * BLOCK * L];
  private final double[][] left = new double[BLOCK][];
  private double[][] weighted = Vectors.columns(BLOCK, 0);
  private double[] saved = new double[0];

  void add(double[][] x, double @Nullable [] weights, int n, double[] out, int offset) {
    int size = x.length;
    if (saved.length < size * L) {
      saved = new double[size * L];
    }
    if (weights != null && weighted[0].length < n + Vectors.PAD) {
      weighted = Vectors.columns(BLOCK, n + n / 4);
    }
    // The rows that fill the last vector are zeroed for the duration.
    for (int c = 0; c < size; c++) {
      DoubleVector.fromArray(D, x[c], n).intoArray(saved, c * L);
      DoubleVector.zero(D).intoArray(x[c], n);
    }
    for (int a = 0; a < size; a += BLOCK) {
      for (int i = 0; i < BLOCK; i++) {
        left[i] =
            a + i >= size
                ? left[0]
                : weights == null ? x[a + i] : weigh(x[a + i], weights, weighted[i], n);
      }
      for (int b = 0; b <= a; b += BLOCK) {
        block(
            left[0],
            left[1],
            left[2],
            x[b],
            x[Math.min(b + 1, size - 1)],
            x[Math.min(b + 2, size - 1)],
            n);
        for (int i = a; i < Math.min(size, a + BLOCK); i++) {
          for (int j = b; j < b + BLOCK && j <= i; j++) {
            out[offset + Vectors.triangle(i) + j] +=
                Lanes.total(lanes, ((i - a) * BLOCK + j - b) * L);
          }
        }
      }
    }
    for (int c = size - 1; c >= 0; c--) {
      DoubleVector.fromArray(D, saved, c * L).intoArray(x[c], n);
    }
  }

  private static double[] weigh(double[] x, double[] weights, double[] out, int n) {
    for (int i = 0; i < n; i += L) {
      DoubleVector.fromArray(D, x, i).mul(DoubleVector.fromArray(D, weights, i)).intoArray(out, i);
    }
    DoubleVector.zero(D).intoArray(out, n);
    return out;
  }

  private void block(
      double[] a0, double[] a1, double[] a2, double[] b0, double[] b1, double[] b2, int n) {
    DoubleVector s00 = DoubleVector.zero(D);
    DoubleVector s01 = s00;
    DoubleVector s02 = s00;
    DoubleVector s10 = s00;
    DoubleVector s11 = s00;
    DoubleVector s12 = s00;
    DoubleVector s20 = s00;
    DoubleVector s21 = s00;
    DoubleVector s22 = s00;
    for (int i = 0; i < n; i += L) {
      DoubleVector y0 = DoubleVector.fromArray(D, b0, i);
      DoubleVector y1 = DoubleVector.fromArray(D, b1, i);
      DoubleVector y2 = DoubleVector.fromArray(D, b2, i);
      DoubleVector x = DoubleVector.fromArray(D, a0, i);
      s00 = x.fma(y0, s00);
      s01 = x.fma(y1, s01);
      s02 = x.fma(y2, s02);
      x = DoubleVector.fromArray(D, a1, i);
      s10 = x.fma(y0, s10);
      s11 = x.fma(y1, s11);
      s12 = x.fma(y2, s12);
      x = DoubleVector.fromArray(D, a2, i);
      s20 = x.fma(y0, s20);
      s21 = x.fma(y1, s21);
      s22 = x.fma(y2, s22);
    }
    s00.intoArray(lanes, 0);
    s01.intoArray(lanes, L);
    s02.intoArray(lanes, 2 * L);
    s10.intoArray(lanes, 3 * L);
    s11.intoArray(lanes, 4 * L);
    s12.intoArray(lanes, 5 * L);
    s20.intoArray(lanes, 6 * L);
    s21.intoArray(lanes, 7 * L);
    s22.intoArray(lanes, 8 * L);
  }
}
