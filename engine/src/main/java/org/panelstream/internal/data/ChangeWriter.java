package org.panelstream.internal.data;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.panelstream.Change;
import org.panelstream.PanelException;
import org.panelstream.internal.text.Numerals;

/**
 * Turns records, field by field, into batches. A column's type is declared, or is that of its first
 * value. A record that is refused leaves no trace, so the next can follow. Not thread-safe.
 *
 * <p>For each record call {@link #begin}, then the setters, then {@link #commit}. Any of them may
 * throw a {@link PanelException} that names the field; the caller adds the place.
 */
public final class ChangeWriter {
  /** The most columns that a panel may have. */
  public static final int MAX_COLUMNS = 4096;

  private static final class Field {
    final String name;
    @Nullable ColumnType type;
    int column = -1;
    long seenIn = -1;
    double number;
    @Nullable String text;

    Field(String name, @Nullable ColumnType type) {
      this.name = name;
      this.type = type;
    }
  }

  private final PanelKeys keys;
  private final Predicate<String> wanted;
  private final List<String> unitParts;
  private final String[] partLabels;
  private final Map<String, Field> fields = new HashMap<>();
  private final List<Field> typed = new ArrayList<>();
  private final List<Field> untyped = new ArrayList<>();
  private ChangeBatch batch = new ChangeBatch(16);
  private @Nullable TimeKind timeKind;
  private long record;
  private boolean delete;
  private long integerUnit;
  private @Nullable String textUnit;
  private @Nullable TimeKind recordTimeKind;
  private boolean timeIsNull;
  private double time;
  private TimeSpelling spelling = TimeSpelling.PLAIN;

  /**
   * Creates a writer.
   *
   * @param declared columns whose type is known beforehand
   * @param wanted which other columns to keep
   */
  public ChangeWriter(PanelKeys keys, Map<String, ColumnType> declared, Predicate<String> wanted) {
    this.keys = keys;
    this.wanted = wanted;
    unitParts = keys.unitParts();
    partLabels = new String[unitParts.size()];
    declared.forEach(this::declare);
  }

  /** Fixes a column's type, as a stored panel or a file read earlier has it. */
  public void declare(String name, ColumnType type) {
    if (!name.equals(keys.unit()) && !name.equals(keys.time()) && !fields.containsKey(name)) {
      Field field = new Field(name, type);
      field.column = batch.addColumn(name, type);
      fields.put(name, field);
      typed.add(field);
    }
  }

  /** Fixes the types that plain columns have, or throws if one was fixed otherwise. */
  public void declare(PlainColumns columns) {
    if (timeKind != null && timeKind != TimeKind.INTEGER) {
      throw PanelException.data(
          "the times are whole numbers, but earlier the time was " + timeKind.description());
    }
    for (String name : columns.numbers().keySet()) {
      Field field = fields.get(name);
      if (name.equals(keys.unit())
          || name.equals(keys.time())
          || (field != null && field.type == ColumnType.TEXT)) {
        throw PanelException.data("column \"" + name + "\" is a key or holds text");
      }
    }
    begin();
    columns.numbers().keySet().forEach(name -> declare(name, ColumnType.NUMBER));
    declare(TimeKind.INTEGER);
  }

  /** Fixes how periods are written, as a stored panel or a file read earlier has it. */
  public void declare(TimeKind kind) {
    timeKind = kind;
  }

  /** Sets how periods in text are read from here on. */
  public void readTimesAs(TimeSpelling other) {
    spelling = other;
  }

  /** Tells whether a column is the unit or a part of it, so that its numbers are labels. */
  public boolean namesUnit(String name) {
    return name.equals(keys.unit()) || isPart(name);
  }

  private boolean isPart(String name) {
    return partLabels.length > 0 && unitParts.contains(name);
  }

  /** Starts a record, an upsert unless {@link #markDelete} is called. */
  public void begin() {
    record++;
    delete = false;
    integerUnit = UnitKey.NOT_AN_INTEGER;
    textUnit = null;
    Arrays.fill(partLabels, "");
    recordTimeKind = null;
    timeIsNull = false;
    while (!untyped.isEmpty()) {
      fields.remove(untyped.remove(untyped.size() - 1).name);
    }
  }

  public void markDelete() {
    delete = true;
  }

  /** Sets a field to a whole number, which as a unit keeps every digit. */
  public void integer(String name, long value) {
    if (isPart(name)) {
      text(name, Long.toString(value));
    } else if (!name.equals(keys.unit())) {
      number(name, (double) value);
    } else if (value > -UnitKey.LIMIT && value < UnitKey.LIMIT) {
      integerUnit = value;
    } else {
      textUnit = Long.toString(value);
    }
  }

  public void number(String name, double value) {
    if (Double.isNaN(value)) {
      missing(name);
    } else if (isPart(name)) {
      text(name, Numerals.of(value));
    } else if (name.equals(keys.unit())) {
      textUnit = Numerals.of(value);
    } else if (name.equals(keys.time())) {
      if (!TimeValue.isPeriod(value)) {
        throw Cells.notAPeriod(keys, Numerals.of(value));
      }
      recordTimeKind = TimeKind.INTEGER;
      time = value + 0.0;
    } else {
      put(name, value, null);
    }
  }

  /** Sets a field to text. In a numeric column, text that spells a number is that number. */
  public void text(String name, String value) {
    if (name.equals(keys.unit())) {
      textUnit = value.isEmpty() ? null : value;
    } else if (value.isEmpty()) {
      missing(name);
    } else if (isPart(name)) {
      partLabels[unitParts.indexOf(name)] = value;
      put(name, Cells.number(value), value);
    } else if (name.equals(keys.time())) {
      TimeValue parsed = spelling.parse(value);
      if (parsed == null) {
        throw spelling.refusal(keys, value);
      }
      recordTimeKind = parsed.kind();
      time = parsed.period();
    } else if (!Cells.isMissing(value)) {
      put(name, Cells.number(value), value);
    }
  }

  /** Notes a field that is present and null. Leaving out a field other than a key does the same. */
  public void missing(String name) {
    timeIsNull |= name.equals(keys.time());
  }

  private void put(String name, double number, @Nullable String text) {
    Field field = fields.get(name);
    if (field == null) {
      if (!wanted.test(name)) {
        return;
      }
      if (fields.size() >= MAX_COLUMNS) {
        throw PanelException.data(
            "column \"" + name + "\" is one more than the limit of " + MAX_COLUMNS);
      }
      field = new Field(name, null);
      fields.put(name, field);
      untyped.add(field);
    }
    field.seenIn = record;
    field.number = number;
    field.text = text;
  }

  /** Checks the record and appends it to the batch. */
  public void commit() {
    checkKeys();
    if (!delete) {
      for (int f = 0; f < typed.size(); f++) {
        Field field = typed.get(f);
        if (field.seenIn == record
            && field.type == ColumnType.NUMBER
            && Double.isNaN(field.number)) {
          throw Cells.notANumber(field.name, field.text);
        }
      }
      adoptNewColumns();
      timeKind = recordTimeKind;
    }
    ChangeBatch.Op op =
        !delete
            ? ChangeBatch.Op.UPSERT
            : recordTimeKind == null ? ChangeBatch.Op.DELETE_UNIT : ChangeBatch.Op.DELETE_ROW;
    int row = batch.add(op, textUnit == null ? integerUnit : batch.unitKey(textUnit), time);
    for (int f = 0; f < typed.size(); f++) {
      Field field = typed.get(f);
      batch.set(field.column, row, delete || field.seenIn != record ? Double.NaN : cell(field));
    }
  }

  private double cell(Field field) {
    if (field.type == ColumnType.NUMBER) {
      return field.number;
    }
    return batch.textCode(field.text == null ? Numerals.of(field.number) : field.text);
  }

  private void checkKeys() {
    if (partLabels.length > 0 && !Arrays.asList(partLabels).contains("")) {
      textUnit = PanelKeys.joinUnit(Arrays.asList(partLabels));
    }
    if (textUnit == null && integerUnit == UnitKey.NOT_AN_INTEGER) {
      throw Cells.missingUnit(keys);
    }
    if (recordTimeKind == null && keys.time() != null && !delete) {
      throw Cells.missingTime(keys);
    }
    if (recordTimeKind == null && timeIsNull) {
      throw PanelException.data(
          "the time \"" + keys.time() + "\" is null; leave the field out to delete the whole unit");
    }
    if (recordTimeKind != null && timeKind != null && recordTimeKind != timeKind) {
      throw Cells.otherTimeKind(keys, new TimeValue(recordTimeKind, time), timeKind);
    }
  }

  private void adoptNewColumns() {
    for (int f = 0; f < untyped.size(); f++) {
      Field field = untyped.get(f);
      ColumnType type =
          Double.isNaN(field.number) || isPart(field.name) ? ColumnType.TEXT : ColumnType.NUMBER;
      field.type = type;
      field.column = batch.addColumn(field.name, type);
      typed.add(field);
    }
    untyped.clear();
  }

  /** Writes a whole record. */
  public void write(Change change) {
    begin();
    if (change.isDelete()) {
      markDelete();
    }
    change.fields().forEach(this::value);
    commit();
  }

  /** Sets a field to a number, a boolean, null, or the text of anything else. */
  public void value(String name, @Nullable Object value) {
    if (value == null) {
      missing(name);
    } else if (value instanceof Boolean flag) {
      integer(name, flag ? 1 : 0);
    } else if (value instanceof Long whole) {
      integer(name, whole);
    } else if (namesUnit(name) && (value instanceof BigDecimal || value instanceof BigInteger)) {
      BigDecimal exact = new BigDecimal(value.toString()).stripTrailingZeros();
      text(name, Math.abs(exact.scale()) > 100 ? exact.toString() : exact.toPlainString());
    } else if (value instanceof Number number) {
      number(name, number.doubleValue());
    } else {
      text(name, value.toString());
    }
  }

  /** Deletes every row of the panel, those written so far included. */
  public void truncate() {
    drain();
    batch.clearPanelFirst();
  }

  /** Tells whether there is nothing to {@link #drain}. */
  public boolean isEmpty() {
    return batch.size() == 0 && !batch.clearsPanel();
  }

  /** Returns the number of changes since the last {@link #drain}. */
  public int size() {
    return batch.size();
  }

  /** Hands over the changes so far, and starts a new batch. */
  public ChangeBatch drain() {
    ChangeBatch full = batch;
    full.setTimeKind(timeKind == null ? TimeKind.INTEGER : timeKind);
    batch = new ChangeBatch(Math.max(16, Math.min(full.size(), 1 << 15)));
    for (Field field : typed) {
      field.column = batch.addColumn(field.name, requireNonNull(field.type));
    }
    return full;
  }
}
