package org.panelstream.internal.record;

import java.math.BigDecimal;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.data.TimeValue;

/** A unit and a time as a record gives them. Either may be absent. */
record RowKey(@Nullable Object unit, @Nullable Object time) {
  static final RowKey NONE = new RowKey(null, null);

  boolean isComplete() {
    return unit != null && time != null;
  }

  /** Fills in what is absent from another key. */
  RowKey or(RowKey other) {
    return new RowKey(unit != null ? unit : other.unit, time != null ? time : other.time);
  }

  @Nullable TimeValue period() {
    return TimeValue.parse(String.valueOf(time));
  }

  /** Tells whether both name one row, however their numbers are written. */
  boolean sameRow(RowKey other) {
    return label().equals(other.label()) && Objects.equals(period(), other.period());
  }

  private String label() {
    return label(unit);
  }

  /** Returns the label that a value has as a unit, or as a part of one. */
  static String label(@Nullable Object unit) {
    if (unit instanceof Boolean flag) {
      return flag ? "1" : "0";
    }
    return unit instanceof Number number && Double.isFinite(number.doubleValue())
        ? new BigDecimal(number.toString()).stripTrailingZeros().toPlainString()
        : String.valueOf(unit);
  }
}
