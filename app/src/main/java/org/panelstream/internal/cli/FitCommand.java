package org.panelstream.internal.cli;

import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.file.ChangeFile;
import org.panelstream.internal.file.Input;
import org.panelstream.internal.file.ReadOptions;
import org.panelstream.internal.report.ReportFormat;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.EngineSettings;
import org.panelstream.internal.terminal.Console;
import org.panelstream.internal.terminal.Progress;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    description = "Estimates a model once, from a file.",
    footer = {
      "%nExample:",
      "  panelstream fit examples/grunfeld.csv 'inv ~ value + capital' --unit firm --time year"
    })
final class FitCommand implements Runnable {
  enum Duplicates {
    REFUSE,
    LAST
  }

  @Mixin final ModelArguments arguments = new ModelArguments();
  @Mixin final EngineFlags engineFlags = new EngineFlags();

  @Option(
      names = "--format",
      paramLabel = "NAME",
      order = 70,
      description = "table (default), json, csv, markdown or latex.")
  ReportFormat format = ReportFormat.TABLE;

  @Option(
      names = "--duplicates",
      paramLabel = "RULE",
      order = 81,
      description = "For a repeated unit and time: refuse (default), or keep the last.")
  Duplicates duplicates = Duplicates.REFUSE;

  private final Console console;

  FitCommand(Console console) {
    this.console = console;
  }

  @Override
  public void run() {
    if (duplicates == Duplicates.LAST && arguments.time == null) {
      throw PanelException.usage(
          "--duplicates has no effect without --time: each row is then a new observation");
    }
    ReadOptions options = arguments.readOptions().withThreads(engineFlags.threads);
    EngineSettings settings =
        engineFlags.settings(arguments.keys(), duplicates == Duplicates.REFUSE, console);
    try (Engine engine = new Engine(settings)) {
      engine.addModel(ModelArguments.MODEL_NAME, arguments.model());
      try (Input input = console.open(arguments.data);
          Progress unused = Progress.reading(console, input)) {
        ChangeFile.read(input, options, engine::submit);
      }
      Estimate estimate = FinalEstimate.of(engine, console);
      console.print(format.render(estimate));
      format.omissions(estimate).forEach(console::note);
      FinalEstimate.judge(estimate, console);
    }
  }
}
