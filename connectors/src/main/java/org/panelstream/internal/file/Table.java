package org.panelstream.internal.file;

import java.util.List;

/** Delimited records under a header. */
interface Table extends Records {
  CsvDialect dialect();

  /** Returns the columns, spelt as the user did. The first chunk may add an unnamed one. */
  List<String> names();
}
