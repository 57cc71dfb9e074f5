package org.panelstream.internal.design;

import org.panelstream.internal.data.TimeStep;

/**
 * How a design sees time.
 *
 * @param since the first period of its window, or minus infinity; lags may reach back before it
 */
public record Timeline(TimeStep step, double since) {
  public static final Timeline ALL = new Timeline(TimeStep.ONE, Double.NEGATIVE_INFINITY);
}
