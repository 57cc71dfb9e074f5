package org.panelstream.internal.cli;

import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.json.JsonChangeEncoder;
import org.panelstream.internal.simulation.FirmPanel;
import org.panelstream.internal.terminal.Console;
import org.panelstream.internal.terminal.Progress;
import org.panelstream.internal.text.Numerals;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    description = {
      "Writes a synthetic panel of firms with known parameters.",
      "The rows go to standard output, and the true parameters to standard error."
    },
    footer = {"%nExample:", "  panelstream simulate --units 100000 --periods 10 > firms.csv"})
final class SimulateCommand implements Runnable {
  private static final int BATCH_SIZE = 4096;

  enum Format {
    CSV,
    JSONL
  }

  @Mixin final PanelFlags panelFlags = new PanelFlags();

  @Option(
      names = "--disorder",
      order = 4,
      description = "Writes changes year by year, with some rows late and some corrected.")
  boolean disorder;

  @Option(
      names = "--format",
      paramLabel = "NAME",
      order = 5,
      description = "csv (default) or jsonl.")
  Format format = Format.CSV;

  private final Console console;
  private final JsonChangeEncoder encoder = new JsonChangeEncoder(FirmPanel.KEYS);
  private final AtomicLong written = new AtomicLong();

  SimulateCommand(Console console) {
    this.console = console;
  }

  @Override
  public void run() {
    FirmPanel panel = panelFlags.panel();
    long rows = (long) panel.units() * panel.periods();
    try (Progress unused =
        console.outIsTerminal()
            ? Progress.hidden(console)
            : Progress.counting(console, "writing", rows, "rows", written::get)) {
      if (disorder) {
        panel.writeDisordered(BATCH_SIZE, this::write);
      } else {
        panel.writeRows(BATCH_SIZE, this::write);
      }
    }
    FirmPanel.MODELS.forEach(known -> console.note(describe(known)));
  }

  private void write(ChangeBatch batch) {
    if (format == Format.CSV) {
      console.print(csv(batch, written.get() == 0));
    } else {
      for (int row = 0; row < batch.size(); row++) {
        console.out().writeBytes(encoder.encode(batch, row));
        console.out().write('\n');
      }
      console.flush();
    }
    written.addAndGet(batch.size());
  }

  private static String csv(ChangeBatch batch, boolean withHeader) {
    StringBuilder text = new StringBuilder();
    if (withHeader) {
      text.append(FirmPanel.KEYS.unit()).append(',').append(FirmPanel.KEYS.time());
      for (int column = 0; column < batch.columnCount(); column++) {
        text.append(',').append(batch.name(column));
      }
      text.append('\n');
    }
    for (int row = 0; row < batch.size(); row++) {
      text.append(batch.unitLabel(row)).append(',').append((long) batch.times()[row]);
      for (int column = 0; column < batch.columnCount(); column++) {
        text.append(',').append(Numerals.of(batch.values(column)[row]));
      }
      text.append('\n');
    }
    return text.toString();
  }

  private static String describe(FirmPanel.KnownModel known) {
    StringBuilder text = new StringBuilder("'" + known.model().formula() + "'");
    known
        .model()
        .options()
        .forEach((name, values) -> text.append(" --" + name + " " + values.get(0)));
    return known.truth().stream()
        .map(parameter -> parameter.term() + " " + Numerals.of(parameter.value()))
        .collect(Collectors.joining(", ", text + "\n  true values: ", ""));
  }
}
