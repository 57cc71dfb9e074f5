package org.panelstream.internal.model;

/** A specification test that can be asked for. */
public enum PanelTest {
  UNIT_EFFECTS,
  BREUSCH_PAGAN,
  HONDA,
  HAUSMAN,
  BREAK
}
