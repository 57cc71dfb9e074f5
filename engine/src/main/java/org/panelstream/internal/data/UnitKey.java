package org.panelstream.internal.data;

/**
 * A unit's label packed in a long. A label that is an integer of up to 18 digits, written the usual
 * way, is that integer; any other is an index into a table of texts. So {@code 007} is not {@code
 * 7}.
 */
public final class UnitKey {
  /** Integer keys lie strictly within plus and minus this. */
  public static final long LIMIT = 1_000_000_000_000_000_000L;

  /** What {@link #parseInteger} returns for a label that must be kept as text. */
  public static final long NOT_AN_INTEGER = Long.MAX_VALUE;

  private UnitKey() {}

  public static long parseInteger(CharSequence label) {
    int first = label.length() > 0 && label.charAt(0) == '-' ? 1 : 0;
    int digits = label.length() - first;
    if (digits < 1 || digits > 18 || (label.charAt(first) == '0' && label.length() > 1)) {
      return NOT_AN_INTEGER;
    }
    long value = 0;
    for (int i = first; i < label.length(); i++) {
      int digit = label.charAt(i) - '0';
      if (digit < 0 || digit > 9) {
        return NOT_AN_INTEGER;
      }
      value = 10 * value + digit;
    }
    return first == 1 ? -value : value;
  }

  public static long ofText(int index) {
    return Long.MIN_VALUE + index;
  }

  public static boolean isText(long key) {
    return key <= -LIMIT;
  }

  public static int textIndex(long key) {
    return (int) (key - Long.MIN_VALUE);
  }
}
