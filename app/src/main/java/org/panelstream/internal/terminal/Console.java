package org.panelstream.internal.terminal;

import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.file.Input;
import org.panelstream.internal.table.SharedFrame;

/**
 * The standard streams: results go to {@code out}, and everything else to {@code err}.
 *
 * @param outIsTerminal whether results may be redrawn in place
 * @param errIsTerminal whether to show progress
 * @param frames a client's data frames, by the names that stand for them as files
 */
public record Console(
    InputStream in,
    PrintStream out,
    PrintStream err,
    boolean outIsTerminal,
    boolean errIsTerminal,
    Map<String, SharedFrame> frames) {
  public Console(
      InputStream in,
      PrintStream out,
      PrintStream err,
      boolean outIsTerminal,
      boolean errIsTerminal) {
    this(in, out, err, outIsTerminal, errIsTerminal, Map.of());
  }

  public static final String ERASE_LINE = "\r\033[K";

  /** Returns this process's streams. Java cannot tell which are terminals, so the launcher does. */
  public static Console system() {
    return new Console(
        System.in,
        utf8(FileDescriptor.out),
        utf8(FileDescriptor.err),
        Boolean.getBoolean("panelstream.terminal.out"),
        Boolean.getBoolean("panelstream.terminal.err"));
  }

  private static PrintStream utf8(FileDescriptor descriptor) {
    OutputStream stream = new BufferedOutputStream(new FileOutputStream(descriptor), 1 << 16);
    return new PrintStream(stream, false, StandardCharsets.UTF_8);
  }

  /** Writes a result at once, or throws a data error if it cannot be delivered. */
  public void print(String text) {
    out.print(text);
    flush();
  }

  /** Delivers what was written to {@code out}, or throws a data error. */
  public void flush() {
    if (out.checkError()) {
      throw PanelException.data("cannot write the output: it was closed, or the disk is full");
    }
  }

  public void note(String message) {
    err.print((errIsTerminal ? ERASE_LINE : "") + message + "\n");
    err.flush();
  }

  public void warn(String message) {
    note("warning: " + message);
  }

  public void error(@Nullable String message) {
    note("error: " + message);
  }

  /** Opens a file, or standard input for {@code -}. */
  public Input open(Path file) {
    SharedFrame frame = frames.get(file.toString());
    if (frame != null) {
      return Input.of(file.toString(), frame.open());
    }
    return file.toString().equals("-") ? Input.of("standard input", in) : Input.open(file);
  }
}
