package org.panelstream.internal.record;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.data.Cells;
import org.panelstream.internal.data.ChangeWriter;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.TimeValue;
import org.panelstream.internal.json.OpField;
import org.panelstream.internal.record.Fields.Untyped;
import org.panelstream.internal.record.Fields.Unusable;

/** Turns the {@link Fields} of a record's key and value into changes. */
final class RowWriter {
  private static final String MIDNIGHT = "T00:00:00Z";

  private final PanelKeys keys;
  private final List<String> unitParts;
  private final Predicate<String> needed;
  private final ChangeWriter writer;
  private final Payload keyFormat;
  private final Map<String, Encoding> encodings;
  private final Base64Guard guard = new Base64Guard();

  RowWriter(
      PanelKeys keys,
      Predicate<String> needed,
      ChangeWriter writer,
      Payload keyFormat,
      Map<String, Encoding> encodings) {
    this.keys = keys;
    unitParts = keys.unitParts();
    this.needed = needed;
    this.writer = writer;
    this.keyFormat = keyFormat;
    this.encodings = encodings;
  }

  /** Returns what a record's key says of the unit and the time. */
  RowKey readKey(byte @Nullable [] bytes) {
    try {
      Object key = bytes == null ? null : keyFormat.read(bytes);
      return key instanceof Fields fields ? keyOf(fields) : new RowKey(bareUnit(key), null);
    } catch (PanelException broken) {
      throw PanelException.data("in the record's key: " + broken.getMessage());
    }
  }

  RowKey keyOf(Fields row) {
    String time = keys.time();
    return new RowKey(unitOf(row), time == null ? null : cell(time, row.get(time)));
  }

  /** A bare key names a unit of several columns only if it has as many parts. */
  private @Nullable Object bareUnit(@Nullable Object key) {
    Object unit = cell(keys.unit(), key);
    return unitParts.isEmpty()
            || (unit instanceof String label
                && PanelKeys.splitUnit(label).size() == unitParts.size())
        ? unit
        : null;
  }

  private @Nullable Object unitOf(Fields row) {
    if (unitParts.isEmpty()) {
      return cell(keys.unit(), row.get(keys.unit()));
    }
    List<String> labels = new ArrayList<>();
    for (String name : unitParts) {
      Object part = cell(name, row.get(name));
      if (part == null
          || part instanceof Unusable
          || (part instanceof Double number && number.isNaN())) {
        return part;
      }
      labels.add(RowKey.label(part));
    }
    return PanelKeys.joinUnit(labels);
  }

  /** Returns a row's unit and time. The record's key is read only if the row lacks one. */
  RowKey keyOf(Fields row, byte @Nullable [] recordKey) {
    RowKey own = keyOf(row);
    boolean enough = own.unit() != null && (own.time() != null || keys.time() == null);
    return enough ? own : own.or(readKey(recordKey));
  }

  /** Writes an upsert, or a delete if the row's {@code _op} says so. */
  void write(Fields row, RowKey key) {
    writer.begin();
    row.forEach(
        (name, value) -> {
          if (name.equals(OpField.NAME)) {
            if (value != null && OpField.isDelete(value.toString())) {
              writer.markDelete();
            }
          } else if (name.equals(keys.time())) {
            if (key.time() == null) {
              writer.missing(name);
            }
          } else if (!writer.namesUnit(name)) {
            set(name, cell(name, value));
          }
        });
    commit(key);
  }

  /** Ends the change that has been begun, with whatever the key has. */
  void commit(RowKey key) {
    if (!unitParts.isEmpty() && key.unit() instanceof String label) {
      List<String> labels = PanelKeys.splitUnit(label);
      for (int part = 0; part < labels.size(); part++) {
        writer.text(unitParts.get(part), labels.get(part));
      }
    } else if (key.unit() != null) {
      set(keys.unit(), key.unit());
    }
    if (key.time() != null && keys.time() != null) {
      set(keys.time(), key.time());
    }
    writer.commit();
  }

  /** Deletes one row. It refuses a key without a time, which would take the whole unit. */
  void deleteRow(RowKey key) {
    if (!key.isComplete()) {
      throw PanelException.data(
          "it has no value, and a tombstone deletes a row only if its key names the unit and the"
              + " time; to delete a whole unit, send it with \"_op\": \"delete\"");
    }
    writer.begin();
    writer.markDelete();
    commit(key);
  }

  /** Writes a row and deletes the one that it used to be, or throws and does neither. */
  void move(RowKey from, Fields row, RowKey to) {
    TimeValue old = from.period();
    TimeValue now = to.period();
    boolean badUnit =
        from.unit() instanceof Unusable || (from.unit() instanceof Double number && number.isNaN());
    if (badUnit || old == null || (now != null && old.kind() != now.kind())) {
      throw PanelException.data(
          "the unit or the time in \"before\" cannot name a row of this panel");
    }
    // The delete can no longer be refused, so the upsert, which can, goes first.
    write(row, to);
    deleteRow(from);
  }

  void truncate() {
    writer.truncate();
  }

  private void set(String name, @Nullable Object cell) {
    if (!(cell instanceof Unusable unusable)) {
      writer.value(name, cell);
    } else if (needed.test(name) || name.equals(keys.unit()) || name.equals(keys.time())) {
      throw PanelException.data("column \"" + name + "\" has " + unusable.what());
    }
  }

  private @Nullable Object cell(String name, @Nullable Object raw) {
    if (raw == null) {
      return null;
    }
    Encoding encoding = encodings.get(name);
    Object value = encoding == null ? raw : encoding.decode(raw);
    if (value instanceof Untyped untyped) {
      // A unit is only a label, and serves as well in base64.
      value = writer.namesUnit(name) ? untyped.text() : guard.check(name, untyped.text());
    }
    if (value instanceof Fields nested) {
      return LogicalValues.struct(nested);
    }
    if (value instanceof byte[]) {
      return Unusable.BYTES;
    }
    if (value instanceof String || value instanceof Instant) {
      String text = Cells.clean(value.toString());
      if (name.equals(keys.time()) && text.endsWith(MIDNIGHT)) {
        return text.substring(0, text.length() - MIDNIGHT.length());
      }
      return text.isEmpty() ? null : text;
    }
    return value;
  }
}
