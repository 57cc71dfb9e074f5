package org.panelstream.internal.sum;

import org.panelstream.internal.design.Tile;

/**
 * Adds the terms of a tile's units to a summary. It may keep buffers, and allocates nothing a row.
 */
public interface Kernel {
  void add(Tile tile, Summary into);

  /** Adds whatever was held back. Called after the last tile that goes into this summary. */
  default void flush(Summary into) {}
}
