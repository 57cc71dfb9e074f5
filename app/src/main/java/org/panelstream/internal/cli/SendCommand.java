package org.panelstream.internal.cli;

import java.nio.file.Path;
import org.panelstream.PanelException;
import org.panelstream.internal.config.ConfigFile;
import org.panelstream.internal.config.ServiceConfig;
import org.panelstream.internal.file.ChangeFile;
import org.panelstream.internal.file.Input;
import org.panelstream.internal.file.ReadOptions;
import org.panelstream.internal.kafka.ChangeSender;
import org.panelstream.internal.kafka.EmbeddedBroker;
import org.panelstream.internal.kafka.KafkaClients;
import org.panelstream.internal.kafka.SourceTopic;
import org.panelstream.internal.record.SourceFormat;
import org.panelstream.internal.terminal.Console;
import org.panelstream.internal.terminal.Progress;
import org.panelstream.internal.text.Numerals;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description = "Writes a file's rows to the source topic, keyed by unit.",
    footer = {
      "%nExample:",
      "  panelstream send examples/grunfeld.csv --config examples/grunfeld.yaml"
    })
final class SendCommand implements Runnable {
  @Parameters(
      paramLabel = "DATA",
      description = "A CSV or JSON Lines file, or - for standard input.")
  Path data = Path.of("-");

  @Option(
      names = "--config",
      required = true,
      paramLabel = "CONFIG",
      description = "The YAML file that serve reads. Required.")
  Path file = Path.of("");

  @Mixin final ReadFlags readFlags = new ReadFlags();

  private final Console console;
  private long sent;

  SendCommand(Console console) {
    this.console = console;
  }

  @Override
  public void run() {
    ServiceConfig config = ConfigFile.read(file, System.getenv());
    SourceTopic topic = config.source();
    if (!topic.format().equals(SourceFormat.JSON)) {
      throw PanelException.usage("send writes JSON, but source.format in " + file + " is another");
    }
    ReadOptions options = readFlags.apply(ReadOptions.allColumns(topic.keys(), topic.declared()));
    KafkaClients kafka =
        config.kafka() != null
            ? config.kafka()
            : KafkaClients.at(EmbeddedBroker.address(EmbeddedBroker.DEFAULT_PORT));
    try (Input input = console.open(data);
        ChangeSender sender = new ChangeSender(kafka, topic.name(), topic.keys());
        Progress unused = Progress.reading(console, input)) {
      ChangeFile.read(
          input,
          options,
          batch -> {
            sender.send(batch);
            sender.flush();
            sent += batch.size();
          });
    } finally {
      // After a fault, too, the user must know how far the file got.
      if (sent > 0) {
        console.note("Sent " + Numerals.count(sent, "change") + " to " + topic.name() + ".");
      }
    }
  }
}
