package org.panelstream.internal.file;

import java.util.Arrays;

/** Whole records in a buffer, with their bounds and lines. It is filled again and again. */
final class Chunk {
  /** The most rows in a batch that the store adopts as it is. */
  static final int MAX_RECORDS = 1 << 15;

  byte[] bytes = new byte[1 << 16];
  private int[] starts = new int[1 << 8];
  private int[] ends = new int[1 << 8];
  private long[] lines = new long[1 << 8];
  private int count;

  void clear() {
    count = 0;
  }

  void add(int start, int end, long line) {
    if (count == starts.length) {
      starts = Arrays.copyOf(starts, 2 * count);
      ends = Arrays.copyOf(ends, 2 * count);
      lines = Arrays.copyOf(lines, 2 * count);
    }
    starts[count] = start;
    ends[count] = end;
    lines[count++] = line;
  }

  int count() {
    return count;
  }

  int start(int record) {
    return starts[record];
  }

  /** Returns the index just past the record, before its line end. */
  int end(int record) {
    return ends[record];
  }

  /** Returns the line of the file on which the record starts, counted from 1. */
  long line(int record) {
    return lines[record];
  }
}
