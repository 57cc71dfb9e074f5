package org.panelstream.internal.record;

import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.panelstream.internal.data.ChangeWriter;
import org.panelstream.internal.data.PanelKeys;

/** A format of records, with its settings. */
public interface SourceFormat {
  SourceFormat JSON = JsonRecords::new;

  /** One line of delimited text in each record. */
  static SourceFormat csv(List<String> header, char delimiter) {
    return rows(new CsvLine(header, delimiter), Payload.TEXT_KEY, Map.of());
  }

  /** One row in each record. */
  static SourceFormat rows(Payload value, Payload key, Map<String, Encoding> encodings) {
    return (keys, needed, writer) ->
        new RowRecords(value, new RowWriter(keys, needed, writer, key, encodings));
  }

  /** One Debezium change event in each record. */
  static SourceFormat debezium(Payload value, Payload key, Map<String, Encoding> encodings) {
    return (keys, needed, writer) ->
        new DebeziumRecords(value, new RowWriter(keys, needed, writer, key, encodings));
  }

  /**
   * Returns a decoder.
   *
   * @param needed the columns that a model reads; a value that cannot be used is passed over in any
   *     other
   */
  RecordDecoder decoder(PanelKeys keys, Predicate<String> needed, ChangeWriter writer);
}
