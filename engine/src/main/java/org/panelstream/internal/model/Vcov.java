package org.panelstream.internal.model;

/** How the covariance of the estimates is found. */
public enum Vcov {
  CLUSTER,
  IID,
  HETERO
}
