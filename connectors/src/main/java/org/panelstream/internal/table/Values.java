package org.panelstream.internal.table;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.data.TimeKind;
import org.panelstream.internal.text.Numerals;

/** One column of one block. */
public sealed interface Values {
  /** Returns a cell as a clean CSV file would spell it, which is empty if it is missing. */
  String text(int row);

  /** A column that holds numbers. */
  sealed interface Numeric extends Values {
    /** Returns NaN for a missing cell. */
    double number(int row);
  }

  record Numbers(double[] values) implements Numeric {
    @Override
    public double number(int row) {
      return values[row];
    }

    @Override
    public String text(int row) {
      return Double.isNaN(values[row]) ? "" : spell(values[row]);
    }
  }

  /** Integers, which as keys keep the digits that a double would lose. */
  record Wholes(long[] values, BitSet missing, boolean unsigned) implements Numeric {
    @Override
    public double number(int row) {
      if (missing.get(row)) {
        return Double.NaN;
      }
      return unsigned && values[row] < 0 ? Double.parseDouble(text(row)) : (double) values[row];
    }

    @Override
    public String text(int row) {
      if (missing.get(row)) {
        return "";
      }
      return unsigned ? Long.toUnsignedString(values[row]) : Long.toString(values[row]);
    }
  }

  record Decimals(@Nullable BigDecimal[] values) implements Numeric {
    @Override
    public double number(int row) {
      BigDecimal value = values[row];
      return value == null ? Double.NaN : value.doubleValue();
    }

    @Override
    public String text(int row) {
      BigDecimal value = values[row];
      return value == null ? "" : value.stripTrailingZeros().toPlainString();
    }
  }

  /** Cleaned texts, which are empty where missing. */
  record Texts(String[] values) implements Values {
    @Override
    public String text(int row) {
      return values[row];
    }
  }

  /** Days, months or quarters as {@link TimeKind} counts them, and NaN where missing. */
  record Periods(TimeKind kind, double[] values) implements Values {
    @Override
    public String text(int row) {
      return Double.isNaN(values[row]) ? "" : kind.format(values[row]);
    }

    /** Returns the periods, or throws if one is outside the years 1 to 9999. */
    static Periods checked(TimeKind kind, double[] values) {
      int perYear = kind == TimeKind.MONTH ? 12 : 4;
      long first = kind == TimeKind.DATE ? LocalDate.of(1, 1, 1).toEpochDay() : perYear;
      long end =
          kind == TimeKind.DATE ? LocalDate.of(10_000, 1, 1).toEpochDay() : 10_000L * perYear;
      for (double value : values) {
        if (value < first || value >= end) {
          throw new DateTimeException("a date is outside the years 1 to 9999");
        }
      }
      return new Periods(kind, values);
    }
  }

  /** Returns timestamps as dates if all are at midnight, which is how many programs store dates. */
  static Values ofTimestamps(@Nullable LocalDateTime[] moments) {
    double[] days = new double[moments.length];
    boolean midnight = true;
    for (int row = 0; row < moments.length; row++) {
      LocalDateTime moment = moments[row];
      days[row] = moment == null ? Double.NaN : (double) moment.toLocalDate().toEpochDay();
      midnight &= moment == null || moment.toLocalTime().equals(LocalTime.MIDNIGHT);
    }
    Periods dates = Periods.checked(TimeKind.DATE, days);
    return midnight
        ? dates
        : new Texts(Arrays.stream(moments).map(Values::spell).toArray(String[]::new));
  }

  static String spell(@Nullable LocalDateTime moment) {
    if (moment == null) {
      return "";
    }
    return moment.toLocalTime().equals(LocalTime.MIDNIGHT)
        ? moment.toLocalDate().toString()
        : DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(moment);
  }

  static String spell(double number) {
    return Numerals.of(number);
  }
}
