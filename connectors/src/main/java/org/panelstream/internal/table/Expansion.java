package org.panelstream.internal.table;

import java.util.function.LongSupplier;
import org.panelstream.PanelException;

/** The limit on decompressed size. It is a ratio, so that an honest file of any size passes. */
public record Expansion(String file, LongSupplier packedBytes) {
  private static final long ALLOWANCE = 64L << 20;
  private static final long RATIO = 400;

  /** Throws a data error if so many bytes are too many for the compressed bytes seen so far. */
  public void check(long unpackedBytes) {
    if (unpackedBytes > ALLOWANCE + RATIO * packedBytes.getAsLong()) {
      throw PanelException.data(
          "%s unpacks to more than the limit of %d MB plus %d times its size; if it is sound, unpack it first"
              .formatted(file, ALLOWANCE >> 20, RATIO));
    }
  }
}
