package org.panelstream.internal.json;

import java.util.Locale;
import org.panelstream.PanelException;
import org.panelstream.internal.data.Cells;

/** The field that says what a change does. */
public final class OpField {
  public static final String NAME = "_op";
  static final String DELETE = "delete";

  private OpField() {}

  /** Tells a delete from an upsert, and throws a data error for any other word. */
  public static boolean isDelete(String value) {
    return switch (value.toLowerCase(Locale.ROOT)) {
      case DELETE -> true;
      case "upsert", "insert", "update" -> false;
      default -> {
        if (Cells.isMissing(value)) {
          yield false;
        }
        throw PanelException.data(
            NAME + " is " + Cells.quoted(value) + "; expected \"upsert\" or \"delete\"");
      }
    };
  }
}
