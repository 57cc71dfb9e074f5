package org.panelstream.internal.file;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.panelstream.PanelException;
import org.panelstream.internal.data.Cells;
import org.panelstream.internal.decimal.DecimalScanner;

/**
 * Walks the cells of one record without allocating. As a {@link CharSequence} it is the bytes of
 * the current cell, less its quotes and padding.
 */
final class CsvCursor implements CharSequence {
  private final CsvDialect dialect;
  private final byte delimiter;
  private final byte[] bytes;
  private final Chunk chunk;
  private final DecimalScanner decimals = new DecimalScanner();
  private int next;
  private int limit;
  private int start;
  private int end;
  private boolean quoted;

  CsvCursor(CsvDialect dialect, Chunk chunk) {
    this.dialect = dialect;
    this.delimiter = dialect.delimiter();
    this.bytes = chunk.bytes;
    this.chunk = chunk;
  }

  void open(int record) {
    next = chunk.start(record);
    limit = chunk.end(record);
  }

  boolean hasNext() {
    return next <= limit;
  }

  /** Moves to the next cell and returns it as a plain decimal, or NaN if it is anything else. */
  double nextNumber() {
    double value = decimals.scan(bytes, next, limit);
    int stop = decimals.stop();
    if (!Double.isNaN(value) && (stop == limit || bytes[stop] == delimiter)) {
      start = next;
      end = stop;
      quoted = false;
      next = stop + 1;
      return value;
    }
    advance();
    value = decimals.scan(bytes, start, end);
    return decimals.stop() == end ? value : Double.NaN;
  }

  /** Moves to the next cell. */
  void advance() {
    int at = skipPadding(next, limit);
    quoted = at < limit && bytes[at] == '"';
    if (quoted) {
      end = CsvDialect.closingQuote(bytes, at, limit);
      start = skipPadding(at + 1, end);
      at = skipPadding(end + 1, limit);
      if (at < limit && bytes[at] != delimiter) {
        throw PanelException.data(
            "text follows the quoted cell "
                + Cells.quoted(text())
                + "; a quote within a cell is written twice");
      }
    } else {
      start = at;
      while (at < limit && bytes[at] != delimiter) {
        at++;
      }
      end = at;
    }
    while (end > start && dialect.isPadding(bytes[end - 1])) {
      end--;
    }
    next = at + 1;
  }

  private int skipPadding(int from, int to) {
    int at = from;
    while (at < to && dialect.isPadding(bytes[at])) {
      at++;
    }
    return at;
  }

  /** Returns the current cell, decoded. */
  String text() {
    String text = Cells.clean(chunk.encoding.decode(bytes, start, end));
    return quoted ? text.replace("\"\"", "\"").replace("\r\n", "\n") : text;
  }

  /** Returns the index of the current cell in the chunk's bytes. */
  int start() {
    return start;
  }

  /** Returns every cell of a record, decoded. */
  List<String> texts(int record) {
    List<String> cells = new ArrayList<>();
    for (open(record); hasNext(); ) {
      advance();
      cells.add(text());
    }
    return cells;
  }

  boolean isQuoted() {
    return quoted;
  }

  /** Tells whether the current cell has an ASCII character. */
  boolean has(char mark) {
    for (int at = start; at < end; at++) {
      if (bytes[at] == mark) {
        return true;
      }
    }
    return false;
  }

  /** Counts the cells of a record. */
  int count(int record) {
    int cells = 0;
    for (open(record); hasNext(); advance()) {
      cells++;
    }
    return cells;
  }

  /** Tells whether a record has only empty cells, as a spreadsheet saves a blank row. */
  boolean isBlank(int record) {
    for (int at = chunk.start(record); at < chunk.end(record); at++) {
      if (bytes[at] != delimiter && bytes[at] != '"' && !dialect.isPadding(bytes[at])) {
        return false;
      }
    }
    return true;
  }

  @Override
  public int length() {
    return end - start;
  }

  @Override
  public char charAt(int index) {
    return (char) (bytes[start + index] & 0xff);
  }

  @Override
  public CharSequence subSequence(int from, int to) {
    return toString().substring(from, to);
  }

  @Override
  public String toString() {
    return new String(bytes, start, length(), StandardCharsets.ISO_8859_1);
  }
}
