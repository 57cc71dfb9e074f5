package org.panelstream.internal.simd;

import static jdk.incubator.vector.VectorOperators.GT;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.LT;
import static org.panelstream.internal.simd.Lanes.D;
import static org.panelstream.internal.simd.Lanes.L;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.LongVector;

/** Elementary functions over arrays, each accurate to a few units in the last place. */
final class MathLoops {
  private static final double LOG2_E = 1 / Math.log(2);

  // ln 2 in two parts, the first short enough that its multiples are exact.
  private static final double LN2_HIGH = 0x1.62e42fee00000p-1;
  private static final double LN2_LOW = 0x1.a39ef35793c76p-33;

  /** Adding this rounds to an integer, which is left in the low bits. */
  private static final double ROUNDER = 0x1.8p52;

  private static final long ONE_BITS = Double.doubleToLongBits(1);
  private static final long ROOT_HALF_BITS = Double.doubleToLongBits(Math.sqrt(0.5));
  private static final long TWO_52_BITS = Double.doubleToLongBits(0x1p52);

  private MathLoops() {}

  /**
   * exp(x) = 2ⁿ·exp(r) with |r| ≤ ½ ln 2, where Taylor's series to r¹³ is exact in a double.
   * Results that would be subnormal are zero.
   */
  static void exp(double[] x, double[] out, int from, int to) {
    for (int i = from; i < to; i += L) {
      DoubleVector value = DoubleVector.fromArray(D, x, i);
      DoubleVector rounded = value.fma(LOG2_E, ROUNDER);
      DoubleVector n = rounded.sub(ROUNDER);
      DoubleVector r =
          n.fma(
              DoubleVector.broadcast(D, -LN2_LOW),
              n.fma(DoubleVector.broadcast(D, -LN2_HIGH), value));
      DoubleVector p = r.fma(1.0 / 6227020800L, 1.0 / 479001600);
      p = p.fma(r, DoubleVector.broadcast(D, 1.0 / 39916800));
      p = p.fma(r, DoubleVector.broadcast(D, 1.0 / 3628800));
      p = p.fma(r, DoubleVector.broadcast(D, 1.0 / 362880));
      p = p.fma(r, DoubleVector.broadcast(D, 1.0 / 40320));
      p = p.fma(r, DoubleVector.broadcast(D, 1.0 / 5040));
      p = p.fma(r, DoubleVector.broadcast(D, 1.0 / 720));
      p = p.fma(r, DoubleVector.broadcast(D, 1.0 / 120));
      p = p.fma(r, DoubleVector.broadcast(D, 1.0 / 24));
      p = p.fma(r, DoubleVector.broadcast(D, 1.0 / 6));
      p = p.fma(r, DoubleVector.broadcast(D, 1.0 / 2));
      p = p.fma(r, DoubleVector.broadcast(D, 1.0));
      p = p.fma(r, DoubleVector.broadcast(D, 1.0));
      p.reinterpretAsLongs()
          .add(rounded.reinterpretAsLongs().lanewise(LSHL, 52))
          .reinterpretAsDoubles()
          .blend(0, value.compare(LT, -708.0))
          .blend(Double.POSITIVE_INFINITY, value.compare(GT, 709.78))
          .intoArray(out, i);
    }
  }

  /**
   * Adds log(x) to out, for positive normal x. With x = 2ⁿ·m and m between √½ and √2, log m is
   * twice atanh((m − 1)/(m + 1)), whose series to the 21st power is exact in a double.
   */
  static void addLog(double[] x, double[] out, int from, int to) {
    for (int i = from; i < to; i += L) {
      LongVector bits = DoubleVector.fromArray(D, x, i).reinterpretAsLongs();
      LongVector exponent = bits.add(ONE_BITS - ROOT_HALF_BITS).lanewise(LSHR, 52);
      DoubleVector m = bits.sub(exponent.lanewise(LSHL, 52)).add(ONE_BITS).reinterpretAsDoubles();
      DoubleVector n = exponent.or(TWO_52_BITS).reinterpretAsDoubles().sub(0x1p52 + 1023);
      DoubleVector u = m.sub(1).div(m.add(1));
      DoubleVector s = u.mul(u);
      DoubleVector p = s.fma(2.0 / 21, 2.0 / 19);
      p = p.fma(s, DoubleVector.broadcast(D, 2.0 / 17));
      p = p.fma(s, DoubleVector.broadcast(D, 2.0 / 15));
      p = p.fma(s, DoubleVector.broadcast(D, 2.0 / 13));
      p = p.fma(s, DoubleVector.broadcast(D, 2.0 / 11));
      p = p.fma(s, DoubleVector.broadcast(D, 2.0 / 9));
      p = p.fma(s, DoubleVector.broadcast(D, 2.0 / 7));
      p = p.fma(s, DoubleVector.broadcast(D, 2.0 / 5));
      p = p.fma(s, DoubleVector.broadcast(D, 2.0 / 3));
      p = p.fma(s, DoubleVector.broadcast(D, 2.0));
      p.fma(
              u,
              n.fma(
                  DoubleVector.broadcast(D, LN2_HIGH + LN2_LOW), DoubleVector.fromArray(D, out, i)))
          .intoArray(out, i);
    }
  }

  /**
   * Sets out to Φ(−|x|)·exp(x²/2). Times |x| + 5 that is smooth in t = (|x| − 5)/(|x| + 5) over the
   * whole line (Shepherd and Laframboise 1981); the polynomial is its Chebyshev series to degree
   * 22.
   */
  static void scaledNormalTail(double[] x, double[] out, int from, int to) {
    for (int i = from; i < to; i += L) {
      DoubleVector size = DoubleVector.fromArray(D, x, i).abs();
      DoubleVector inverse = DoubleVector.broadcast(D, 1.0).div(size.add(5));
      DoubleVector t = size.sub(5).mul(inverse);
      DoubleVector s = t.mul(t);
      DoubleVector even = s.fma(-7.854458583247658e-10, 9.275082241537343e-09);
      even = even.fma(s, DoubleVector.broadcast(D, -6.741689051823604e-08));
      even = even.fma(s, DoubleVector.broadcast(D, 4.3347664285137567e-07));
      even = even.fma(s, DoubleVector.broadcast(D, -2.7688787836720915e-06));
      even = even.fma(s, DoubleVector.broadcast(D, 1.6680852719925394e-05));
      even = even.fma(s, DoubleVector.broadcast(D, -5.937558833377767e-05));
      even = even.fma(s, DoubleVector.broadcast(D, -0.0007978694277475297));
      even = even.fma(s, DoubleVector.broadcast(D, 0.02079506680323404));
      even = even.fma(s, DoubleVector.broadcast(D, 0.16502036617019517));
      even = even.fma(s, DoubleVector.broadcast(D, 0.4953056159699805));
      even = even.fma(s, DoubleVector.broadcast(D, 0.769193049750063));
      DoubleVector odd = s.fma(5.059297487966696e-10, -5.027231930966982e-09);
      odd = odd.fma(s, DoubleVector.broadcast(D, 3.5844546560871596e-08));
      odd = odd.fma(s, DoubleVector.broadcast(D, -3.311028544331811e-07));
      odd = odd.fma(s, DoubleVector.broadcast(D, 3.977938262343427e-06));
      odd = odd.fma(s, DoubleVector.broadcast(D, -4.976178374018789e-05));
      odd = odd.fma(s, DoubleVector.broadcast(D, 0.0005448988347568596));
      odd = odd.fma(s, DoubleVector.broadcast(D, -0.0029933767389359726));
      odd = odd.fma(s, DoubleVector.broadcast(D, -0.06911863870874183));
      odd = odd.fma(s, DoubleVector.broadcast(D, -0.3135331566712172));
      odd = odd.fma(s, DoubleVector.broadcast(D, -0.6653825028900576));
      odd.fma(t, even).mul(inverse).intoArray(out, i);
    }
  }
}
