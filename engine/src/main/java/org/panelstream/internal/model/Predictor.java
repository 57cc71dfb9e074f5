package org.panelstream.internal.model;

import java.util.List;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.vector.Vectors;

/** A fitted model, as far as it takes to give each row's fitted value and each unit's effect. */
public interface Predictor {
  /** Fills in a tile's fitted values, on the outcome's scale, and its units' effects. */
  interface Rows {
    void predict(Tile tile, double[] fitted, double[] effects);
  }

  Design design();

  boolean hasUnitEffects();

  /** Tells whether the fitted values are of the outcome, and not each row's efficiency. */
  default boolean fitsOutcome() {
    return true;
  }

  /** Returns what a unit's effects are called. Each unit has so many in a row. */
  default List<String> effectNames() {
    return List.of("effect");
  }

  Rows rows(Vectors vectors);
}
