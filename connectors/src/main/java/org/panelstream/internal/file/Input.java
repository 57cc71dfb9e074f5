package org.panelstream.internal.file;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.panelstream.PanelException;

/** The bytes of a file or of standard input, with the name by which messages call them. */
public final class Input implements AutoCloseable {
  private final String name;
  private final long size;
  private final InputStream stream;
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
      return new Input(file.toString(), size, new FileInputStream(file.toFile()));
    } catch (IOException refused) {
      throw PanelException.usage("cannot open " + refused.getMessage());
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
      return size < 0 && stream.available() == 0;
    } catch (IOException failure) {
      throw unreadable(failure);
    }
  }

  /** Returns a line's place, as messages give it. */
  public String place(long line) {
    return name + ", line " + line;
  }

  private PanelException unreadable(IOException failure) {
    return PanelException.data("cannot read " + name + ": " + failure.getMessage());
  }

  @Override
  public void close() {
    try {
      stream.close();
    } catch (IOException failure) {
      throw unreadable(failure);
    }
  }
}
