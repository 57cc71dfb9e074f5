package org.panelstream.internal.estimator.shortpanel;

import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.sum.Kernel;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.vector.Vectors;

/** Counts the units that have each history: every row's regressors and outcome, in order. */
public record Histories(Design design) implements Query {
  /** Returns the rows of a group's key. */
  static double[][] rows(Level key) {
    return Arrays.stream(key.label().split(";", -1))
        .map(row -> Arrays.stream(row.split(",", -1)).mapToDouble(Double::parseDouble).toArray())
        .toArray(double[][]::new);
  }

  @Override
  public Kernel kernel(Vectors vectors) {
    return (tile, into) -> {
      for (int u = 0; u < tile.units(); u++) {
        String key =
            IntStream.range(tile.starts()[u], tile.starts()[u + 1])
                .mapToObj(
                    row ->
                        IntStream.rangeClosed(1, design.outcomeColumn())
                            .mapToObj(j -> String.valueOf(tile.column(j)[row] + 0.0))
                            .collect(Collectors.joining(",")))
                .collect(Collectors.joining(";"));
        into.group(Level.of(key), 1)[0]++;
      }
    };
  }
}
