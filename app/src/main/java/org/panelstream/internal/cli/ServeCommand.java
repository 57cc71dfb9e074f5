package org.panelstream.internal.cli;

import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.panelstream.internal.config.ConfigFile;
import org.panelstream.internal.config.ServiceConfig;
import org.panelstream.internal.launch.Server;
import org.panelstream.internal.runtime.EngineSettings;
import org.panelstream.internal.terminal.Console;
import org.panelstream.internal.terminal.StopSignal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Keeps models current from Kafka, and serves the estimates.",
      "Reads the source topic, from its last checkpoint if it has one, publishes to the estimates topic, and answers"
          + " HTTP, until Ctrl-C or SIGTERM."
    },
    footer = {"%nExample:", "  panelstream serve examples/grunfeld.yaml"})
final class ServeCommand implements Callable<Integer> {
  private static final Duration CHECK_EVERY = Duration.ofMillis(200);

  @Parameters(paramLabel = "CONFIG", description = "A YAML file; see docs/live/configuration.md.")
  Path file = Path.of("");

  @Mixin final EngineFlags engineFlags = new EngineFlags();

  private final Console console;

  ServeCommand(Console console) {
    this.console = console;
  }

  @Override
  public Integer call() throws InterruptedException {
    ServiceConfig config = ConfigFile.read(file, System.getenv());
    EngineSettings settings = engineFlags.settings(config.source().keys(), false, console);
    if (config.kafka() == null && config.state() == null) {
      console.note(
          "No kafka section: starting a broker whose topics last until this process ends.");
    }
    config.security().exposures(config.http()).forEach(console::warn);
    try (StopSignal stop = StopSignal.install();
        Server service = new Server(config, settings)) {
      console.note(
          "Reading %s and publishing to %s, at %s.\nDashboard: %s/"
              .formatted(
                  config.source().name(),
                  config.topics().estimates(),
                  service.brokers(),
                  service.url()));
      while (!stop.await(CHECK_EVERY)) {
        service.checkRunning();
      }
    }
    return Main.DONE;
  }
}
