package org.panelstream.internal.table;

import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.CellType;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Row;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.data.Cells;

/**
 * One sheet of an Excel workbook as CSV, since a sheet has titles and notes as a text file does.
 */
public final class Workbook implements AutoCloseable {
  private static final int MAX_ROWS = 1 << 20;
  private static final int MAX_COLUMNS = 1 << 14;
  private static final Pattern ERROR = Pattern.compile("#(?:N/A|GETTING_DATA|[A-Z/0]+[!?])");
  private static final Pattern LITERALS = Pattern.compile("\"[^\"]*\"|\\[[^]]*]|[\\\\_*].");
  private static final Pattern DATE_PARTS = Pattern.compile("(?i)[yd]|mmm");

  private final Damage damage;
  private final ReadableWorkbook book;
  private final Map<String, Boolean> dateFormats = new HashMap<>();
  private String description = "Excel";

  public Workbook(Path file, String name) {
    damage = new Damage(name, "an Excel workbook");
    book = damage.guard(() -> new ReadableWorkbook(file.toFile(), new ReadingOptions(true, false)));
  }

  /** Returns the format and the sheet that was opened, in words. */
  public String description() {
    return description;
  }

  /**
   * Opens a sheet, whose row numbers are the line numbers of the text.
   *
   * @param wanted a name or a position from 1, or null for the first visible sheet
   */
  public InputStream open(@Nullable String wanted) {
    return damage.guard(
        () -> {
          List<Sheet> sheets = book.getSheets().toList();
          Sheet sheet = choose(sheets, wanted);
          description = "Excel, sheet " + Cells.quoted(sheet.getName());
          if (wanted == null && sheets.size() > 1) {
            description += " (one of " + sheets.size() + "; --sheet chooses another)";
          }
          return new CsvBytes(new Lines(sheet));
        });
  }

  private Sheet choose(List<Sheet> sheets, @Nullable String wanted) {
    if (wanted == null) {
      return sheets.stream()
          .filter(sheet -> sheet.getVisibility() == SheetVisibility.VISIBLE)
          .findFirst()
          .orElseThrow(() -> damage.because("it has no visible sheet"));
    }
    List<String> names = sheets.stream().map(sheet -> Cells.quoted(sheet.getName())).toList();
    return sheets.stream()
        .filter(sheet -> sheet.getName().strip().equalsIgnoreCase(wanted.strip()))
        .findFirst()
        .or(
            () ->
                sheets.stream()
                    .filter(sheet -> wanted.equals(String.valueOf(sheet.getIndex() + 1)))
                    .findFirst())
        .orElseThrow(
            () ->
                PanelException.usage(
                    "no sheet %s in %s; it has %s"
                        .formatted(Cells.quoted(wanted), damage.file(), String.join(", ", names))));
  }

  /** The rows, all as wide as the columns in use, which takes a first pass to learn. */
  private final class Lines implements Supplier<@Nullable List<String>> {
    private final Iterator<Row> rows;
    private final int[] used;
    private @Nullable Row ahead;
    private int line;

    Lines(Sheet sheet) throws IOException {
      BitSet columns = new BitSet();
      try (Stream<Row> all = sheet.openStream()) {
        all.forEach(row -> survey(row, columns));
      }
      used = columns.stream().toArray();
      rows = sheet.openStream().iterator();
    }

    private void survey(Row row, BitSet columns) {
      if (row.getRowNum() > MAX_ROWS || row.getCellCount() > MAX_COLUMNS) {
        throw damage.because("it has more rows or columns than a sheet can");
      }
      for (int c = columns.nextClearBit(0);
          c < row.getCellCount();
          c = columns.nextClearBit(c + 1)) {
        Cell cell = row.getCell(c);
        if (cell != null && cell.getType() != CellType.EMPTY && !"".equals(cell.getValue())) {
          columns.set(c);
        }
      }
    }

    @Override
    public @Nullable List<String> get() {
      if (ahead == null && !damage.guard(rows::hasNext)) {
        return null;
      }
      return damage.guard(this::nextLine);
    }

    private List<String> nextLine() {
      Row row = ahead == null ? rows.next() : ahead;
      ahead = ++line < row.getRowNum() ? row : null;
      if (ahead != null) {
        return List.of();
      }
      return Arrays.stream(used)
          .mapToObj(c -> c < row.getCellCount() ? text(row.getCell(c)) : "")
          .toList();
    }
  }

  private String text(@Nullable Cell cell) {
    if (cell == null || cell.getType() == CellType.ERROR) {
      return "";
    }
    Object value = cell.getValue();
    boolean formula = cell.getType() == CellType.FORMULA;
    if (value instanceof BigDecimal number) {
      if (isDate(cell)) {
        return Values.spell(moment(number.doubleValue()));
      }
      return number.scale() == 0 ? number.toString() : Values.spell(number.doubleValue());
    } else if (value instanceof Boolean flag) {
      return flag ? "1" : "0";
    } else if (value == null) {
      // An empty value, unlike none, is how a formula's empty text is saved.
      if (formula && cell.getRawValue() == null) {
        throw damage.because(
            "the formula in "
                + cell.getAddress()
                + " has no saved value; open the workbook in Excel and save it");
      }
      return "";
    }
    return formula && ERROR.matcher(value.toString()).matches() ? "" : value.toString();
  }

  private boolean isDate(Cell cell) {
    Integer id = cell.getDataFormatId();
    if (id != null
        && ((id >= 14 && id <= 17)
            || id == 22
            || (id >= 27 && id <= 31)
            || id == 36
            || (id >= 50 && id <= 58))) {
      return true;
    }
    String format = cell.getDataFormatString();
    return format != null
        && dateFormats.computeIfAbsent(
            format, code -> DATE_PARTS.matcher(LITERALS.matcher(code).replaceAll("")).find());
  }

  private LocalDateTime moment(double serial) {
    // Excel counts a 29 February 1900 that never was.
    LocalDate epoch =
        book.isDate1904()
            ? LocalDate.of(1904, 1, 1)
            : LocalDate.of(1899, 12, serial >= 0 && serial < 61 ? 31 : 30);
    return epoch.atStartOfDay().plusSeconds(Math.round(serial * 86_400));
  }

  @Override
  public void close() {
    damage.guard(
        () -> {
          book.close();
          return true;
        });
  }
}
