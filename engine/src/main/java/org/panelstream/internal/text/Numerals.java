package org.panelstream.internal.text;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Pattern;

/** Numbers as text. */
public final class Numerals {
  private static final Pattern DECIMAL =
      Pattern.compile("[+-]?(?:\\d++\\.?+\\d*+|\\.\\d++)(?:[eE][+-]?\\d++)?");

  private Numerals() {}

  /** Returns the shortest spelling, with no fraction for a whole number. */
  public static String of(double value) {
    if (value == Math.rint(value) && Math.abs(value) < 1e18) {
      return Long.toString((long) value);
    }
    if (!Double.isFinite(value) || Math.abs(value) < 1e-7 || Math.abs(value) >= 1e18) {
      return Double.toString(value).replace(".0E", "E").replace('E', 'e');
    }
    return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
  }

  /** Tells whether the text is a plain decimal number, with an optional exponent. */
  public static boolean isDecimal(String text) {
    return DECIMAL.matcher(text).matches();
  }

  /** Returns {@code 1 row} or {@code 2,000 rows}. */
  public static String count(long count, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s");
  }
}
