package org.panelstream.internal.gpu;

import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.estimator.bias.SimulatedPanel;
import org.panelstream.internal.store.Page;
import org.panelstream.internal.vector.Vectors;

/**
 * What decides the rows that a page has on the device.
 *
 * @param design without resampling, which only repeats units in a list
 * @param drawn the panel whose outcomes replace the observed ones, if any
 */
record RowSource(Design design, @Nullable SimulatedPanel drawn) {
  static RowSource of(Design design, @Nullable SimulatedPanel drawn) {
    return new RowSource(
        design.resample() == 0 ? design : design.with(draft -> draft.resample = 0), drawn);
  }

  UnaryOperator<Tile> drawer(Vectors vectors) {
    return drawn == null ? UnaryOperator.identity() : drawn.drawer(vectors);
  }

  // The columns of launch.cuh. One that the design lacks is column 0.

  int outcome() {
    return design.outcomeColumn();
  }

  private int last() {
    return design.width() - 1;
  }

  int weights() {
    return design.weights() == null ? 0 : design.width();
  }

  int offset() {
    return design.offset() == null ? 0 : Math.max(last(), weights()) + 1;
  }

  int periods() {
    return design.timed() ? Math.max(Math.max(last(), weights()), offset()) + 1 : 0;
  }

  int inputs() {
    return Math.max(Math.max(last(), weights()), Math.max(offset(), periods())) + 1;
  }

  /** Returns the number of stored columns, which leave out the constant. */
  int columns() {
    return inputs() - 1 + design.density().inputs().size();
  }

  List<double[]> columns(Tile tile) {
    return Stream.of(
            IntStream.range(1, design.width()).mapToObj(tile::column),
            Stream.ofNullable(tile.weights()),
            Stream.ofNullable(tile.offset()),
            Stream.ofNullable(design.timed() ? tile.periods() : null),
            Arrays.stream(tile.inputs()))
        .flatMap(some -> some)
        .toList();
  }

  long bytes(Page page) {
    long words = page.everything().rows() * columns() + page.slots();
    if (words > Integer.MAX_VALUE - 8) {
      throw Launcher.tooLong();
    }
    return 8 * words;
  }
}
