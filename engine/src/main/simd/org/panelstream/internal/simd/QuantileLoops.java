package org.panelstream.internal.simd;

import static jdk.incubator.vector.VectorOperators.GE;
import static jdk.incubator.vector.VectorOperators.GT;
import static jdk.incubator.vector.VectorOperators.LT;
import static org.panelstream.internal.simd.Lanes.D;
import static org.panelstream.internal.simd.Lanes.L;

import jdk.incubator.vector.DoubleVector;
import org.panelstream.internal.vector.Vectors;

/** Normal quantiles by the rational functions of Wichura (1988), for probabilities from 10⁻¹⁰. */
final class QuantileLoops {
  private double[] centred = new double[0];
  private double[] tail = new double[0];

  void evaluate(double[] points, double shift, double[] out, int n) {
    if (tail.length < n + Vectors.PAD) {
      centred = Vectors.column(n);
      tail = Vectors.column(n);
    }
    split(points, shift, centred, tail, out, n);
    MathLoops.addLog(tail, out, 0, n);
    outer(centred, out, n);
    central(centred, out, n);
  }

  private static void split(
      double[] points, double shift, double[] centred, double[] tail, double[] zeros, int n) {
    for (int i = 0; i < n; i += L) {
      DoubleVector sum = DoubleVector.fromArray(D, points, i).add(shift - 0.5);
      DoubleVector q = sum.blend(sum.sub(1), sum.compare(GE, 0.5));
      q.intoArray(centred, i);
      q.abs().neg().add(0.5).intoArray(tail, i);
      DoubleVector.zero(D).intoArray(zeros, i);
    }
  }

  /** Turns the logarithm of the smaller tail into the quantile. */
  private static void outer(double[] centred, double[] out, int n) {
    for (int i = 0; i < n; i += L) {
      DoubleVector r = DoubleVector.fromArray(D, out, i).neg().sqrt().sub(1.6);
      DoubleVector top = r.fma(0.0007745450142783414, 0.022723844989269184);
      top = top.fma(r, DoubleVector.broadcast(D, 0.2417807251774506));
      top = top.fma(r, DoubleVector.broadcast(D, 1.2704582524523684));
      top = top.fma(r, DoubleVector.broadcast(D, 3.6478483247632045));
      top = top.fma(r, DoubleVector.broadcast(D, 5.769497221460691));
      top = top.fma(r, DoubleVector.broadcast(D, 4.630337846156546));
      top = top.fma(r, DoubleVector.broadcast(D, 1.4234371107496835));
      DoubleVector bottom = r.fma(1.0507500716444169e-09, 0.0005475938084995345);
      bottom = bottom.fma(r, DoubleVector.broadcast(D, 0.015198666563616457));
      bottom = bottom.fma(r, DoubleVector.broadcast(D, 0.14810397642748008));
      bottom = bottom.fma(r, DoubleVector.broadcast(D, 0.6897673349851));
      bottom = bottom.fma(r, DoubleVector.broadcast(D, 1.6763848301838038));
      bottom = bottom.fma(r, DoubleVector.broadcast(D, 2.053191626637759));
      bottom = bottom.fma(r, DoubleVector.broadcast(D, 1.0));

      DoubleVector size = top.div(bottom);
      size.blend(size.neg(), DoubleVector.fromArray(D, centred, i).compare(LT, 0.0))
          .intoArray(out, i);
    }
  }

  private static void central(double[] centred, double[] out, int n) {
    for (int i = 0; i < n; i += L) {
      DoubleVector q = DoubleVector.fromArray(D, centred, i);
      DoubleVector r = q.mul(q).neg().add(0.180625);
      DoubleVector top = r.fma(2509.0809287301227, 33430.57558358813);
      top = top.fma(r, DoubleVector.broadcast(D, 67265.7709270087));
      top = top.fma(r, DoubleVector.broadcast(D, 45921.95393154987));
      top = top.fma(r, DoubleVector.broadcast(D, 13731.69376550946));
      top = top.fma(r, DoubleVector.broadcast(D, 1971.5909503065513));
      top = top.fma(r, DoubleVector.broadcast(D, 133.14166789178438));
      top = top.fma(r, DoubleVector.broadcast(D, 3.3871328727963665));
      DoubleVector bottom = r.fma(5226.495278852546, 28729.085735721943);
      bottom = bottom.fma(r, DoubleVector.broadcast(D, 39307.89580009271));
      bottom = bottom.fma(r, DoubleVector.broadcast(D, 21213.794301586597));
      bottom = bottom.fma(r, DoubleVector.broadcast(D, 5394.196021424751));
      bottom = bottom.fma(r, DoubleVector.broadcast(D, 687.1870074920579));
      bottom = bottom.fma(r, DoubleVector.broadcast(D, 42.31333070160091));
      bottom = bottom.fma(r, DoubleVector.broadcast(D, 1.0));

      q.mul(top)
          .div(bottom)
          .blend(DoubleVector.fromArray(D, out, i), q.abs().compare(GT, 0.425))
          .intoArray(out, i);
    }
  }
}
