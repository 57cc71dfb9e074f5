package org.panelstream.internal.estimator.treatment;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.algebra.Spectrum;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.sum.Kernel;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.Vectors;

/**
 * Groups units by their cohort and their periods, which the key lists. A group holds its units'
 * number, and the sums and packed products of their outcomes less the first.
 */
public record CohortProducts(Design design) implements Query {
  @Override
  public double[] magnitudes(Summary summary) {
    return new double[] {
      summary.groups().values().stream().mapToDouble(block -> block[block.length - 1]).sum()
    };
  }

  @Override
  public Kernel kernel(Vectors vectors) {
    return (tile, into) -> {
      Map<Numbers, double[]> blocks = new HashMap<>();
      double[] y = tile.outcome();
      for (int u = 0; u < tile.units(); u++) {
        int from = tile.starts()[u];
        int length = tile.length(u);
        double[] key = Arrays.copyOfRange(tile.periods(), from, from + length + 1);
        key[length] = tile.column(design.outcomeColumn() + 1)[from];
        double[] block =
            blocks.computeIfAbsent(
                Numbers.of(key),
                absent ->
                    into.group(
                        Level.of(
                            Arrays.stream(key)
                                .mapToObj(String::valueOf)
                                .collect(Collectors.joining(","))),
                        1 + length + Vectors.triangle(length)));
        block[0]++;
        for (int t = 0, at = 1 + length; t < length; t++) {
          double change = y[from + t] - y[from];
          block[1 + t] += change;
          for (int s = 0; s <= t; s++) {
            block[at++] += change * (y[from + s] - y[from]);
          }
        }
      }
    };
  }

  /**
   * Returns a few members for each group that have its sums and products: its mean, and the rows of
   * its scatter's square root.
   */
  static List<Member> members(Summary summary) {
    List<Member> members = new ArrayList<>();
    summary
        .groups()
        .forEach(
            (level, block) -> {
              double[] key =
                  Arrays.stream(level.label().split(",", -1))
                      .mapToDouble(Double::parseDouble)
                      .toArray();
              int length = key.length - 1;
              double[] periods = Arrays.copyOf(key, length);
              double root = Math.sqrt(block[0]);
              members.add(
                  new Member(
                      "",
                      key[length],
                      root,
                      periods,
                      Arrays.stream(block, 1, 1 + length).map(sum -> sum / root).toArray(),
                      new double[0][]));
              if (block[0] > 1) {
                DMatrixRMaj scatter = new DMatrixRMaj(length, length);
                for (int t = 0, at = 1 + length; t < length; t++) {
                  for (int s = 0; s <= t; s++) {
                    scatter.set(t, s, block[at++] - block[1 + t] * block[1 + s] / block[0]);
                    scatter.set(s, t, scatter.get(t, s));
                  }
                }
                DMatrixRMaj spread = Spectrum.squareRoot(scatter);
                IntStream.range(0, length)
                    .forEach(
                        t ->
                            members.add(
                                new Member(
                                    "",
                                    key[length],
                                    0,
                                    periods,
                                    Matrices.row(spread, t),
                                    new double[0][])));
              }
            });
    return members;
  }
}
