package org.panelstream.internal.data;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.text.Numerals;

/** One period, as {@link TimeKind} counts it. */
public record TimeValue(TimeKind kind, double period) {
  private static final Pattern QUARTER = Pattern.compile("(\\d{4})[- ]?[qQ]([1-4])");
  private static final Pattern MONTH = Pattern.compile("(\\d{4})(?:-|[mM])(0?[1-9]|1[0-2])");
  private static final Pattern DATE = Pattern.compile("\\d{4}-\\d{2}-\\d{2}");

  /** Tells whether a number can be a period: whole, and exact in a double. */
  public static boolean isPeriod(double number) {
    return number == Math.rint(number) && Math.abs(number) < 0x1p53;
  }

  /** Reads {@code 2020}, {@code 2020Q1}, {@code 2020-03}, {@code 2020m3} or {@code 2020-03-31}. */
  public static @Nullable TimeValue parse(String text) {
    if (Numerals.isDecimal(text)) {
      double number = Double.parseDouble(text);
      return isPeriod(number) ? new TimeValue(TimeKind.INTEGER, number) : null;
    }
    Matcher quarter = QUARTER.matcher(text);
    if (quarter.matches()) {
      return new TimeValue(TimeKind.QUARTER, count(quarter, 4));
    }
    Matcher month = MONTH.matcher(text);
    if (month.matches()) {
      return new TimeValue(TimeKind.MONTH, count(month, 12));
    }
    try {
      return DATE.matcher(text).matches()
          ? new TimeValue(TimeKind.DATE, (double) LocalDate.parse(text).toEpochDay())
          : null;
    } catch (DateTimeException noSuchDay) {
      return null;
    }
  }

  private static int count(Matcher yearAndPart, int parts) {
    return parts * Integer.parseInt(yearAndPart.group(1))
        + Integer.parseInt(yearAndPart.group(2))
        - 1;
  }
}
