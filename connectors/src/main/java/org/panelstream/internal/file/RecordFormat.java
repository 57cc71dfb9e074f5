package org.panelstream.internal.file;

import java.util.Collection;
import java.util.function.Supplier;

/** A format of text with one change in each record. Every call comes from the reading thread. */
interface RecordFormat {
  /** Returns the source of the records that hold changes. */
  Records records();

  /**
   * Learns what it can from the next chunk, such as the types of columns, and returns the rest of
   * the work, which any thread may do.
   */
  Supplier<DecodedChunk> plan(Chunk chunk);

  /** Returns the names of the columns seen so far. */
  Collection<String> columns();

  /** Returns in words how the text has been read. */
  String description();
}
