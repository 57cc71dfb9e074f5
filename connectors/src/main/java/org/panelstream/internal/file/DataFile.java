package org.panelstream.internal.file;

import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.data.Cells;
import org.panelstream.internal.table.AddedColumns;
import org.panelstream.internal.table.ArrowTable;
import org.panelstream.internal.table.CsvBytes;
import org.panelstream.internal.table.Expansion;
import org.panelstream.internal.table.ParquetTable;
import org.panelstream.internal.table.Signature;
import org.panelstream.internal.table.StataTable;
import org.panelstream.internal.table.TypedTable;
import org.panelstream.internal.table.Unpacked;
import org.panelstream.internal.table.Workbook;
import org.panelstream.internal.table.ZipArchive;

/**
 * Unwraps one file, and gives it to the reader of its format.
 *
 * @param wrappings the archives and compressions around it, in words
 */
record DataFile(PanelFiles panel, ReadOptions options, Expansion limit, List<String> wrappings) {
  private static final int MAX_WRAPPINGS = 3;

  void read(Input input) {
    TypedTable given = input.table();
    if (given != null) {
      readTable(input, given);
      return;
    }

    if (wrappings.size() > MAX_WRAPPINGS) {
      throw PanelException.data(
          input.name()
              + " is compressed more than "
              + MAX_WRAPPINGS
              + " times over; unpack it first");
    }
    switch (Signature.of(input::peek, input.name())) {
      case GZIP -> unwrap("gzip", input.unpacked(Unpacked.gzip(input.bytes(), limit)), options);
      case ZSTD -> unwrap("zstd", input.unpacked(Unpacked.zstd(input.bytes(), limit)), options);
      case BZIP2 -> unwrap("bzip2", input.unpacked(Unpacked.bzip2(input.bytes(), limit)), options);
      case XZ -> unwrap("xz", input.unpacked(Unpacked.xz(input.bytes(), limit)), options);
      case ZIP -> readZip(input);
      case XLS -> readSheet(input, Workbook.xls(input.onDisk(), input.name()));
      case PARQUET ->
          readTable(
              input,
              ParquetTable.open(input.onDisk(), input.name(), input::reached, options.threads()));
      case ARROW -> readTable(input, ArrowTable.open(input.onDisk(), limit, input::reached));
      case STATA -> readTable(input, new StataTable(input.onDisk(), input.name(), input::reached));
      case TEXT -> {
        refuseSheet(input);
        done(input, readText(input));
      }
    }
  }

  private void done(Input input, String format) {
    Set<String> named = options.partitionBeside(List.of()).keySet();
    panel.done(
        input.name(),
        Stream.concat(wrappings.stream(), Stream.of(format)).collect(Collectors.joining(", "))
            + (named.isEmpty()
                ? ""
                : "; " + String.join(" and ", named) + " from the folders' names"));
  }

  private void unwrap(String wrapping, Input opened, ReadOptions inside) {
    try (Input inner = opened) {
      new DataFile(
              panel, inside, limit, Stream.concat(wrappings.stream(), Stream.of(wrapping)).toList())
          .read(inner);
    }
  }

  private void readZip(Input input) {
    Path file = input.onDisk();
    try (ZipArchive zip = new ZipArchive(file, limit)) {
      if (zip.isWorkbook()) {
        zip.verify();
        readSheet(input, Workbook.xlsx(file, input.name(), zip));
        return;
      }
      List<String> all = zip.names();
      List<String> data =
          all.size() == 1 ? all : all.stream().filter(DataFolder::isData).sorted().toList();
      if (data.isEmpty()) {
        throw PanelException.data(
            input.name() + (all.isEmpty() ? " is an empty zip archive" : " holds no data files"));
      }
      all.stream()
          .filter(name -> !data.contains(name))
          .forEach(
              name ->
                  panel.note(
                      input.name()
                          + ": "
                          + Cells.quoted(name)
                          + " passed over, since its name is not that of a data file"));
      if (data.size() == 1) {
        unwrap(
            "zip of " + Cells.quoted(data.get(0)),
            input.unpacked(zip.open(data.get(0), input::reached)),
            options);
        return;
      }
      panel.expectSeveral();
      zip.checkSize();
      for (String name : data) {
        unwrap(
            "zip",
            Input.of(input.name() + ", " + Cells.quoted(name), zip.open(name, share -> {})),
            options.withPartition(Partitions.of(name)));
      }
    }
  }

  private void readSheet(Input input, Workbook opened) {
    try (Workbook book = opened;
        Input text =
            input.asRows(book.open(options.sheet(), options.headerNames(), options::mayRead), 0)) {
      done(input, book.description() + decisions(readText(text)));
    }
  }

  /**
   * Returns what the reader of text decided, without its words on an encoding that the file never
   * had.
   */
  private static String decisions(String description) {
    return description.contains(";") ? description.substring(description.indexOf(';')) : "";
  }

  private void readTable(Input input, TypedTable opened) {
    try (TypedTable table = AddedColumns.ofTexts(opened, options.partitionBeside(opened.names()))) {
      refuseSheet(input);
      ReadOptions typed = forTypedCells(input);
      TableColumns columns = TableColumns.pick(table, options, panel.types(), input.name());
      table.select(columns.picks());
      TypedTable.Block first = table.next();
      String how = first == null ? ", no rows" : "";
      TableBatches batches = new TableBatches(input.name(), columns.names(), typed, panel.types());
      if (first != null && batches.suit(first)) {
        for (TypedTable.Block block = first; block != null; block = table.next()) {
          panel.accept(batches.convert(block), input);
        }
      } else if (first != null) {
        try (Input text =
            input.asRows(CsvBytes.of(columns.names(), options.keys().time(), first, table), 1)) {
          how = decisions(readText(text));
        }
      }
      done(input, table.description() + how);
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
        panel.types(),
        panel::sawColumns,
        batch -> panel.accept(batch, input));
  }

  /** Typed cells are spelt with a point in UTF-8, so any other reading would corrupt them. */
  private ReadOptions forTypedCells(Input input) {
    TextOptions text = options.text();
    if (text.encoding() != null || text.decimal() == DecimalMark.COMMA) {
      throw PanelException.usage(
          "--encoding and --decimal comma are for text, and " + input.name() + " has typed cells");
    }
    return options.withText(
        new TextOptions(
            null, DecimalMark.POINT, text.dates(), text.wide(), text.variable(), text.value()));
  }
}
