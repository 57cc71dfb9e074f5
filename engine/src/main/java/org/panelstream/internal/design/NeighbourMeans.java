package org.panelstream.internal.design;

import java.util.Arrays;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.store.Schema;

/**
 * The values of {@code near()}, which the coordinator works out, since neighbours may be on other
 * shards.
 *
 * @param byUnit by label, each unit's times in order, and then its values at them
 */
public record NeighbourMeans(Expression of, Map<String, Numbers> byUnit) {
  @Override
  public int hashCode() {
    return of.hashCode();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof NeighbourMeans means
        && of.equals(means.of)
        && byUnit.equals(means.byUnit);
  }

  void evaluate(Frame frame, Schema schema, double[] out) {
    frame.gatherTimes(out);
    for (int u = 0; u < frame.units; u++) {
      double[] own = byUnit.getOrDefault(schema.unitLabel(frame.key(u)), Numbers.NONE).toArray();
      for (int row = frame.starts[u]; row < frame.starts[u + 1]; row++) {
        int at = Arrays.binarySearch(own, 0, own.length / 2, out[row]);
        out[row] = at < 0 ? Double.NaN : own[own.length / 2 + at];
      }
    }
  }
}
