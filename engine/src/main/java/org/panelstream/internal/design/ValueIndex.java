package org.panelstream.internal.design;

import java.util.Arrays;
import org.panelstream.internal.store.LongMap;

/**
 * Gives values their positions. Small whole numbers, such as years and text codes, need no hashing.
 */
public final class ValueIndex {
  private static final int DIRECT = 1 << 16;

  private final LongMap others = new LongMap();
  private int[] small = new int[0];

  /** Returns the value's position, or -1. */
  public int get(double value) {
    int whole = (int) value;
    if (whole == value && whole >= 0 && whole < small.length) {
      return small[whole] - 1;
    }
    return (int) others.get(Double.doubleToRawLongBits(value + 0.0)) - 1;
  }

  public void put(double value, int position) {
    int whole = (int) value;
    if (whole == value && whole >= 0 && whole < DIRECT) {
      small = whole < small.length ? small : Arrays.copyOf(small, Math.min(DIRECT, 2 * whole + 16));
      small[whole] = position + 1;
    } else {
      others.put(Double.doubleToRawLongBits(value + 0.0), position + 1);
    }
  }
}
