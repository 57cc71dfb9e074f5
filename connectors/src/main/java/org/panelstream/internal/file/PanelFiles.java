package org.panelstream.internal.file;

import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.data.Cells;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.TimeKind;
import org.panelstream.internal.table.CsvBytes;
import org.panelstream.internal.table.Expansion;
import org.panelstream.internal.table.ParquetTable;
import org.panelstream.internal.table.Signature;
import org.panelstream.internal.table.StataTable;
import org.panelstream.internal.table.TypedTable;
import org.panelstream.internal.table.Unpacked;
import org.panelstream.internal.table.Workbook;
import org.panelstream.internal.table.ZipArchive;

/** Reads files of any format, one after another, as one panel whose columns keep their types. */
final class PanelFiles {
  private static final int MAX_WRAPPINGS = 3;

  private final ReadOptions options;
  private final Consumer<ChangeBatch> sink;
  private final Map<String, ColumnType> types = new LinkedHashMap<>();
  private final List<String> names = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private final List<String> steps = new ArrayList<>();
  private @Nullable TimeKind timeKind;
  private long changes;

  PanelFiles(ReadOptions options, Consumer<ChangeBatch> sink) {
    this.options = options;
    this.sink = sink;
  }

  void read(List<Path> paths, Function<Path, Input> opener) {
    for (Path path : paths) {
      boolean folder = !path.toString().equals("-") && Files.isDirectory(path);
      for (Path file : folder ? DataFolder.list(path, notes::add) : List.of(path)) {
        try (Input input = opener.apply(file)) {
          read(input);
        }
      }
    }
  }

  void read(Input input) {
    names.add(input.name());
    steps.clear();
    unwrap(input, new Expansion(input.name(), input::extent));
    notes.add(input.name() + ": " + String.join(", ", steps));
  }

  private void unwrap(Input input, Expansion limit) {
    if (steps.size() > MAX_WRAPPINGS) {
      throw PanelException.data(
          input.name()
              + " is compressed more than "
              + MAX_WRAPPINGS
              + " times over; unpack it first");
    }
    switch (Signature.of(input.peek(Signature.LENGTH), input.name())) {
      case GZIP -> unwrap("gzip", input, Unpacked.gzip(input.bytes(), limit), limit);
      case ZSTD -> unwrap("zstd", input, Unpacked.zstd(input.bytes(), limit), limit);
      case ZIP -> readZip(input, limit);
      case PARQUET ->
          readTable(input, new ParquetTable(input.onDisk(), input.name(), input::reached));
      case STATA -> readTable(input, new StataTable(input.onDisk(), input.name(), input::reached));
      case TEXT -> {
        refuseSheet(input);
        steps.add(readText(input));
      }
    }
  }

  private void unwrap(String step, Input outer, InputStream bytes, Expansion limit) {
    steps.add(step);
    try (Input inner = outer.unpacked(bytes)) {
      unwrap(inner, limit);
    }
  }

  private void readZip(Input input, Expansion limit) {
    Path file = input.onDisk();
    try (ZipArchive zip = new ZipArchive(file, limit)) {
      if (!zip.isWorkbook()) {
        unwrap(
            "zip of " + Cells.quoted(zip.onlyName()), input, zip.openOnly(input::reached), limit);
        return;
      }
      zip.verify();
    }
    try (Workbook book = new Workbook(file, input.name());
        Input text = input.asRows(book.open(options.sheet()), 0)) {
      steps.add(book.description());
      readText(text);
    }
  }

  private void readTable(Input input, TypedTable opened) {
    try (TypedTable table = opened) {
      refuseSheet(input);
      ReadOptions typed = forTypedCells(input);
      TableColumns columns = TableColumns.pick(table, options, types, input.name());
      table.select(columns.picks());
      steps.add(table.description());
      TypedTable.Block first = table.next();
      if (first == null) {
        steps.add("no rows");
        return;
      }
      TableBatches batches = new TableBatches(input.name(), columns.names(), typed, types);
      if (batches.suit(first)) {
        for (TypedTable.Block block = first; block != null; block = table.next()) {
          accept(batches.convert(block), input);
        }
      } else {
        try (Input text = input.asRows(CsvBytes.of(columns.names(), first, table), 1)) {
          readText(text);
        }
      }
    }
  }

  private void refuseSheet(Input input) {
    if (options.sheet() != null) {
      throw PanelException.usage(
          "--sheet is for Excel workbooks, and " + input.name() + " is not one");
    }
  }

  private String readText(Input input) {
    return ChangeFile.readText(
        input,
        input.isRows() ? forTypedCells(input) : options,
        types,
        batch -> accept(batch, input));
  }

  /** Typed cells are spelt with a point in UTF-8, so any other reading would corrupt them. */
  private ReadOptions forTypedCells(Input input) {
    TextOptions text = options.text();
    if (text.encoding() != null || text.decimal() == DecimalMark.COMMA) {
      throw PanelException.usage(
          "--encoding and --decimal comma are for text, and " + input.name() + " has typed cells");
    }
    return options.withText(
        new TextOptions(null, DecimalMark.POINT, text.dates(), text.wide(), text.variable()));
  }

  private void accept(ChangeBatch batch, Input input) {
    if (batch.size() == 0) {
      return;
    }
    if (options.keys().time() != null && batch.latestPeriod() > Double.NEGATIVE_INFINITY) {
      if (timeKind != null && timeKind != batch.timeKind()) {
        throw PanelException.data(
            "%s: the time \"%s\" is %s, but earlier it was %s"
                .formatted(
                    input.name(),
                    options.keys().time(),
                    batch.timeKind().description(),
                    timeKind.description()));
      }
      timeKind = batch.timeKind();
    }
    for (int column = 0; column < batch.columnCount(); column++) {
      types.putIfAbsent(batch.name(column), batch.type(column));
    }
    changes += batch.size();
    sink.accept(batch);
  }

  /** Checks what only the whole panel can show: one file may well lack the values of a column. */
  ChangeFile.Read finish() {
    String panel = names.size() == 1 ? names.get(0) : "the panel of " + names.size() + " files";
    if (changes == 0) {
      throw PanelException.data(panel + " has no rows that can be used");
    }
    for (String name : options.required()) {
      if (options.keeps(name) && !types.containsKey(name)) {
        throw PanelException.data("column \"" + name + "\" of " + panel + " has no values");
      }
    }
    return new ChangeFile.Read(changes, List.copyOf(notes));
  }
}
