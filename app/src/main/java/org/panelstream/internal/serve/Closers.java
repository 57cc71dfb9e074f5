package org.panelstream.internal.serve;

import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;

/** The parts that have been started, to be stopped in the opposite order. */
public final class Closers implements AutoCloseable {
  private final Deque<AutoCloseable> parts = new ArrayDeque<>();

  public <T extends AutoCloseable> T add(T part) {
    parts.push(part);
    return part;
  }

  /** Stops every part, and then throws the first failure to stop. */
  @Override
  public void close() {
    Exception first = null;
    while (!parts.isEmpty()) {
      try {
        parts.pop().close();
      } catch (Exception failure) {
        first = first == null ? failure : first;
      }
    }
    rethrow(first);
  }

  /** Throws, on the caller's thread, what stopped a part. A user's error stays as it is. */
  static void rethrow(@Nullable Throwable cause) {
    if (cause instanceof Error error) {
      throw error;
    } else if (cause instanceof PanelException problem) {
      throw problem;
    } else if (cause != null) {
      throw new IllegalStateException("the service stopped", cause);
    }
  }
}
