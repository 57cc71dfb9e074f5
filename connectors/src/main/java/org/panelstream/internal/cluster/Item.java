package org.panelstream.internal.cluster;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.panelstream.PanelException;

/**
 * What a router sends to a shard, and what the shard's store keeps. Big-endian:
 *
 * <pre>
 * byte format version, 1   byte kind, in the order below   int source partition   long source offset
 * long the record's timestamp   double the period   the rest: JSON
 * </pre>
 *
 * @param json a change, or for a mark a {@link SourcePosition} of one partition
 */
record Item(Kind kind, int partition, long offset, long timestamp, double period, byte[] json) {
  private static final byte VERSION = 1;
  private static final int HEADING = 30;

  enum Kind {
    UPSERT,
    DELETE_ROW,
    DELETE_UNIT,
    TRUNCATE,
    /** Every change from before an offset of a source partition has been sent. */
    MARK
  }

  byte[] bytes() {
    return ByteBuffer.allocate(HEADING + json.length)
        .put(VERSION)
        .put((byte) kind.ordinal())
        .putInt(partition)
        .putLong(offset)
        .putLong(timestamp)
        .putDouble(period)
        .put(json)
        .array();
  }

  static Item of(byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    if (in.get() != VERSION) {
      throw PanelException.data(
          "the cluster's state has format version " + bytes[0] + ", from a later release");
    }
    return new Item(
        Kind.values()[in.get()],
        in.getInt(),
        in.getLong(),
        in.getLong(),
        in.getDouble(),
        Arrays.copyOfRange(bytes, HEADING, bytes.length));
  }

  /**
   * Tells whether this item, which arrived first, was nevertheless made later. Routers run at their
   * own pace, so between source partitions only the timestamps give the order.
   */
  boolean outranks(Item newcomer) {
    return partition != newcomer.partition && timestamp > newcomer.timestamp;
  }
}
