package org.panelstream.internal.data;

import org.jspecify.annotations.Nullable;

/** One period, as {@link TimeKind} counts it. */
public record TimeValue(TimeKind kind, double period) {
  /** Tells whether a number can be a period: whole, and exact in a double. */
  public static boolean isPeriod(double number) {
    return number == Math.rint(number) && Math.abs(number) < 0x1p53;
  }

  /** Reads any spelling of a period that has only one reading. */
  public static @Nullable TimeValue parse(String text) {
    return TimeSpelling.PLAIN.parse(text);
  }
}
