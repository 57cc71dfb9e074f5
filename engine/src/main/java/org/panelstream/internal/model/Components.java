package org.panelstream.internal.model;

/** How linear random effects estimate their variances. */
public enum Components {
  SWAMY_ARORA,
  WALLACE_HUSSAIN,
  AMEMIYA,
  NERLOVE,
  ML
}
