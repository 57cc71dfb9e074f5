package org.panelstream.internal.file;

import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.data.DateOrder;

/**
 * What the user says of a text file. Whatever is null is found from the file.
 *
 * @param wide whether periods are columns
 * @param variable in a wide table, the column that names each row's series
 */
public record TextOptions(
    @Nullable Charset encoding,
    @Nullable DecimalMark decimal,
    @Nullable DateOrder dates,
    boolean wide,
    @Nullable String variable) {
  public static final TextOptions DETECTED = new TextOptions(null, null, null, false, null);

  public TextOptions {
    if (variable != null && !wide) {
      throw PanelException.usage("--variable names the series of a wide table; add --wide");
    }
  }
}
