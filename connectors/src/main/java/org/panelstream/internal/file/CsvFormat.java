package org.panelstream.internal.file;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.data.Cells;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.TimeKind;
import org.panelstream.internal.data.TimeValue;
import org.panelstream.internal.json.OpField;

/** A table with a header, and optionally an {@code _op} column. */
final class CsvFormat implements RecordFormat {
  private final ReadOptions options;
  private final ColumnTypes types;
  private final CsvDialect dialect;
  private final RecordSplitter records;
  private final List<String> names;
  private @Nullable TimeKind timeKind;

  CsvFormat(Input input, CsvDialect dialect, ReadOptions options, ColumnTypes types) {
    this.options = options;
    this.types = types;
    this.dialect = dialect;
    records = new RecordSplitter(input, dialect);
    names = readHeader(input);
    options.requireColumns(names, input.name());
    options.requireDeclared(names, input.name());
  }

  private List<String> readHeader(Input input) {
    Chunk chunk = new Chunk();
    while (records.next(chunk, 1, false)) {
      CsvCursor cursor = new CsvCursor(dialect, chunk);
      if (!cursor.isBlank(0)) {
        try {
          return names(cursor);
        } catch (PanelException fault) {
          throw PanelException.data(input.place(chunk.line(0)) + ": " + fault.getMessage());
        }
      }
    }
    throw PanelException.data(input.name() + " is empty");
  }

  private List<String> names(CsvCursor cursor) {
    List<String> header = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    for (cursor.open(0); cursor.hasNext(); ) {
      cursor.advance();
      String name = cursor.text();
      if (!seen.add(name) && (options.keeps(name) || options.isReserved(name))) {
        throw PanelException.data("two columns are named " + Cells.quoted(name));
      }
      header.add(name);
    }
    return List.copyOf(header);
  }

  @Override
  public RecordSplitter records() {
    return records;
  }

  @Override
  public Collection<String> columns() {
    return names;
  }

  @Override
  public Supplier<DecodedChunk> plan(Chunk chunk) {
    CsvCursor cursor = new CsvCursor(dialect, chunk);
    for (int record = 0; record < chunk.count() && wantsSamples(); record++) {
      try {
        sample(cursor, record, chunk.line(record));
      } catch (PanelException ignored) {
        // Decoding the record reports its fault.
      }
    }
    types.decide();
    List<CsvLayout.Role> roles = names.stream().map(this::role).toList();
    CsvLayout layout = new CsvLayout(dialect, options.keys(), names, roles, timeKind);
    return () -> new CsvChunkDecoder(layout, chunk).decode(!options.isStream());
  }

  private boolean wantsSamples() {
    return (timeKind == null && options.keys().time() != null) || types.wantSamples(names);
  }

  private void sample(CsvCursor cursor, int record, long line) {
    if (cursor.count(record) != names.size()) {
      return;
    }
    cursor.open(record);
    for (String name : names) {
      cursor.advance();
      if (timeKind == null && name.equals(options.keys().time())) {
        TimeValue time = TimeValue.parse(cursor.text());
        timeKind = time == null ? null : time.kind();
      } else if (types.wantSample(name)) {
        types.sample(name, cursor.text(), line);
      }
    }
  }

  private CsvLayout.Role role(String name) {
    if (name.equals(options.keys().unit())) {
      return CsvLayout.Role.UNIT;
    } else if (name.equals(options.keys().time())) {
      return CsvLayout.Role.TIME;
    } else if (name.equals(OpField.NAME)) {
      return CsvLayout.Role.OP;
    }
    ColumnType type = types.known().get(name);
    if (type == null) {
      return CsvLayout.Role.SKIPPED;
    }
    return type == ColumnType.TEXT ? CsvLayout.Role.TEXT : CsvLayout.Role.NUMBER;
  }
}
