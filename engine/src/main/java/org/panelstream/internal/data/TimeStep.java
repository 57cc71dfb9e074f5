package org.panelstream.internal.data;

import java.math.BigInteger;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.panelstream.PanelException;
import org.panelstream.internal.text.Numerals;

/**
 * The length of one period, by which {@code lag} and {@code diff} look back.
 *
 * @param months whether dates are counted in calendar months, whatever their day
 */
public record TimeStep(long length, boolean months) {
  public static final TimeStep ONE = new TimeStep(1, false);

  private static final Pattern SPELLING = Pattern.compile("([1-9]\\d{0,11})([dm]?)");

  public static TimeStep parse(String text) {
    Matcher parts = SPELLING.matcher(text);
    if (!parts.matches()) {
      throw PanelException.usage(
          "time-step must be a positive whole number, or for dates days (7d) or months (3m), not \""
              + text
              + "\"");
    }
    return new TimeStep(Long.parseLong(parts.group(1)), parts.group(2).equals("m"));
  }

  /**
   * Returns the longest step that reaches all the periods. Dates are counted in months if no month
   * has two of them, unless they are a whole number of weeks apart and wander through the month.
   *
   * @param periods distinct and ascending
   */
  public static TimeStep infer(TimeKind kind, double[] periods) {
    long days = commonStep(periods);
    if (kind == TimeKind.DATE && periods.length > 1) {
      double[] months = Arrays.stream(periods).map(TimeStep::month).toArray();
      int[] daysOfMonth =
          Arrays.stream(periods)
              .mapToInt(day -> LocalDate.ofEpochDay((long) day).getDayOfMonth())
              .sorted()
              .toArray();
      boolean weeks = days % 7 == 0 && daysOfMonth[daysOfMonth.length - 1] - daysOfMonth[0] > 6;
      if (!weeks && Arrays.stream(months).distinct().count() == months.length) {
        return new TimeStep(commonStep(months), true);
      }
    }
    return new TimeStep(days, false);
  }

  /** Returns this step as it applies to some periods, or throws a data error if it cannot. */
  public TimeStep checked(TimeKind kind, double[] periods, String column) {
    if (!months || kind == TimeKind.MONTH) {
      return new TimeStep(length, false);
    }
    if (kind != TimeKind.DATE) {
      throw PanelException.data(
          "time-step is in months, but " + column + " is " + kind.description());
    }
    for (int i = 1; i < periods.length; i++) {
      if (month(periods[i]) == month(periods[i - 1])) {
        throw PanelException.data(
            "time-step is in months, but %s has both %s and %s"
                .formatted(column, kind.format(periods[i - 1]), kind.format(periods[i])));
      }
    }
    return this;
  }

  private static long commonStep(double[] periods) {
    BigInteger divisor = BigInteger.ZERO;
    for (int i = 1; i < periods.length && !divisor.equals(BigInteger.ONE); i++) {
      divisor = divisor.gcd(BigInteger.valueOf((long) (periods[i] - periods[i - 1])));
    }
    return Math.max(1, divisor.longValue());
  }

  /** Returns the number of months from the year 0 to a date, given as days since 1970. */
  public static double month(double date) {
    LocalDate day = LocalDate.ofEpochDay((long) date);
    return 12.0 * day.getYear() + day.getMonthValue() - 1;
  }

  /** Returns the step in words, such as {@code 3 months}. */
  public String describe(TimeKind kind) {
    return switch (kind) {
      case INTEGER -> Long.toString(length);
      case DATE -> Numerals.count(length, months ? "month" : "day");
      case MONTH -> Numerals.count(length, "month");
      case QUARTER -> Numerals.count(length, "quarter");
    };
  }
}
