package org.panelstream.internal.sum;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.parallel.Headroom;
import org.panelstream.internal.vector.Vectors;

/**
 * A design's rows at the coordinator, unit after unit in the order of their labels.
 *
 * @param columns the design's, padded as {@link Vectors} needs
 * @param offset zeros if the design has none
 * @param times each row's time value, and in the next its number of steps; zeros unless the design
 *     is timed
 */
public record GatheredRows(
    Summary summary,
    List<String> units,
    int[] starts,
    double[][] columns,
    double[] offset,
    double[] times,
    double[] periods) {
  /** The most numbers that one model may gather, here or in a cluster. */
  public static final long MOST_NUMBERS = 100_000_000;

  /** The columns beside the design's: the offset, the time and the period. */
  private static final int EXTRA = 3;

  /** Each unit is a group, whose block has its columns one after another. */
  public record Shipment(Design design) implements Query {
    @Override
    public boolean hasManyGroups() {
      return true;
    }

    @Override
    public Kernel kernel(Vectors vectors) {
      return (tile, into) -> {
        List<double[]> columns =
            Stream.of(
                    IntStream.range(1, design.width()).mapToObj(tile::column),
                    Stream.of(Objects.requireNonNullElse(tile.offset(), new double[0])),
                    design.timed()
                        ? Stream.of(tile.times(), tile.periods())
                        : Stream.of(new double[0], new double[0]))
                .flatMap(some -> some)
                .toList();
        for (int u = 0; u < tile.units(); u++) {
          int length = tile.length(u);
          double[] block = into.group(Level.of(tile.label(u)), 1 + length * columns.size());
          block[0] = 1;
          for (int c = 0; c < columns.size(); c++) {
            if (columns.get(c).length > 0) {
              System.arraycopy(columns.get(c), tile.starts()[u], block, 1 + c * length, length);
            }
          }
        }
      };
    }
  }

  /** Takes a pass, or throws a data error if the rows are too many. */
  public static GatheredRows of(Sums sums, Design design) {
    int width = design.width() - 1 + EXTRA;
    long numbers = sums.catalog().rows() * width;
    if (numbers > MOST_NUMBERS) {
      throw PanelException.data(
          String.format(
              Locale.ROOT,
              "this model gathers its rows in one place, and they would be %,d numbers, where the limit is %,d",
              numbers,
              MOST_NUMBERS));
    }
    try (Headroom room =
        Headroom.reserve(2.0 * Double.BYTES * (double) numbers, "gathering the rows")) {
      Summary summary = sums.pass(new Shipment(design));
      int rows = (int) summary.sample().rows();
      double[][] columns = Vectors.columns(1 + width, rows);
      Arrays.fill(columns[0], 1);
      int[] starts = new int[summary.groups().size() + 1];
      List<String> units = new ArrayList<>();
      summary
          .groups()
          .forEach(
              (label, block) -> {
                int length = (block.length - 1) / width;
                for (int c = 0; c < width; c++) {
                  System.arraycopy(
                      block, 1 + c * length, columns[1 + c], starts[units.size()], length);
                }
                units.add(label.label());
                starts[units.size()] = starts[units.size() - 1] + length;
              });
      summary.groups().clear();
      return new GatheredRows(
          summary,
          units,
          starts,
          Arrays.copyOf(columns, design.width()),
          columns[width - 2],
          columns[width - 1],
          columns[width]);
    }
  }

  public int rows() {
    return starts[units.size()];
  }

  public int length(int unit) {
    return starts[unit + 1] - starts[unit];
  }

  public int unitOf(int row) {
    int found = Arrays.binarySearch(starts, row);
    return found >= 0 ? found : -found - 2;
  }

  /** Returns a unit's part of a column. */
  public double[] of(int unit, double[] column) {
    return Arrays.copyOfRange(column, starts[unit], starts[unit + 1]);
  }

  /** Returns the rows of each time value, in order. */
  public Collection<List<Integer>> byTime() {
    return IntStream.range(0, rows())
        .boxed()
        .collect(Collectors.groupingBy(row -> times[row], TreeMap::new, Collectors.toList()))
        .values();
  }
}
