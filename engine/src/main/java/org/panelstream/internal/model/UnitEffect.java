package org.panelstream.internal.model;

/** What a method does with the unit effect, as far as code that many methods share must know. */
public enum UnitEffect {
  IGNORED,
  FIXED,
  /** The likelihood is given a statistic that is sufficient for it. */
  CONDITIONED,
  RANDOM,
  /** Some coefficients, perhaps the intercept among them, are random. */
  RANDOM_COEFFICIENTS,
  DIFFERENCED,
  AVERAGED,
  /** The estimator takes it out of rows in levels, by a transform of its own. */
  REMOVED;

  /** Tells whether each unit has an intercept of its own, in place of a common one. */
  public boolean isFree() {
    return this == FIXED || this == CONDITIONED;
  }

  /** Tells whether whatever is constant within units goes with the effect. */
  public boolean isWithin() {
    return isFree() || this == DIFFERENCED || this == REMOVED;
  }
}
