package org.panelstream.internal.sum;

import java.util.ArrayList;
import java.util.List;
import org.panelstream.internal.data.TimeStep;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.store.LongMap;
import org.panelstream.internal.vector.Vectors;

/** Counts the rows that have each value of an expression. */
public record Census(Design design) implements Query {
  public static List<Level> levels(Sums sums, Expression expression, TimeStep step) {
    Summary counts =
        sums.running("levels of " + expression.label(), new Census(Design.of(expression, step)));
    return List.copyOf(counts.groups().keySet());
  }

  @Override
  public int width() {
    return 0;
  }

  @Override
  public Kernel kernel(Vectors vectors) {
    return new Kernel() {
      private LongMap positions = new LongMap();
      private final List<double[]> counts = new ArrayList<>();

      @Override
      public void add(Tile tile, Summary into) {
        double[] values = tile.outcome();
        for (int row = 0; row < tile.rows(); row++) {
          long bits = Double.doubleToRawLongBits(values[row]);
          long position = positions.get(bits);
          if (position == LongMap.ABSENT) {
            counts.add(into.group(tile.level(values[row]), 1));
            position = counts.size();
            positions.put(bits, position);
          }
          counts.get((int) position - 1)[0]++;
        }
      }

      @Override
      public void flush(Summary into) {
        positions = new LongMap();
        counts.clear();
      }
    };
  }
}
