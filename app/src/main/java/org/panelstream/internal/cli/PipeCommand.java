package org.panelstream.internal.cli;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.terminal.Console;
import picocli.CommandLine.Command;

/**
 * Reads a client's requests, a line each, and answers them in turn. It keeps reading meanwhile, so
 * that a blank line can cancel one.
 */
@Command(
    hidden = true,
    description = "Serves the Python and R packages over standard input and output.")
final class PipeCommand implements Callable<Integer> {
  private final Console console;

  PipeCommand(Console console) {
    this.console = console;
  }

  @Override
  public Integer call() throws IOException {
    // A forked copy of the client may hold the pipe open.
    ProcessHandle.current()
        .parent()
        .ifPresent(
            parent -> {
              var unused = parent.onExit().thenRun(() -> System.exit(Main.DONE));
            });
    ExecutorService worker = Executors.newSingleThreadExecutor();
    PipeSession session = new PipeSession(console);
    BufferedReader lines =
        new BufferedReader(new InputStreamReader(console.in(), StandardCharsets.UTF_8));
    Job running = new Job();
    for (String line = lines.readLine(); line != null; line = lines.readLine()) {
      if (line.isBlank()) {
        running.cancel();
      } else {
        Job job = new Job();
        String request = line;
        running = job;
        worker.execute(() -> session.answer(request, job));
      }
    }
    running.cancel();
    worker.shutdown();
    return Main.DONE;
  }
}
