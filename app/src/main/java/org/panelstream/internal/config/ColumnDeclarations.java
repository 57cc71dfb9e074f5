package org.panelstream.internal.config;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.panelstream.PanelException;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.text.Names;

/** Reads the types that users declare, such as {@code price:number,sector:text}. */
public final class ColumnDeclarations {
  private ColumnDeclarations() {}

  public static Map<String, ColumnType> parse(List<String> declarations, PanelKeys keys) {
    Map<String, ColumnType> types = new LinkedHashMap<>();
    for (String list : declarations) {
      for (String declaration : list.split(",", -1)) {
        int colon = declaration.lastIndexOf(':');
        if (colon < 1) {
          throw PanelException.usage(
              "a column is declared as NAME:number or NAME:text, not \"" + declaration + "\"");
        }
        String name = declaration.substring(0, colon).strip();
        if (types.put(name, type(name, declaration.substring(colon + 1).strip(), keys)) != null) {
          throw PanelException.usage("the column \"" + name + "\" is declared twice");
        }
      }
    }
    return types;
  }

  static ColumnType type(String column, String type, PanelKeys keys) {
    if (column.equals(keys.unit()) || column.equals(keys.time())) {
      throw PanelException.usage(
          "the column \"" + column + "\" takes no type: a unit is a label, and a time a period");
    }
    return Names.parse(ColumnType.class, type, "column type");
  }
}
