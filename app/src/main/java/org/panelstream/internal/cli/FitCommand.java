package org.panelstream.internal.cli;

import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.PanelException;
import org.panelstream.internal.file.ReadOptions;
import org.panelstream.internal.model.Prediction;
import org.panelstream.internal.report.CoefficientPlot;
import org.panelstream.internal.report.ReportFormat;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Forecast;
import org.panelstream.internal.terminal.Console;
import org.panelstream.internal.text.Numerals;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    description = {
      "Estimates a model once, from a file.",
      "Several formulas, or a list for --method or --family, give a table of models side by side."
    },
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
  @Mixin final OutputFlags outputs = new OutputFlags();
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
  @Nullable Duplicates duplicates;

  @Option(
      names = "--new-rows",
      paramLabel = "FILE",
      order = 72,
      description = "The rows that --predict is for, in place of those of the fit.")
  @Nullable Path newRows;

  private final Console console;

  FitCommand(Console console) {
    this.console = console;
  }

  @Override
  public void run() {
    arguments.typed =
        console.frames().values().stream().flatMap(frame -> frame.columns().stream()).toList();
    arguments.replaces = duplicates == Duplicates.LAST;
    if (duplicates == Duplicates.LAST && arguments.time == null) {
      throw PanelException.usage(
          "--duplicates has no effect without --time: each row is then a new observation");
    }
    if (duplicates != null && arguments.keys().shaping().takesEvents()) {
      throw PanelException.usage(
          "--duplicates has no effect with --aggregate; name what identifies an event with --key");
    }
    if (duplicates == Duplicates.REFUSE && !arguments.keys().key().isEmpty()) {
      throw PanelException.usage(
          "--duplicates refuse cannot go with --key, under which the later record counts");
    }
    List<Model> models = arguments.models();
    if (newRows != null && outputs.predictions == null) {
      throw PanelException.usage("--new-rows has no effect without --predict");
    }
    outputs.check(
        Stream.concat(arguments.files().stream(), Stream.ofNullable(newRows)).toList(),
        models.size());
    PanelReading reading = new PanelReading(console, arguments.files());
    fit(models, reading);
  }

  private void fit(List<Model> models, PanelReading reading) {
    ReadOptions options = arguments.readOptions().withThreads(engineFlags.threads);
    try (Engine engine =
        new Engine(
            engineFlags.settings(arguments.keys(), duplicates != Duplicates.LAST, console))) {
      for (int i = 0; i < models.size(); i++) {
        engine.addModel(
            ModelArguments.MODEL_NAME + (models.size() == 1 ? "" : Integer.toString(i + 1)),
            models.get(i));
      }
      reading.read(options, true, engine::submit);
      List<Estimate> estimates = FinalEstimate.of(engine, console);
      console.print(format.render(estimates));
      if (estimates.size() == 1) {
        format.omissions(estimates.get(0)).forEach(console::note);
      }
      FinalEstimate.judge(estimates, console);
      outputs.write(
          engine,
          ModelArguments.MODEL_NAME,
          arguments.keys(),
          () -> CoefficientPlot.of(estimates),
          newRows == null ? null : sink -> forecast(engine, sink));
    }
  }

  /**
   * Rows that look back are stored among those of the fit too, and so take the place of any with
   * their unit and time.
   */
  private void forecast(Engine fitted, Prediction sink) {
    Forecast forecast = fitted.forecast(ModelArguments.MODEL_NAME);
    try (Engine rows =
        new Engine(
            engineFlags.settings(arguments.keys(), duplicates != Duplicates.LAST, console))) {
      boolean together = forecast.looksBack() && arguments.time != null;
      for (Engine engine : together ? List.of(rows, fitted) : List.of(rows)) {
        new PanelReading(console, List.of(Objects.requireNonNull(newRows)))
            .read(arguments.readAll(), false, engine::submit);
        engine.advance();
      }
      long[] lacking = {0};
      forecast.predict(
          rows,
          together ? fitted : rows,
          new Prediction() {
            @Override
            public void row(String unit, String period, double outcome, double value) {
              lacking[0] += Double.isNaN(value) ? 1 : 0;
              sink.row(unit, period, outcome, value);
            }
          });
      if (lacking[0] > 0) {
        console.note(
            "no fitted value for "
                + Numerals.count(lacking[0], "new row")
                + ": a value is missing, or the fit has no effect for the unit or for a level");
      }
    }
  }
}
