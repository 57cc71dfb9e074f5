package org.panelstream.internal.cli;

import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.file.ChangeFile;
import org.panelstream.internal.file.Input;
import org.panelstream.internal.file.ReadOptions;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.terminal.Console;
import org.panelstream.internal.terminal.Progress;

/** Reads a command's files with a progress bar. */
final class PanelReading {
  private final Console console;
  private final List<Path> files;

  private Progress progress;

  PanelReading(Console console, List<Path> files) {
    this.console = console;
    this.files = files;
    progress = Progress.hidden(console);
  }

  ChangeFile.Read read(ReadOptions options, boolean showProgress, Consumer<ChangeBatch> sink) {
    try {
      return ChangeFile.read(
          files,
          file -> {
            Input input = console.open(file);

            progress.close();
            progress = showProgress ? Progress.reading(console, input) : Progress.hidden(console);
            return input;
          },
          options.withWarnings(console::warn),
          batch -> {
            Job.checkCancelled();
            sink.accept(batch);
          });
    } finally {
      progress.close();
    }
  }
}
