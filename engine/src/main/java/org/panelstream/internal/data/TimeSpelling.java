package org.panelstream.internal.data;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.YearMonth;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.text.Names;
import org.panelstream.internal.text.Numerals;

/**
 * How a source writes its periods.
 *
 * @param order null if unknown; a date must then have only one reading
 * @param clock the time of day that timestamps may have besides midnight. A period is at least a
 *     day, so any other could merge two rows.
 */
public record TimeSpelling(@Nullable DateOrder order, LocalTime clock) {
  public static final TimeSpelling PLAIN = new TimeSpelling(null, LocalTime.MIDNIGHT);

  private static final String YEAR = "(?<y>\\d{4})";
  private static final String DAY = "(?<d>\\d{1,2})(?:st|nd|rd|th)?";
  private static final String MONTH = "(?<m>\\d{1,2})";
  private static final String NAME = "(?<m>\\p{L}{3,10})\\.?";
  private static final List<Pattern> QUARTERS =
      patterns(
          YEAR + "[-_ :/]?q(?<q>[1-4])", "q(?<q>[1-4])[-_ /]?" + YEAR, "(?<q>[1-4])q ?" + YEAR);
  private static final List<Pattern> MONTHS =
      patterns(
          YEAR + "(?:[-/]|[-_ ]?m)" + MONTH,
          MONTH + "[-/]" + YEAR,
          NAME + "[-/ ]?" + YEAR,
          YEAR + "[- ]?" + NAME);
  private static final List<Pattern> DATES =
      patterns(
          YEAR + "[-/.]" + MONTH + "[-/.]" + DAY,
          YEAR + "年" + MONTH + "月" + DAY + "日",
          YEAR + "[- ]" + NAME + "[- ]" + DAY,
          DAY + "\\.?[-/ ]?" + NAME + "[-/, ]{0,2}" + YEAR,
          NAME + "[- ]" + DAY + "[-, ]{1,2}" + YEAR);
  private static final Pattern LOCAL_DATE =
      Pattern.compile("(\\d{1,2})([-/.]) ?(\\d{1,2})\\2 ?(\\d{4})");
  private static final Pattern TIMESTAMP =
      Pattern.compile(
          "(?i)(.{6,30}?)(?:T|,? )(\\d{1,2}):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,9}))?)?"
              + "(?:\\h?([ap])m)? ?(?:Z|UTC|GMT|[+-]\\d\\d(?::?\\d\\d)?)?");

  private static List<Pattern> patterns(String... forms) {
    return Arrays.stream(forms).map(form -> Pattern.compile("(?i)" + form)).toList();
  }

  /** Returns the period that a text spells, or null. A timestamp is its date as written. */
  public @Nullable TimeValue parse(String text) {
    if (Numerals.isDecimal(text)) {
      double number = Double.parseDouble(text);
      return TimeValue.isPeriod(number) ? new TimeValue(TimeKind.INTEGER, number) : null;
    }
    Matcher stamp = TIMESTAMP.matcher(text);
    if (stamp.matches()) {
      LocalTime time = timeOfDay(stamp);
      return clock.equals(time) || LocalTime.MIDNIGHT.equals(time) ? date(stamp.group(1)) : null;
    }
    Matcher quarter = match(QUARTERS, text);
    if (quarter != null) {
      return new TimeValue(TimeKind.QUARTER, 4 * field(quarter, "y") + field(quarter, "q") - 1);
    }
    Matcher month = match(MONTHS, text);
    if (month == null) {
      return date(text);
    }
    int number = field(month, "m");
    return number < 1 || number > 12
        ? null
        : new TimeValue(TimeKind.MONTH, 12 * field(month, "y") + number - 1);
  }

  /** Returns the time of day of a timestamp, and null for any other text. */
  public static @Nullable LocalTime timeOfDay(String text) {
    Matcher stamp = TIMESTAMP.matcher(text);
    return stamp.matches() ? timeOfDay(stamp) : null;
  }

  private static @Nullable LocalTime timeOfDay(Matcher stamp) {
    int hour = Integer.parseInt(stamp.group(2));
    if (stamp.group(6) != null) {
      hour = hour % 12 + (stamp.group(6).equalsIgnoreCase("p") ? 12 : 0);
    }
    String nanos = (Objects.toString(stamp.group(5), "") + "000000000").substring(0, 9);
    try {
      return LocalTime.of(
          hour,
          Integer.parseInt(stamp.group(3)),
          Integer.parseInt(Objects.toString(stamp.group(4), "0")),
          Integer.parseInt(nanos));
    } catch (DateTimeException noSuchTime) {
      return null;
    }
  }

  public TimeSpelling with(DateOrder other) {
    return new TimeSpelling(other, clock);
  }

  /** Returns the error for a time that {@link #parse} refuses. */
  public PanelException refusal(PanelKeys keys, String text) {
    LocalTime time = timeOfDay(text);
    String reason;
    if (time != null && !time.equals(clock) && !time.equals(LocalTime.MIDNIGHT)) {
      reason = "a period is a day or longer, so the time of day must be " + clock + " throughout";
    } else if (with(DateOrder.DMY).parse(text) == null && with(DateOrder.MDY).parse(text) == null) {
      return Cells.notAPeriod(keys, text);
    } else if (order == null) {
      reason =
          "the day or the month may come first; give --dates dmy or --dates mdy for a file, or write 2020-03-31";
    } else {
      reason = "the dates are read as --dates " + Names.of(order) + ", and it is not one";
    }
    return PanelException.data(
        "the time \"%s\" is %s; %s".formatted(keys.time(), Cells.quoted(text), reason));
  }

  private @Nullable TimeValue date(String text) {
    Matcher date = match(DATES, text);
    if (date != null) {
      return day(field(date, "y"), field(date, "m"), field(date, "d"));
    }
    Matcher local = LOCAL_DATE.matcher(text);
    if (!local.matches()) {
      return null;
    }
    int first = Integer.parseInt(local.group(1));
    int second = Integer.parseInt(local.group(3));
    int year = Integer.parseInt(local.group(4));
    TimeValue dayFirst = day(year, second, first);
    TimeValue monthFirst = day(year, first, second);
    if (order != null) {
      return order == DateOrder.DMY ? dayFirst : monthFirst;
    }
    // Where dates are written with points, the day comes first.
    if (monthFirst == null || first == second || local.group(2).equals(".")) {
      return dayFirst;
    }
    return dayFirst == null ? monthFirst : null;
  }

  private static @Nullable TimeValue day(int year, int month, int day) {
    return month >= 1 && month <= 12 && YearMonth.of(year, month).isValidDay(day)
        ? new TimeValue(TimeKind.DATE, (double) LocalDate.of(year, month, day).toEpochDay())
        : null;
  }

  private static @Nullable Matcher match(List<Pattern> forms, String text) {
    for (Pattern form : forms) {
      Matcher matcher = form.matcher(text);
      if (matcher.matches()) {
        return matcher;
      }
    }
    return null;
  }

  private static int field(Matcher matcher, String name) {
    String text = matcher.group(name);
    return Character.isDigit(text.charAt(0)) ? Integer.parseInt(text) : MonthNames.number(text);
  }
}
