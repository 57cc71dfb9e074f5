package org.panelstream.internal.estimator.shortpanel;

import org.panelstream.internal.design.Tile;

/**
 * A unit's part in a criterion that is free of its effect. Like a query it is described by value.
 */
public interface UnitCriterion {
  /** Adds one of a tile's units to a term, whose slopes are in the first equation's regressors. */
  void add(Tile tile, int unit, double[] theta, UnitTerm term);

  /** Tells whether the score is continuous, so that the curvature is its expected slope. */
  default boolean hasContinuousScore() {
    return true;
  }
}
