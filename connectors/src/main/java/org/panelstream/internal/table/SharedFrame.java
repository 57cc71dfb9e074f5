package org.panelstream.internal.table;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.data.Cells;
import org.panelstream.internal.data.TimeKind;

/** A client's data frame: little-endian columns, one after another in a file. */
public record SharedFrame(String file, int rows, List<Column> columns) {
  /** How a column is stored. */
  public enum Storage {
    /** Doubles, with NaN for a missing value. */
    NUMBER,
    /** The same, counting days from 1970. */
    DATE,
    INT64,
    /** With the least value for a missing one. */
    INT32,
    /**
     * Four-byte positions among the labels, negative where missing. A factor's labels are in order.
     */
    TEXT,
    FACTOR;

    int bytes() {
      return this == NUMBER || this == DATE || this == INT64 ? Long.BYTES : Integer.BYTES;
    }

    public boolean hasLabels() {
      return this == TEXT || this == FACTOR;
    }
  }

  /** A column, whose labels are empty unless it holds text. */
  public record Column(String name, Storage storage, List<String> labels) {}

  public TypedTable open() {
    try {
      return new Reader(FileChannel.open(Path.of(file)));
    } catch (IOException failure) {
      throw PanelException.data("cannot read the frame in " + file + ": " + failure);
    }
  }

  private final class Reader implements TypedTable {
    private final FileChannel channel;
    private final ByteBuffer buffer =
        ByteBuffer.allocateDirect(Long.BYTES * Math.min(rows, BLOCK_ROWS))
            .order(ByteOrder.LITTLE_ENDIAN);
    private List<Pick> picked = List.of();
    private int done;

    Reader(FileChannel channel) {
      this.channel = channel;
    }

    @Override
    public String description() {
      return "a data frame";
    }

    @Override
    public List<String> names() {
      return columns.stream().map(Column::name).toList();
    }

    @Override
    public boolean isReadable(int column) {
      return true;
    }

    @Override
    public void select(List<Pick> picks) {
      picked = picks;
    }

    @Override
    public @Nullable Block next() {
      int count = Math.min(BLOCK_ROWS, rows - done);
      Block block =
          count == 0
              ? null
              : new Block(count, picked.stream().map(pick -> read(pick.column(), count)).toList());
      done += count;
      return block;
    }

    private Values read(int position, int count) {
      Column column = columns.get(position);
      long from =
          (long) rows * columns.stream().limit(position).mapToInt(one -> one.storage.bytes()).sum()
              + (long) done * column.storage.bytes();
      buffer.clear().limit(count * column.storage.bytes());
      try {
        while (buffer.hasRemaining()) {
          if (channel.read(buffer, from + buffer.position()) < 0) {
            throw new EOFException("it is cut short; is the disk full?");
          }
        }
      } catch (IOException failure) {
        throw PanelException.data("cannot read the frame in " + file + ": " + failure.getMessage());
      }
      buffer.flip();
      if (column.storage == Storage.INT64) {
        long[] wholes = new long[count];
        buffer.asLongBuffer().get(wholes);
        return new Values.Wholes(wholes, new BitSet(), false);
      }
      if (column.storage.hasLabels()) {
        return new Values.Texts(
            IntStream.range(0, count)
                .map(row -> buffer.getInt(Integer.BYTES * row))
                .mapToObj(code -> code < 0 ? "" : column.labels.get(code).strip())
                .toArray(String[]::new));
      }
      double[] numbers = new double[count];
      if (column.storage == Storage.INT32) {
        for (int row = 0; row < count; row++) {
          int whole = buffer.getInt(Integer.BYTES * row);
          numbers[row] = whole == Integer.MIN_VALUE ? Double.NaN : whole;
        }
      } else {
        buffer.asDoubleBuffer().get(numbers);
      }
      try {
        return column.storage == Storage.DATE
            ? Values.Periods.checked(TimeKind.DATE, numbers)
            : new Values.Numbers(numbers);
      } catch (DateTimeException wrong) {
        throw PanelException.data(
            "column " + Cells.quoted(column.name) + ": " + wrong.getMessage());
      }
    }

    @Override
    public void close() {
      try {
        channel.close();
      } catch (IOException failure) {
        throw new UncheckedIOException(failure);
      }
    }
  }
}
