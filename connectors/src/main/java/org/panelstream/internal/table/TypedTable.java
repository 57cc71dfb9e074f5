package org.panelstream.internal.table;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A file of typed columns, read in blocks of rows. Every fault is a {@code PanelException}. */
public interface TypedTable extends AutoCloseable {
  /** The most rows in a block. */
  int BLOCK_ROWS = 32_768;

  /** What a column is wanted for, which decides between a number and its value label. */
  enum Use {
    VALUE,
    LABEL,
    PERIOD
  }

  /** A column to read, by its index among the {@link #names}. */
  record Pick(int column, Use use) {}

  /** Consecutive rows of the picked columns, in the order of the picks. */
  record Block(int rows, List<Values> columns) {}

  /** Returns the format in words, with anything that the reading so far has had to choose. */
  String description();

  List<String> names();

  /** Tells whether a column holds single values, unlike a list or a structure. */
  boolean isReadable(int column);

  /** Chooses the columns. Called once, before {@link #next}. */
  void select(List<Pick> picks);

  /** Returns at least one row, or null at the end. */
  @Nullable Block next();

  @Override
  void close();

  /** Returns the rows of a block, fewer for a wide table so that a block stays small. */
  static int blockRows(int columns) {
    return Math.max(1, Math.min(BLOCK_ROWS, (1 << 21) / Math.max(1, columns)));
  }
}
