package org.panelstream;

/** The distribution of the outcome, given its linear index. */
public enum Family {
  LINEAR,
  LOGIT,
  PROBIT,
  POISSON
}
