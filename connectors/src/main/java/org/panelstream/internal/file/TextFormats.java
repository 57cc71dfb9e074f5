package org.panelstream.internal.file;

import java.util.regex.Pattern;
import org.panelstream.PanelException;

/** Chooses the reader of a text file. */
final class TextFormats {
  private static final Pattern JSON_NAME =
      Pattern.compile("(?i).*\\.(?:jsonl|ndjson|json)(?:\\.(?:gz|zst|zip))?");

  private TextFormats() {}

  static RecordFormat open(Input input, ReadOptions options, ColumnTypes types) {
    TextSource text = new TextSource(input, options.text().encoding());
    int first = text.skipSpace(0);
    boolean named = JSON_NAME.matcher(input.name()).matches();
    boolean array =
        text.peek(first) == '['
            && (named || "{]".indexOf(text.peek(text.skipSpace(first + 1))) >= 0);
    if (array || named || text.peek(first) == '{') {
      if (options.text().wide() || options.text().decimal() != null) {
        throw PanelException.usage(
            "--wide and --decimal are for tables, but " + input.name() + " is JSON");
      }
      Records records = array ? new JsonArraySplitter(text) : new RecordSplitter(text, null);
      return new JsonLinesFormat(records, options, types);
    }
    CsvTable table = new CsvTable(text, HeaderSearch.skipTitle(text, options), options);
    return new CsvFormat(
        options.text().wide() ? new WideTable(table, text, options) : table, text, options, types);
  }
}
