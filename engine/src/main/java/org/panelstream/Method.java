package org.panelstream;

/** What is done with the unit effect. */
public enum Method {
  /** Fixed effects: one free intercept for each unit. */
  FE,
  /** The unit effect is ignored. */
  POOLED,
  /** Random effects: the unit effect is independent of the regressors. */
  RE,
  /** A regression of unit means. */
  BETWEEN,
  /** First differences. */
  FD,
  /** Normal random coefficients, by maximum simulated likelihood. */
  RANDOM_PARAMETERS
}
