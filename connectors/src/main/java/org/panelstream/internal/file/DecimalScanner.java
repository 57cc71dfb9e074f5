package org.panelstream.internal.file;

import ch.randelshofer.fastdoubleparser.JavaDoubleParser;
import java.util.stream.DoubleStream;

/**
 * Reads a decimal number from bytes, correctly rounded. Digits below 2⁵³ and a power of ten up to
 * 10²² are both exact doubles, so one division rounds correctly (Clinger's fast path). Longer
 * numbers and exponents go to the library.
 */
final class DecimalScanner {
  private static final int MAX_DIGITS = 18;
  private static final double[] POWERS_OF_TEN =
      DoubleStream.iterate(1, power -> 10 * power).limit(MAX_DIGITS + 1).toArray();

  private int stop;

  /** Returns the number that starts at an index, or NaN if none does. */
  double scan(byte[] bytes, int start, int limit) {
    if (start >= limit) {
      return Double.NaN;
    }
    // The sign of real data is unpredictable, so it is handled without a branch.
    int minus = ((bytes[start] ^ '-') & 0xff) - 1 >>> 31;
    int first = start + minus;
    int at = first;
    long digits = 0;
    for (; at < limit && isDigit(bytes[at]); at++) {
      digits = 10 * digits + (bytes[at] - '0');
    }
    int count = at - first;
    int decimals = 0;
    if (at < limit && bytes[at] == '.') {
      int fraction = ++at;
      for (; at < limit && isDigit(bytes[at]); at++) {
        digits = 10 * digits + (bytes[at] - '0');
      }
      decimals = at - fraction;
      count += decimals;
    }
    if (count == 0) {
      return Double.NaN;
    }
    stop = at < limit && (bytes[at] | 0x20) == 'e' ? exponentEnd(bytes, at, limit) : at;
    if (stop == at && count <= MAX_DIGITS && digits < 1L << 53) {
      return (double) digits / POWERS_OF_TEN[decimals] * (1 - 2 * minus);
    }
    return JavaDoubleParser.parseDouble(bytes, start, stop - start);
  }

  /** Returns the index just past the number last found. */
  int stop() {
    return stop;
  }

  private static int exponentEnd(byte[] bytes, int letter, int limit) {
    int first = letter + 1;
    if (first < limit && (bytes[first] == '-' || bytes[first] == '+')) {
      first++;
    }
    int at = first;
    while (at < limit && isDigit(bytes[at])) {
      at++;
    }
    return at > first ? at : letter;
  }

  private static boolean isDigit(byte value) {
    return (char) (value - '0') < 10;
  }
}
