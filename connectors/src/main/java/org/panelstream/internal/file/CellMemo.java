package org.panelstream.internal.file;

import java.util.Arrays;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;

/**
 * Remembers what each distinct cell of one column of a chunk means, keyed by its bytes, so that a
 * label or a date is decoded once a chunk and not once a row.
 */
final class CellMemo {
  private final byte[] bytes;
  private final ToLongFunction<String> meaning;
  // Open addressing. A slot is two longs: (start + 1) << 32 | length, and then the meaning.
  private long[] slots = new long[32];
  private int size;

  CellMemo(Chunk chunk, ToLongFunction<String> meaning) {
    this.bytes = chunk.bytes;
    this.meaning = meaning;
  }

  /** Returns a memo of meanings that are doubles, to be read with {@link #number}. */
  static CellMemo ofNumbers(Chunk chunk, ToDoubleFunction<String> meaning) {
    return new CellMemo(chunk, text -> Double.doubleToRawLongBits(meaning.applyAsDouble(text)));
  }

  double number(CsvCursor cell) {
    return Double.longBitsToDouble(get(cell));
  }

  long get(CsvCursor cell) {
    long key = (cell.start() + 1L) << 32 | cell.length();
    int slot = find(key);
    if (slots[slot] != 0) {
      return slots[slot + 1];
    }
    long value = meaning.applyAsLong(cell.text());
    slots[slot] = key;
    slots[slot + 1] = value;
    if (++size > slots.length / 4) {
      grow();
    }
    return value;
  }

  private int find(long key) {
    int start = start(key);
    int end = start + (int) key;
    int hash = 0;
    for (int at = start; at < end; at++) {
      hash = (hash + bytes[at]) * 0x9e3779b1;
    }
    int mask = slots.length - 2;
    int slot = (hash ^ hash >>> 15) & mask;
    while (slots[slot] != 0) {
      int other = start(slots[slot]);
      if (Arrays.equals(bytes, start, end, bytes, other, other + (int) slots[slot])) {
        break;
      }
      slot = (slot + 2) & mask;
    }
    return slot;
  }

  private static int start(long key) {
    return (int) (key >>> 32) - 1;
  }

  private void grow() {
    long[] old = slots;
    slots = new long[4 * old.length];
    for (int from = 0; from < old.length; from += 2) {
      if (old[from] != 0) {
        System.arraycopy(old, from, slots, find(old[from]), 2);
      }
    }
  }
}
