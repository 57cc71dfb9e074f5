package org.panelstream.internal.table;

import java.nio.charset.StandardCharsets;
import java.util.List;
import org.panelstream.PanelException;

/** What a file is, by its first bytes. Names are not trusted, and a pipe has none. */
public enum Signature {
  GZIP,
  ZSTD,
  ZIP,
  PARQUET,
  STATA,
  TEXT;

  /** The bytes needed, few enough that a pipe's first record has them. */
  public static final int LENGTH = 8;

  private static final String FROM_R = "save it from R with haven::write_dta or write.csv";
  private static final String UNPACK = "unpack it, or compress it with gzip, zstd or zip";

  private record Foreign(String start, String what, String remedy) {}

  private static final List<Foreign> FOREIGN =
      List.of(
          new Foreign(
              "\u00d0\u00cf\u0011\u00e0",
              "an Excel 97-2003 workbook (.xls), or one with a password",
              "save it as .xlsx without a password, or as CSV"),
          new Foreign("X\n\0\0\0", "an R object (.rds)", FROM_R),
          new Foreign("RDX2\n", "an R workspace (.RData)", FROM_R),
          new Foreign("RDX3\n", "an R workspace (.RData)", FROM_R),
          new Foreign("$FL2", "an SPSS file (.sav)", "save it as Stata or CSV"),
          new Foreign("$FL3", "an SPSS file (.zsav)", "save it as Stata or CSV"),
          new Foreign("ARROW1\0", "an Arrow or Feather file", "save it as Parquet"),
          new Foreign("PARE\u0015", "an encrypted Parquet file", "save it without encryption"),
          new Foreign("\u00fd7zXZ\0", "compressed with xz", UNPACK),
          new Foreign("BZh91AY&", "compressed with bzip2", UNPACK),
          new Foreign("7z\u00bc\u00af", "a 7-Zip archive", UNPACK));

  /** Recognises a file, or throws a data error if it is of a known format that is not read. */
  public static Signature of(byte[] start, String file) {
    String head = new String(start, StandardCharsets.ISO_8859_1);
    for (Foreign foreign : FOREIGN) {
      if (head.startsWith(foreign.start())) {
        throw PanelException.data(file + " is " + foreign.what() + "; " + foreign.remedy());
      }
    }
    if (head.startsWith("\u001f\u008b")) {
      return GZIP;
    } else if (head.startsWith("(\u00b5/\u00fd") || head.startsWith("*M\u0018", 1)) {
      // The second is a skippable frame, with which parallel compressors begin.
      return ZSTD;
    } else if (head.startsWith("PK\u0003\u0004") || head.startsWith("PK\u0005\u0006")) {
      return ZIP;
    } else if (head.startsWith("PAR1")
        && start.length > 4
        && start[4] >= 0
        && start[4] < ' '
        && !Character.isWhitespace(start[4])) {
      return PARQUET;
    }
    boolean oldStata =
        start.length > 2
            && start[0] >= 102
            && start[0] <= 115
            && start[1] >= 0
            && start[1] <= 2
            && start[2] == 1;
    return oldStata || head.startsWith("<stata_d") ? STATA : TEXT;
  }
}
