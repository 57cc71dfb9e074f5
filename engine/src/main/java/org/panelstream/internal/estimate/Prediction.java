package org.panelstream.internal.estimate;

/** Receives a fitted model's rows and units. A period is empty in a panel without time. */
public interface Prediction {
  default void row(String unit, String period, double outcome, double fitted) {}

  default void effect(String unit, long rows, double effect) {}
}
