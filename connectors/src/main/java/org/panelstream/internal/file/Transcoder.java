package org.panelstream.internal.file;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;

/**
 * Turns text in another encoding into UTF-8. What cannot be decoded becomes a byte that no reader
 * accepts, so that the fault is reported with its line.
 */
final class Transcoder {
  private static final byte INVALID = (byte) 0x81;
  private static final int SIZE = 1 << 14;

  private final Input input;
  private final CharsetDecoder decoder;
  private final ByteBuffer raw = ByteBuffer.allocate(SIZE);
  private final CharBuffer chars = CharBuffer.allocate(2 * SIZE);
  private ByteBuffer ready = ByteBuffer.allocate(0);
  private boolean ended;

  Transcoder(Input input, Charset charset) {
    this.input = input;
    decoder = charset.newDecoder();
  }

  boolean isEmpty() {
    return !ready.hasRemaining();
  }

  /** Reads at least one byte, or returns -1 at the end. */
  int read(byte[] into, int offset, int length) {
    while (isEmpty()) {
      if (ended) {
        return -1;
      }
      refill();
    }
    int count = Math.min(length, ready.remaining());
    ready.get(into, offset, count);
    return count;
  }

  private void refill() {
    byte[] block = new byte[raw.remaining()];
    int count = input.read(block, 0, block.length);
    ended = count < 0;
    raw.put(block, 0, Math.max(0, count)).flip();
    ByteArrayOutputStream utf8 = new ByteArrayOutputStream();
    CoderResult result;
    do {
      result = decoder.decode(raw, chars.clear(), ended);
      utf8.writeBytes(chars.flip().toString().getBytes(StandardCharsets.UTF_8));
      if (result.isError()) {
        utf8.write(INVALID);
        raw.position(raw.position() + result.length());
      }
    } while (!result.isUnderflow());
    raw.compact();
    ready = ByteBuffer.wrap(utf8.toByteArray());
  }
}
