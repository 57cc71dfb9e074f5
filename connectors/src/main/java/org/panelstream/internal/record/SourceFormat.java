package org.panelstream.internal.record;

import java.util.function.Predicate;
import org.panelstream.PanelException;
import org.panelstream.internal.data.ChangeWriter;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.json.JsonChangeDecoder;

/** A format of records, with its settings. */
public interface SourceFormat {
  SourceFormat JSON =
      (keys, needed, writer) -> {
        JsonChangeDecoder json = new JsonChangeDecoder(keys, needed, writer);
        return (key, value) -> {
          if (value == null) {
            throw PanelException.data("it has no value; a delete is {\"_op\": \"delete\", …}");
          }
          json.decode(value, 0, value.length);
        };
      };

  /**
   * Returns a decoder.
   *
   * @param needed the columns that a model reads; a value that cannot be used is passed over in any
   *     other
   */
  RecordDecoder decoder(PanelKeys keys, Predicate<String> needed, ChangeWriter writer);
}
