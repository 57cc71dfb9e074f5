package org.panelstream.internal.file;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.panelstream.PanelException;
import org.panelstream.internal.data.Cells;

/** Text is UTF-8. Anything else is refused by name, because a wrong guess could merge labels. */
final class TextEncoding {
  private static final String BYTE_ORDER_MARK = "\u00ef\u00bb\u00bf";

  private record Signature(String start, String description) {}

  private static final List<Signature> OTHER_FILES =
      List.of(
          new Signature("\u00ff\u00fe", "UTF-16 text"),
          new Signature("\u00fe\u00ff", "UTF-16 text"),
          new Signature("\u001f\u008b", "compressed with gzip"),
          new Signature("(\u00b5/\u00fd", "compressed with zstd"),
          new Signature("PK\u0003\u0004", "a zip archive or an Excel workbook"),
          new Signature("PAR1\u0015", "a Parquet file"),
          new Signature("<stata_dta>", "a Stata file"));

  private TextEncoding() {}

  /** Reads past a byte-order mark, and returns the first line with content, which stays unread. */
  static String open(Input input) {
    String head = new String(input.peekLine(1 << 16), StandardCharsets.ISO_8859_1);
    for (Signature other : OTHER_FILES) {
      if (head.startsWith(other.start())) {
        throw refusal(input, other.description());
      }
    }
    if (head.indexOf(0) >= 0) {
      throw refusal(input, "binary, or UTF-16 text");
    }
    if (head.startsWith(BYTE_ORDER_MARK)) {
      input.read(new byte[BYTE_ORDER_MARK.length()], 0, BYTE_ORDER_MARK.length());
      return head.substring(BYTE_ORDER_MARK.length()).strip();
    }
    return head.strip();
  }

  private static PanelException refusal(Input input, String description) {
    return PanelException.data(
        input.name() + " is " + description + "; save it as CSV or JSON Lines in UTF-8");
  }

  /** Decodes a cell, or throws a data error if it is not UTF-8. */
  static String decode(byte[] bytes, int start, int end) {
    String text = new String(bytes, start, end - start, StandardCharsets.UTF_8);
    if (text.indexOf('\ufffd') >= 0) {
      try {
        StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes, start, end - start));
      } catch (CharacterCodingException malformed) {
        throw PanelException.data(
            "the text " + Cells.quoted(text) + " is not UTF-8; save the file in that encoding");
      }
    }
    return text;
  }
}
