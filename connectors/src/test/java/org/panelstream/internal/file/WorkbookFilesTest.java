package org.panelstream.internal.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class WorkbookFilesTest {
  private static final String RELATION =
      "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  private static final String TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.";
  private static final String HEADER =
      "<row r='1'>" + text("id") + text("t") + text("x") + "</row>";

  private static String text(String value) {
    return "<c t='inlineStr'><is><t>" + value + "</t></is></c>";
  }

  private static String row(int number, String cell) {
    return "<row r='%d'><c><v>%1$d</v></c><c s='1'><v>43921</v></c>%s</row>"
        .formatted(number, cell);
  }

  /** The parts of a workbook with a sheet of notes, and then one named Data. */
  static Map<String, byte[]> parts(String rows, boolean from1904) {
    Map<String, byte[]> parts = new TreeMap<>();
    Map.of(
            "[Content_Types].xml",
            "<Types><Override PartName='/xl/workbook.xml' ContentType='%ssheet.main+xml'/><Override PartName='/xl/styles.xml' ContentType='%1$sstyles+xml'/></Types>"
                .formatted(TYPE),
            "xl/workbook.xml",
            "<workbook xmlns:r='%s'><workbookPr date1904='%s'/><sheets><sheet name='Notes' sheetId='1' state='hidden' r:id='a'/><sheet name='Data' sheetId='2' r:id='b'/></sheets></workbook>"
                .formatted(RELATION, from1904 ? "1" : "0"),
            "xl/_rels/workbook.xml.rels",
            "<Relationships><Relationship Id='a' Target='a.xml'/><Relationship Id='b' Target='b.xml'/></Relationships>",
            "xl/styles.xml",
            "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='[Red]0.0 \"days\"'/></numFmts><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='164'/></cellXfs></styleSheet>",
            "xl/a.xml",
            "<worksheet><sheetData>"
                + HEADER
                + row(9, "<c><v>9</v></c>")
                + "</sheetData></worksheet>",
            "xl/b.xml",
            "<worksheet><sheetData>" + HEADER + rows + "</sheetData></worksheet>")
        .forEach((name, xml) -> parts.put(name, Panels.utf8(xml)));
    return parts;
  }

  static String variedRows() {
    return row(2, "<c s='2'><f>1+1</f><v>2.125</v></c>")
        + row(3, "<c t='e'><f>1/0</f><v>#DIV/0!</v></c>")
        + row(5, "<c t='b'><v>1</v></c>")
        + row(6, "")
        + row(7, "<c t='e'><v>#REF!</v></c>");
  }

  @Test
  void readsDatesCachedValuesAndErrorsFromTheFirstVisibleSheet() throws IOException {
    assertThat(Panels.rows(Panels.zip(parts(variedRows(), false)), Panels.ID_AND_T))
        .containsExactly(
            "2|2020-03-31|2.125",
            "3|2020-03-31|",
            "5|2020-03-31|1",
            "6|2020-03-31|",
            "7|2020-03-31|");
  }

  @Test
  void countsFrom1904IfTheWorkbookDoes() throws IOException {
    assertThat(Panels.rows(Panels.zip(parts(variedRows(), true)), Panels.ID_AND_T).get(0))
        .isEqualTo("2|2024-04-01|2.125");
  }

  @Test
  void choosesASheetByNameOrPosition() throws IOException {
    byte[] book = Panels.zip(parts(variedRows(), false));
    assertThat(Panels.rows(book, Panels.ID_AND_T.withSheet("notes")))
        .containsExactly("9|2020-03-31|9");
    assertThat(Panels.rows(book, Panels.ID_AND_T.withSheet("2"))).hasSize(5);
    assertThatThrownBy(() -> Panels.rows(book, Panels.ID_AND_T.withSheet("Dat")))
        .hasMessage("no sheet \"Dat\" in data; it has \"Notes\", \"Data\"");
    assertThatThrownBy(
            () -> Panels.rows(Panels.utf8("id,t\n1,1\n"), Panels.ID_AND_T.withSheet("Data")))
        .hasMessageContaining("--sheet is for Excel");
  }

  @Test
  void refusesAFormulaThatWasNeverCalculated() throws IOException {
    byte[] book = Panels.zip(parts(row(2, "<c r='C2'><f>1+1</f></c>"), false));
    assertThatThrownBy(() -> Panels.rows(book, Panels.ID_AND_T))
        .hasMessageContaining("C2 has no saved value");
  }

  @Test
  void namesTheSheetsOwnRow() throws IOException {
    byte[] book =
        Panels.zip(parts(variedRows() + row(20, text("oops")) + row(21, "<c><v>3</v></c>"), false));
    assertThatThrownBy(() -> Panels.rows(book, Panels.ID_AND_T))
        .hasMessageStartingWith("data, row 20: ");
  }

  @Test
  void passesOverATitle() throws IOException {
    assertThat(
            Panels.rows(Panels.resource("title-and-dates.xlsx"), Panels.options("firm", "year"))
                .get(0))
        .endsWith("|2015-12-31|3403.58|7.95|0");
  }
}
