package org.panelstream.internal.data;

import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;

/**
 * The columns that identify a row.
 *
 * @param time null if each row is simply a new observation of its unit
 */
public record PanelKeys(String unit, @Nullable String time) {
  public PanelKeys {
    if (unit.equals(time)) {
      throw PanelException.usage("the unit and the time are both the column \"" + unit + "\"");
    }
  }
}
