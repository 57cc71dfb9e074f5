package org.panelstream.internal.data;

import java.time.LocalDate;
import java.time.YearMonth;

/** How periods are written. A period is stored as a whole number of its kind's units. */
public enum TimeKind {
  INTEGER("a whole number"),
  /** Days since 1970. */
  DATE("a date"),
  /** Months since the year 0. */
  MONTH("a month"),
  /** Quarters since the year 0. */
  QUARTER("a quarter");

  private final String description;

  TimeKind(String description) {
    this.description = description;
  }

  public String description() {
    return description;
  }

  public String format(double period) {
    long value = (long) period;
    return switch (this) {
      case INTEGER -> Long.toString(value);
      case DATE -> LocalDate.ofEpochDay(value).toString();
      case MONTH -> YearMonth.of((int) (value / 12), (int) (value % 12) + 1).toString();
      case QUARTER -> value / 4 + "Q" + (value % 4 + 1);
    };
  }
}
