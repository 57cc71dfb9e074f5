package org.panelstream.internal.file;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.text.Numerals;

/** Reads files and spells their rows, for the tests of binary formats. */
final class Panels {
  static final ReadOptions ID_AND_T = options("id", "t");

  private Panels() {}

  static ReadOptions options(String unit, String time) {
    return ReadOptions.allColumns(new PanelKeys(unit, time), Map.of());
  }

  static byte[] resource(String name) throws IOException {
    try (InputStream bytes = Panels.class.getResourceAsStream("/tables/" + name)) {
      return bytes.readAllBytes();
    }
  }

  static byte[] utf8(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }

  /** Reads bytes as they would come from a pipe. */
  static List<String> rows(byte[] bytes, ReadOptions options) {
    List<String> rows = new ArrayList<>();
    try (Input input = Input.of("data", new ByteArrayInputStream(bytes))) {
      ChangeFile.read(input, options, batch -> spell(batch, rows));
    }
    return rows;
  }

  static List<String> rows(Path path, ReadOptions options) {
    List<String> rows = new ArrayList<>();
    ChangeFile.read(List.of(path), Input::open, options, batch -> spell(batch, rows));
    return rows;
  }

  private static void spell(ChangeBatch batch, List<String> rows) {
    for (int row = 0; row < batch.size(); row++) {
      StringJoiner line = new StringJoiner("|");
      line.add(batch.unitLabel(row)).add(batch.timeKind().format(batch.times()[row]));
      for (int column = 0; column < batch.columnCount(); column++) {
        double value = batch.values(column)[row];
        boolean text = batch.type(column) == ColumnType.TEXT;
        line.add(Double.isNaN(value) ? "" : text ? "'" + batch.text(value) : Numerals.of(value));
      }
      rows.add(line.toString());
    }
  }

  static byte[] gzip(byte[] bytes) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(bytes);
    }
    return packed.toByteArray();
  }

  static byte[] zip(Map<String, byte[]> entries) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (ZipOutputStream out = new ZipOutputStream(packed)) {
      for (Map.Entry<String, byte[]> entry : new TreeMap<>(entries).entrySet()) {
        ZipEntry header = new ZipEntry(entry.getKey());
        header.setTime(0);
        out.putNextEntry(header);
        out.write(entry.getValue());
      }
    }
    return packed.toByteArray();
  }
}
