package org.panelstream.internal.file;

import java.util.Arrays;

/** Cuts a JSON array into its objects, each with the line on which it starts. */
final class JsonArraySplitter implements Records {
  private final TextSource text;
  private final byte[] buffer = new byte[1 << 16];
  private byte[] object = new byte[1 << 10];
  private int at;
  private int filled;
  private int previous;
  private long line = 1;
  private boolean started;
  private boolean closed;

  JsonArraySplitter(TextSource text) {
    this.text = text;
  }

  @Override
  public boolean next(Chunk chunk, int maxRecords, boolean promptly) {
    chunk.clear();
    while (!closed && chunk.hasRoom(maxRecords)) {
      if (promptly && chunk.count() > 0 && at == filled && text.wouldWait()) {
        break;
      }
      int separator = token();
      int first = separator == ',' || !started ? token() : separator;
      if (first == ']' && separator != ',') {
        closed = true;
        if (token() >= 0) {
          throw text.fault(line, "more follows the JSON array");
        }
      } else if (first == '{' && (separator == ',' || !started)) {
        copyObject(chunk);
      } else {
        throw text.fault(
            line,
            first < 0
                ? "the JSON array is never closed"
                : "broken JSON: expected an array of objects, with commas between them");
      }
      started = true;
    }
    return chunk.count() > 0;
  }

  private void copyObject(Chunk chunk) {
    long firstLine = line;
    object[0] = '{';
    int length = 1;
    boolean quoted = false;
    boolean escaped = false;
    for (int depth = 1; depth > 0; ) {
      int next = read();
      if (next < 0) {
        throw text.fault(firstLine, "broken JSON: the object is never closed");
      }
      if (length == RecordSplitter.MAX_RECORD_BYTES) {
        throw text.fault(
            firstLine, "the record is longer than the limit of " + (length >> 20) + " MB");
      }
      if (length == object.length) {
        object = Arrays.copyOf(object, 2 * length);
      }
      object[length++] = (byte) next;
      quoted ^= next == '"' && !escaped;
      escaped = quoted && !escaped && next == '\\';
      if (!quoted && (next == '{' || next == '}')) {
        depth += next == '{' ? 1 : -1;
      }
    }
    chunk.append(object, length, firstLine);
  }

  private int token() {
    int next = read();
    while (next == ' ' || next == '\t' || next == '\r' || next == '\n') {
      next = read();
    }
    return next;
  }

  private int read() {
    if (at == filled) {
      at = 0;
      filled = Math.max(0, text.read(buffer, 0, buffer.length));
      if (filled == 0) {
        return -1;
      }
    }
    int next = buffer[at++] & 0xff;
    line += next == '\r' || (next == '\n' && previous != '\r') ? 1 : 0;
    previous = next;
    return next;
  }
}
