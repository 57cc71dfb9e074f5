package org.panelstream.internal.table;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import org.panelstream.internal.data.Cells;

/** The text of a binary file: UTF-8, or else the Windows-1252 of older programs. */
final class StoredText {
  private static final String WINDOWS = windowsCharacters();

  private StoredText() {}

  /** The five bytes that Windows-1252 leaves undefined stay distinct, so no two labels merge. */
  private static String windowsCharacters() {
    StringBuilder all = new StringBuilder();
    for (int code = 0; code < 256; code++) {
      char known = new String(new byte[] {(byte) code}, Charset.forName("windows-1252")).charAt(0);
      all.append(known == '\ufffd' ? (char) code : known);
    }
    return all.toString();
  }

  static String decode(ByteBuffer bytes) {
    try {
      return Cells.clean(StandardCharsets.UTF_8.newDecoder().decode(bytes.duplicate()).toString());
    } catch (CharacterCodingException notUtf8) {
      StringBuilder text = new StringBuilder();
      for (int at = bytes.position(); at < bytes.limit(); at++) {
        text.append(WINDOWS.charAt(bytes.get(at) & 0xff));
      }
      return Cells.clean(text.toString());
    }
  }

  /** Returns the part of a field that comes before its first zero byte. */
  static ByteBuffer terminated(ByteBuffer bytes, int start, int width) {
    int length = 0;
    while (length < width && bytes.get(start + length) != 0) {
      length++;
    }
    return bytes.slice(start, length);
  }
}
