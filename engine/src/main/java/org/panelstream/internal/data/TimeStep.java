package org.panelstream.internal.data;

import java.math.BigInteger;
import java.time.LocalDate;
import java.time.YearMonth;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.text.Names;
import org.panelstream.internal.text.Numerals;

/**
 * The length of one period, by which {@code lag} and {@code diff} look back.
 *
 * @param scale what the length is counted in
 */
public record TimeStep(long length, Scale scale) {
  public static final TimeStep ONE = new TimeStep(1, Scale.AS_STORED);

  private static final Pattern SPELLING = Pattern.compile("([1-9]\\d{0,11})([dm]?)");

  /** How stored periods are put on a line. Whole numbers such as 202003 may spell a calendar. */
  public enum Scale {
    AS_STORED(""),
    /** Dates, whatever their day of the month. */
    DATE_IN_MONTHS("month"),
    YYYYQ("quarter"),
    YYYYMM("month"),
    YYYYMMDD("day"),
    YYYYMMDD_IN_MONTHS("month");

    private final String noun;

    Scale(String noun) {
      this.noun = noun;
    }

    /** Returns a period's place on the line, or NaN if it is not of this form. */
    public double place(double period) {
      long digits = (long) period;
      return switch (this) {
        case AS_STORED -> period;
        case DATE_IN_MONTHS -> {
          LocalDate day = LocalDate.ofEpochDay(digits);
          yield 12.0 * day.getYear() + day.getMonthValue() - 1;
        }
        case YYYYQ -> within(digits / 10, digits % 10, 4);
        case YYYYMM -> within(digits / 100, digits % 100, 12);
        case YYYYMMDD -> epochDay(digits);
        case YYYYMMDD_IN_MONTHS -> 0 * epochDay(digits) + month(digits);
      };
    }

    private static double within(long year, long part, int parts) {
      return year >= 1700 && year <= 2200 && part >= 1 && part <= parts
          ? (double) (year * parts + part - 1)
          : Double.NaN;
    }

    private static double month(long date) {
      return within(date / 10_000, date / 100 % 100, 12);
    }

    private static double epochDay(long digits) {
      if (Double.isNaN(month(digits))) {
        return Double.NaN;
      }
      YearMonth month = YearMonth.of((int) (digits / 10_000), (int) (digits / 100 % 100));
      return month.isValidDay((int) (digits % 100))
          ? (double) month.atDay((int) (digits % 100)).toEpochDay()
          : Double.NaN;
    }

    private double[] places(double[] periods) {
      return Arrays.stream(periods).map(this::place).toArray();
    }

    private boolean fits(double[] periods) {
      return Arrays.stream(periods).noneMatch(period -> Double.isNaN(place(period)));
    }
  }

  /**
   * Reads an option. Its scale only stands for the unit that was written, until {@link #checked}.
   */
  public static TimeStep parse(String text) {
    Matcher parts = SPELLING.matcher(text);
    if (!parts.matches()) {
      throw PanelException.usage(
          "time-step must be a positive whole number, or for dates days (7d) or months (3m), not \""
              + text
              + "\"");
    }
    String unit = parts.group(2);
    return new TimeStep(
        Long.parseLong(parts.group(1)),
        unit.equals("m")
            ? Scale.DATE_IN_MONTHS
            : unit.equals("d") ? Scale.YYYYMMDD : Scale.AS_STORED);
  }

  /** Returns the calendar that whole numbers spell, if they all spell one. */
  private static Scale spelling(TimeKind kind, double[] periods) {
    return Stream.of(Scale.YYYYQ, Scale.YYYYMM, Scale.YYYYMMDD)
        .filter(scale -> kind == TimeKind.INTEGER && scale.fits(periods))
        .findFirst()
        .orElse(Scale.AS_STORED);
  }

  /**
   * Returns the longest step that reaches all the periods. Dates are counted in months if no month
   * has two of them, unless they are a whole number of weeks apart and wander through the month.
   *
   * @param periods distinct and ascending
   */
  public static TimeStep infer(TimeKind kind, double[] periods) {
    Scale scale = spelling(kind, periods);
    double[] places = scale.places(periods);
    long length = commonStep(places);
    if ((kind == TimeKind.DATE || scale == Scale.YYYYMMDD) && periods.length > 1) {
      double[] months = Scale.DATE_IN_MONTHS.places(places);
      int[] daysOfMonth =
          Arrays.stream(places)
              .mapToInt(day -> LocalDate.ofEpochDay((long) day).getDayOfMonth())
              .sorted()
              .toArray();
      boolean weeks = length % 7 == 0 && daysOfMonth[daysOfMonth.length - 1] - daysOfMonth[0] > 6;
      if (!weeks && Arrays.stream(months).distinct().count() == months.length) {
        return new TimeStep(
            commonStep(months),
            kind == TimeKind.DATE ? Scale.DATE_IN_MONTHS : Scale.YYYYMMDD_IN_MONTHS);
      }
    }
    return new TimeStep(length, scale);
  }

  /** Returns a step that the user gave as it applies to some periods, or throws a data error. */
  public TimeStep checked(TimeKind kind, double[] periods, String column) {
    Scale spelt = spelling(kind, periods);
    boolean months = scale == Scale.DATE_IN_MONTHS;
    if (scale == Scale.AS_STORED || kind == (months ? TimeKind.MONTH : TimeKind.DATE)) {
      return new TimeStep(length, scale == Scale.AS_STORED ? spelt : Scale.AS_STORED);
    }
    if (spelt == (months ? Scale.YYYYMM : Scale.YYYYMMDD)) {
      return new TimeStep(length, spelt);
    }
    if (!months || (kind != TimeKind.DATE && spelt != Scale.YYYYMMDD)) {
      throw PanelException.data(
          "time-step is in "
              + (months ? "months" : "days")
              + ", but "
              + column
              + " is "
              + kind.description());
    }
    Scale monthly = kind == TimeKind.DATE ? Scale.DATE_IN_MONTHS : Scale.YYYYMMDD_IN_MONTHS;
    for (int i = 1; i < periods.length; i++) {
      if (monthly.place(periods[i]) == monthly.place(periods[i - 1])) {
        throw PanelException.data(
            "time-step is in months, but %s has both %s and %s"
                .formatted(column, kind.format(periods[i - 1]), kind.format(periods[i])));
      }
    }
    return new TimeStep(length, monthly);
  }

  private static long commonStep(double[] periods) {
    BigInteger divisor = BigInteger.ZERO;
    for (int i = 1; i < periods.length && !divisor.equals(BigInteger.ONE); i++) {
      divisor = divisor.gcd(BigInteger.valueOf((long) (periods[i] - periods[i - 1])));
    }
    return Math.max(1, divisor.longValue());
  }

  /** Returns the step in words, such as {@code 3 months}. */
  public String describe(TimeKind kind) {
    String noun =
        scale != Scale.AS_STORED ? scale.noun : kind == TimeKind.DATE ? "day" : Names.of(kind);
    return noun.equals("integer") ? Long.toString(length) : Numerals.count(length, noun);
  }
}
