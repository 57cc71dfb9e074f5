package org.panelstream.internal.record;

import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.data.Cells;
import org.panelstream.internal.record.Fields.Unusable;

/** Debezium's change events, in JSON or Avro. */
record DebeziumRecords(Payload format, RowWriter rows) implements RecordDecoder {
  private static final String UNCHANGED = "__debezium_unavailable_value";
  private static final String FULL_ROWS = "in PostgreSQL, give the table REPLICA IDENTITY FULL";

  @Override
  public void decode(byte @Nullable [] key, byte @Nullable [] value) {
    Object content = value == null ? null : format.read(value);
    if (content == null) {
      // A tombstone follows a delete event, so one with a surrogate key has nothing left to do.
      RowKey named = rows.readKey(key);
      if (named.isComplete()) {
        rows.deleteRow(named);
      }
      return;
    }
    if (!(content instanceof Fields event) || event.get("op") == null) {
      throw PanelException.data(
          "expected a Debezium event, with \"op\", \"before\" and \"after\"; flattened rows are source.format json or avro");
    }
    String op = String.valueOf(event.get("op"));
    Fields before = event.get("before") instanceof Fields row ? row : new Fields();
    switch (op) {
      case "c", "r", "u" -> upsert(key, before, event.get("after"));
      case "d" -> delete(key, before);
      case "t" -> rows.truncate();
      case "m" -> {
        // A logical decoding message concerns no row.
      }
      default ->
          throw PanelException.data(
              "\"op\" is " + Cells.quoted(op) + "; expected c, r, u, d, t or m");
    }
  }

  private void upsert(byte @Nullable [] key, Fields before, @Nullable Object after) {
    if (!(after instanceof Fields sent)) {
      throw PanelException.data("the event has no row in \"after\"");
    }
    Fields row = new Fields();
    sent.forEach((name, value) -> row.put(name, isLeftOut(value) ? earlier(before, name) : value));
    RowKey to = rows.keyOf(row, key);
    RowKey from = rows.keyOf(before).or(to);
    if (from.sameRow(to) || !from.isComplete()) {
      rows.write(row, to);
    } else {
      rows.move(from, row, to);
    }
  }

  private static boolean isLeftOut(@Nullable Object value) {
    return (value instanceof String || value instanceof Fields.Untyped)
        && UNCHANGED.equals(value.toString());
  }

  private static Object earlier(Fields before, String name) {
    Object value = before.get(name);
    return value == null || isLeftOut(value)
        ? new Unusable("a value that the database left out; " + FULL_ROWS)
        : value;
  }

  private void delete(byte @Nullable [] key, Fields before) {
    RowKey named = rows.keyOf(before);
    if (!named.isComplete()) {
      // A bare key is not trusted here: it may be a surrogate id, and would name another unit's
      // row.
      RowKey inKey = rows.readKey(key);
      named = inKey.isComplete() || named.unit() != null ? named.or(inKey) : named;
    }
    if (!named.isComplete()) {
      throw PanelException.data(
          "the delete does not name the unit and the time, in \"before\" or in its key; "
              + FULL_ROWS);
    }
    rows.deleteRow(named);
  }
}
