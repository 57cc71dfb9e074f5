package org.panelstream.internal.store;

/** A map from long to long by open addressing, with no object for an entry. Values are not zero. */
public final class LongMap {
  /** What is returned for a key that is not there. */
  public static final long ABSENT = 0;

  /** Each key is followed by its value, so that a look-up touches one cache line. */
  private long[] table = new long[32];

  private int size;

  public int size() {
    return size;
  }

  public long get(long key) {
    return table[find(key) + 1];
  }

  /** Reads the first place where a key may be, which brings it into the cache. */
  long peek(long key) {
    return table[home(key)];
  }

  /** Stores a value and returns the one that it replaces. */
  public long put(long key, long value) {
    int at = find(key);
    long old = table[at + 1];
    table[at] = key;
    table[at + 1] = value;
    if (old == ABSENT && ++size > limit(table.length)) {
      reserve(size);
    }
    return old;
  }

  /** Removes a key, moving later entries back so that no probe sequence is broken. */
  public void remove(long key) {
    int mask = table.length - 1;
    int hole = find(key);
    if (table[hole + 1] == ABSENT) {
      return;
    }
    for (int at = (hole + 2) & mask; table[at + 1] != ABSENT; at = (at + 2) & mask) {
      if (((at - home(table[at])) & mask) >= ((at - hole) & mask)) {
        table[hole] = table[at];
        table[hole + 1] = table[at + 1];
        hole = at;
      }
    }
    table[hole + 1] = ABSENT;
    size--;
  }

  /** Makes room for so many entries in all. */
  public void reserve(int entries) {
    int length = table.length;
    while (entries > limit(length)) {
      length = Math.multiplyExact(length, 2);
    }
    if (length > table.length) {
      long[] old = table;
      table = new long[length];
      for (int from = 0; from < old.length; from += 2) {
        if (old[from + 1] != ABSENT) {
          int at = find(old[from]);
          table[at] = old[from];
          table[at + 1] = old[from + 1];
        }
      }
    }
  }

  private static int limit(int length) {
    return length / 20 * 7;
  }

  private int find(long key) {
    int at = home(key);
    while (table[at + 1] != ABSENT && table[at] != key) {
      at = (at + 2) & (table.length - 1);
    }
    return at;
  }

  /** Four consecutive keys stay together, since units are often numbered in sequence. */
  private int home(long key) {
    long mixed = ((key >>> 2) ^ (key >>> 34)) * 0x9E3779B97F4A7C15L;
    int cluster = (int) (mixed >>> (Long.numberOfLeadingZeros(table.length) + 1));
    return (cluster + 2 * (int) (key & 3)) & (table.length - 2);
  }
}
