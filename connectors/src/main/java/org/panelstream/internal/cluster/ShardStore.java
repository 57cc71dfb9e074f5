package org.panelstream.internal.cluster;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.panelstream.internal.kafka.LossGuard;
import org.panelstream.internal.kafka.SourceTopic;
import org.panelstream.internal.state.Fields;
import org.panelstream.internal.state.SourcePosition;

/**
 * A shard's durable copy: the last {@link Item} for each row, in a store with a changelog. Deletes
 * stay, so that an older change from a slower partition cannot undo them. Keys, big-endian:
 *
 * <pre>
 * 'm'                                   the marks so far, as the JSON of a SourcePosition
 * 'r' int length, unit, double period   a row; without time, int partition and long offset instead
 * 'u' int length, unit                  the deletion of a unit, or with length 0 of everything
 * </pre>
 */
final class ShardStore {
  /** An item that the shard in memory is to apply. */
  record Accepted(String unit, Item item) {}

  private static final Bytes MARKS = Bytes.wrap(new byte[] {'m'});
  private static final byte[] ROWS = {'r'};

  private final KeyValueStore<Bytes, byte[]> store;
  private final boolean timed;
  private final String topic;
  private SourcePosition position;
  private boolean anyUnitDeleted;

  ShardStore(KeyValueStore<Bytes, byte[]> store, SourceTopic source) {
    this.store = store;
    timed = source.keys().time() != null;
    topic = source.name();
    byte[] marks = store.get(MARKS);
    position =
        marks == null
            ? SourcePosition.START
            : MessageFormat.read(marks, SourcePosition.class).orElseThrow();
    try (KeyValueIterator<Bytes, byte[]> deletions = scan(new byte[] {'u'})) {
      anyUnitDeleted = deletions.hasNext();
    }
  }

  SourcePosition position() {
    return position;
  }

  private KeyValueIterator<Bytes, byte[]> scan(byte[] prefix) {
    return store.prefixScan(prefix, new ByteArraySerializer());
  }

  private static ByteBuffer key(char kind, String unit, int more) {
    byte[] label = unit.getBytes(StandardCharsets.UTF_8);
    return ByteBuffer.allocate(5 + label.length + more)
        .put((byte) kind)
        .putInt(label.length)
        .put(label);
  }

  private static byte[] bytes(ByteBuffer key) {
    byte[] bytes = new byte[key.capacity()];
    key.get(0, bytes);
    return bytes;
  }

  private static Accepted row(KeyValue<Bytes, byte[]> entry) {
    return new Accepted(
        Fields.text(ByteBuffer.wrap(entry.key.get()).position(1)), Item.of(entry.value));
  }

  /** Returns a task that gives the rows as they are now. It may run later, on another thread. */
  Consumer<Consumer<Accepted>> rows() {
    KeyValueIterator<Bytes, byte[]> rows = scan(ROWS);
    return sink -> {
      try (rows) {
        rows.forEachRemaining(entry -> sink.accept(row(entry)));
      }
    };
  }

  /** Stores an item, and passes on whatever it changes. */
  void apply(String unit, Item item, Consumer<Accepted> sink) {
    if (item.kind() == Item.Kind.MARK) {
      mark(MessageFormat.read(item.json(), SourcePosition.class).orElseThrow());
    } else if (item.kind() == Item.Kind.UPSERT || item.kind() == Item.Kind.DELETE_ROW) {
      ByteBuffer key =
          timed
              ? key('r', unit, 8).putDouble(item.period() + 0.0)
              : key('r', unit, 12).putInt(item.partition()).putLong(item.offset());
      if (!isOutranked(item, key)
          && !(anyUnitDeleted
              && (isOutranked(item, key('u', unit, 0))
                  || isOutranked(item, key('u', Router.EVERY_SHARD, 0))))) {
        store.put(Bytes.wrap(bytes(key)), item.bytes());
        sink.accept(new Accepted(unit, item));
      }
    } else if (!isOutranked(item, key('u', unit, 0))) {
      deleteAll(unit, item, sink);
    }
  }

  private boolean isOutranked(Item item, ByteBuffer key) {
    byte[] stored = store.get(Bytes.wrap(bytes(key)));
    return stored != null && Item.of(stored).outranks(item);
  }

  /** Rows that were made after the deletion, and overtook it, are given again. */
  private void deleteAll(String unit, Item deletion, Consumer<Accepted> sink) {
    anyUnitDeleted = true;
    store.put(Bytes.wrap(bytes(key('u', unit, 0))), deletion.bytes());
    sink.accept(new Accepted(unit, deletion));
    try (KeyValueIterator<Bytes, byte[]> rows =
        scan(deletion.kind() == Item.Kind.TRUNCATE ? ROWS : bytes(key('r', unit, 0)))) {
      rows.forEachRemaining(
          entry -> {
            if (Item.of(entry.value).outranks(deletion)) {
              sink.accept(row(entry));
            } else {
              store.put(entry.key, null);
            }
          });
    }
  }

  private void mark(SourcePosition mark) {
    boolean recreated = !position.topicId().isEmpty() && !position.topicId().equals(mark.topicId());
    Map<String, Long> offsets = new HashMap<>(recreated ? Map.of() : position.offsets());
    offsets.putAll(mark.offsets());
    Stream<String> losses =
        Stream.of(
                position.losses(),
                mark.losses(),
                recreated ? List.of(LossGuard.recreated(topic)) : List.<String>of())
            .flatMap(List::stream);
    position = new SourcePosition(mark.topicId(), offsets, losses.distinct().limit(5).toList());
    store.put(MARKS, MessageFormat.write(position));
  }
}
