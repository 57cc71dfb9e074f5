package org.panelstream.internal.json;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.TimeKind;
import org.panelstream.internal.data.UnitKey;
import org.panelstream.internal.text.Numerals;

/** Writes a change as the JSON object that {@link JsonChangeDecoder} reads. Not thread-safe. */
public final class JsonChangeEncoder {
  private static final JsonFactory JSON = new JsonFactory();

  private final PanelKeys keys;
  private final List<String> unitParts;
  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

  public JsonChangeEncoder(PanelKeys keys) {
    this.keys = keys;
    unitParts = keys.unitParts();
  }

  /** Returns one row of a batch in UTF-8, with its missing values left out. */
  public byte[] encode(ChangeBatch batch, int row) {
    bytes.reset();
    try (JsonGenerator json = JSON.createGenerator(bytes)) {
      json.writeStartObject();
      if (batch.op(row) != ChangeBatch.Op.UPSERT) {
        json.writeStringField(OpField.NAME, OpField.DELETE);
      }
      writeKeys(json, batch, row);
      if (batch.op(row) == ChangeBatch.Op.UPSERT) {
        writeValues(json, batch, row);
      }
      json.writeEndObject();
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return bytes.toByteArray();
  }

  private void writeKeys(JsonGenerator json, ChangeBatch batch, int row) throws IOException {
    if (!unitParts.isEmpty()) {
      List<String> labels = PanelKeys.splitUnit(batch.unitLabel(row));
      for (int part = 0; part < labels.size(); part++) {
        json.writeStringField(unitParts.get(part), labels.get(part));
      }
    } else if (UnitKey.isText(batch.unit(row))) {
      json.writeStringField(keys.unit(), batch.unitLabel(row));
    } else {
      json.writeNumberField(keys.unit(), batch.unit(row));
    }
    if (keys.time() == null || batch.op(row) == ChangeBatch.Op.DELETE_UNIT) {
      return;
    }
    double time = batch.times()[row];
    if (batch.timeKind() == TimeKind.INTEGER) {
      json.writeNumberField(keys.time(), (long) time);
    } else {
      json.writeStringField(keys.time(), batch.timeKind().format(time));
    }
  }

  private void writeValues(JsonGenerator json, ChangeBatch batch, int row) throws IOException {
    for (int column = 0; column < batch.columnCount(); column++) {
      double value = batch.values(column)[row];
      if (Double.isNaN(value) || unitParts.contains(batch.name(column))) {
        continue;
      }
      json.writeFieldName(batch.name(column));
      if (batch.type(column) == ColumnType.TEXT) {
        json.writeString(batch.text(value));
      } else if (Double.isInfinite(value)) {
        json.writeString(Numerals.of(value));
      } else {
        json.writeNumber(Numerals.of(value));
      }
    }
  }
}
