package org.panelstream.internal.cli;

import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.kafka.EmbeddedBroker;
import org.panelstream.internal.terminal.Console;
import org.panelstream.internal.terminal.StopSignal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    description = {
      "Runs a single-node Kafka broker on loopback, for trials and tests.",
      "Prints its address when it is ready, and runs until Ctrl-C or SIGTERM."
    },
    footer = {"%nExample:", "  panelstream broker --dir ./kafka"})
final class BrokerCommand implements Callable<Integer> {
  @Option(
      names = "--port",
      paramLabel = "N",
      description = "The port (default 9092), or 0 for any that is free.")
  int port = EmbeddedBroker.DEFAULT_PORT;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "Where topics are kept (default: a temporary folder, removed at the end).")
  @Nullable Path folder;

  private final Console console;

  BrokerCommand(Console console) {
    this.console = console;
  }

  @Override
  public Integer call() throws InterruptedException {
    try (StopSignal stop = StopSignal.install();
        EmbeddedBroker broker = EmbeddedBroker.start(port, folder)) {
      console.print(broker.address() + "\n");
      console.note("The broker is ready; Ctrl-C stops it.");
      stop.await();
    }
    return Main.DONE;
  }
}
