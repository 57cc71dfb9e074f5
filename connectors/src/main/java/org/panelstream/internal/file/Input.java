package org.panelstream.internal.file;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.table.TypedTable;

/** The bytes of a file or of standard input, with the name by which messages call them. */
public final class Input implements AutoCloseable {
  private final String name;
  private @Nullable TypedTable table;
  private final long size;
  private final InputStream stream;
  private @Nullable Input outer;
  private @Nullable Path file;
  private @Nullable Path copy;
  private int headerRows = -1;
  private volatile long position;

  private Input(String name, long size, InputStream stream) {
    this.name = name;
    this.size = size;
    this.stream = new BufferedInputStream(stream);
  }

  public static Input of(String name, InputStream stream) {
    return new Input(name, -1, stream);
  }

  /** Opens a file, or throws a usage error that says why it cannot be. */
  public static Input open(Path file) {
    if (Files.isDirectory(file)) {
      throw PanelException.usage(file + " is a folder; name a file");
    }
    if (!Files.exists(file)) {
      throw PanelException.usage("no such file: " + file);
    }
    try {
      long size = Files.isRegularFile(file) ? Files.size(file) : -1;
      Input input = new Input(file.toString(), size, new FileInputStream(file.toFile()));
      input.file = size < 0 ? null : file;
      return input;
    } catch (IOException refused) {
      throw PanelException.usage("cannot open " + refused.getMessage());
    }
  }

  /** Returns the input of this one's decompressed bytes. */
  Input unpacked(InputStream bytes) {
    Input inner = new Input(name, size, bytes);
    inner.outer = this;
    return inner;
  }

  /**
   * Returns the input of this one's rows, spelt as CSV.
   *
   * @param addedLines how many lines come before the one that the user knows as row 1
   */
  Input asRows(InputStream csv, int addedLines) {
    Input rows = new Input(name, Math.max(0, size), csv);
    rows.headerRows = addedLines;
    return rows;
  }

  /** Tells whether the bytes are CSV that was made from typed cells, in a dialect that is known. */
  boolean isRows() {
    return headerRows >= 0;
  }

  /** Returns the unread bytes, which count towards the position as they are taken. */
  InputStream bytes() {
    return new InputStream() {
      @Override
      public int read() {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
      }

      @Override
      public int read(byte[] into, int offset, int length) {
        return Input.this.read(into, offset, length);
      }
    };
  }

  /** Returns a file with the bytes, for formats read out of order: a copy, unless there is one. */
  Path onDisk() {
    if (file != null) {
      return file;
    }
    try {
      Path temporary = Files.createTempFile("panelstream-", ".data");
      copy = temporary;
      temporary.toFile().deleteOnExit();
      try (OutputStream out = Files.newOutputStream(temporary)) {
        bytes().transferTo(out);
      }
      return temporary;
    } catch (IOException failure) {
      throw PanelException.data(
          "cannot copy " + name + " to a temporary file: " + failure.getMessage());
    }
  }

  /** Notes the share that has been read of the file {@link #onDisk}. */
  void reached(double share) {
    if (file != null) {
      position = (long) (share * (double) size);
    }
  }

  /** Returns the length, or as much of it as a pipe has shown. */
  long extent() {
    return Math.max(size, position);
  }

  /** Returns the first bytes, or all if there are fewer, and leaves them unread. */
  byte[] peek(int count) {
    try {
      stream.mark(count);
      byte[] head = stream.readNBytes(count);
      stream.reset();
      return head;
    } catch (IOException failure) {
      throw unreadable(failure);
    }
  }

  public String name() {
    return name;
  }

  /** Returns the length in bytes, or -1 for a pipe. */
  public long size() {
    return size;
  }

  /** Returns the number of bytes read so far. Safe from any thread. */
  public long position() {
    return position;
  }

  /** Returns the bytes up to and including the first line with content, and leaves them unread. */
  byte[] peekLine(int limit) {
    try {
      stream.mark(limit);
      ByteArrayOutputStream head = new ByteArrayOutputStream();
      boolean content = false;
      while (head.size() < limit) {
        int next = stream.read();
        if (next < 0 || (content && (next == '\n' || next == '\r'))) {
          break;
        }
        content |= next > ' ' && next < 0x80;
        head.write(next);
      }
      stream.reset();
      return head.toByteArray();
    } catch (IOException failure) {
      throw unreadable(failure);
    }
  }

  /** Reads at least one byte, or returns -1 at the end. */
  int read(byte[] into, int offset, int length) {
    try {
      int count = stream.read(into, offset, length);
      long reached = position + Math.max(0, count);
      position = reached;
      return count;
    } catch (IOException failure) {
      throw unreadable(failure);
    }
  }

  /** Tells whether a read may have to wait for the other end of a pipe. */
  boolean wouldWait() {
    try {
      return size < 0 && stream.available() == 0 && (outer == null || outer.wouldWait());
    } catch (IOException failure) {
      throw unreadable(failure);
    }
  }

  /** Returns a line's place, as messages give it. */
  public String place(long line) {
    return isRows() ? name + ", row " + Math.max(1, line - headerRows) : name + ", line " + line;
  }

  private PanelException unreadable(IOException failure) {
    return PanelException.data("cannot read " + name + ": " + failure.getMessage());
  }

  @Override
  public void close() {
    try {
      stream.close();
      if (copy != null) {
        Files.deleteIfExists(copy);
      }
    } catch (IOException failure) {
      throw unreadable(failure);
    }
  }

  /** Returns an input that is already a table. */
  public static Input of(String name, TypedTable table) {
    Input input = of(name, InputStream.nullInputStream());
    input.table = table;
    return input;
  }

  @Nullable TypedTable table() {
    return table;
  }
}
