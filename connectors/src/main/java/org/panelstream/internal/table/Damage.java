package org.panelstream.internal.table;

import java.io.EOFException;
import java.io.IOException;
import java.time.DateTimeException;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;

/** Turns whatever a decoder throws at damaged bytes into an error that names the file. */
public record Damage(String file, String format) {
  /** A step of decoding. */
  public interface Step<T extends @Nullable Object> {
    T run() throws IOException;
  }

  public <T extends @Nullable Object> T guard(Step<T> step) {
    try {
      return step.run();
    } catch (IOException | RuntimeException | StackOverflowError failure) {
      throw explain(failure);
    } catch (OutOfMemoryError full) {
      Runtime runtime = Runtime.getRuntime();
      if (runtime.totalMemory() - runtime.freeMemory() > runtime.maxMemory() / 2) {
        throw full;
      }
      // The heap has room, so it was one length in the file that asked for too much.
      throw because("one part of it claims more memory than the heap has");
    }
  }

  PanelException because(String reason) {
    return PanelException.data("cannot read %s as %s: %s".formatted(file, format, reason));
  }

  private PanelException explain(Throwable failure) {
    String reason = "it is damaged or cut short";
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof PanelException known) {
        return known;
      } else if (cause instanceof EOFException) {
        reason = "it is cut short";
      } else if (cause instanceof DateTimeException) {
        reason = "a date is outside the years 1 to 9999";
      }
    }
    PanelException error = because(reason);
    error.addSuppressed(failure);
    return error;
  }
}
