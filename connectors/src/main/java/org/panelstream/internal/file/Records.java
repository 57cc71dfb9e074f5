package org.panelstream.internal.file;

/** A file's records, in order. */
interface Records {
  /**
   * Fills a chunk with the next records, and tells whether there were any.
   *
   * @param promptly whether to return what has come rather than wait for more from a pipe
   */
  boolean next(Chunk chunk, int maxRecords, boolean promptly);
}
