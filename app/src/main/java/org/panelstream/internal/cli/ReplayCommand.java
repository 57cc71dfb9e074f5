package org.panelstream.internal.cli;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.file.ReadOptions;
import org.panelstream.internal.json.EstimateJson;
import org.panelstream.internal.json.StreamPosition;
import org.panelstream.internal.report.CoefficientPlot;
import org.panelstream.internal.report.RefreshLog;
import org.panelstream.internal.report.ReportFormat;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.internal.terminal.Console;
import org.panelstream.internal.text.Numerals;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    description = {
      "Streams a file of changes through the incremental engine.",
      "A later row replaces an earlier one with its unit and time, and a bad record is reported"
          + " and passed over. The last estimate equals fit on the rows that survive."
    },
    footer = {
      "%nExample:",
      "  panelstream replay examples/grunfeld.csv 'inv ~ value' --unit firm --time year --every 40"
    })
final class ReplayCommand implements Runnable {
  enum Format {
    TABLE,
    JSON
  }

  @Mixin final ModelArguments arguments = new ModelArguments();
  @Mixin final OutputFlags outputs = new OutputFlags();
  @Mixin final EngineFlags engineFlags = new EngineFlags();

  @Option(
      names = "--every",
      paramLabel = "N",
      order = 60,
      description = "Changes between refreshes (default 1000).")
  int every = 1000;

  @Option(
      names = "--format",
      paramLabel = "NAME",
      order = 70,
      description = "table (default), or json for one estimate a line.")
  Format format = Format.TABLE;

  private final Console console;
  private final RefreshLog log = new RefreshLog();
  private final Map<String, List<CoefficientPlot.Point>> paths = new LinkedHashMap<>();
  private Set<Estimate> printedGroups = Set.of();
  private long changes;
  private long rejected;
  private long version;

  ReplayCommand(Console console) {
    this.console = console;
  }

  @Override
  public void run() {
    arguments.replaces = true;
    if (every < 1) {
      throw PanelException.usage("--every must be at least 1, not " + every);
    }
    if (arguments.models().size() > 1) {
      throw PanelException.usage("replay follows one model; fit sets several side by side");
    }
    outputs.check(arguments.files(), 1);
    PanelReading reading = new PanelReading(console, arguments.files());
    replay(reading);
  }

  private void replay(PanelReading reading) {
    ReadOptions options = arguments.readOptions().asStream(this::reject);
    try (Engine engine = new Engine(engineFlags.settings(arguments.keys(), false, console))) {
      engine.addModel(ModelArguments.MODEL_NAME, arguments.models().get(0));
      // On a terminal the refreshes show the progress themselves.
      reading.read(options, !console.outIsTerminal(), batch -> feed(engine, batch));
      Estimate last = FinalEstimate.of(engine, console).get(0);
      trace(last);

      if (format == Format.JSON) {
        print(last);
      } else {
        console.print((version > 0 ? "\n" : "") + ReportFormat.TABLE.render(last));
      }
      if (rejected > 0) {
        console.warn("skipped " + Numerals.count(rejected, "bad record") + " in all");
      }
      FinalEstimate.judge(List.of(last), console);
      paths
          .keySet()
          .retainAll(last.coefficients().stream().map(Estimate.Coefficient::term).toList());
      outputs.write(
          engine,
          ModelArguments.MODEL_NAME,
          arguments.keys(),
          () ->
              last.breakdown().groups().isEmpty()
                  ? CoefficientPlot.paths(paths)
                  : CoefficientPlot.of(List.of(last)),
          null);
    }
  }

  private void trace(Estimate estimate) {
    for (Estimate.Coefficient value :
        outputs.plot == null ? List.<Estimate.Coefficient>of() : estimate.coefficients()) {
      paths
          .computeIfAbsent(value.term(), term -> new ArrayList<>())
          .add(new CoefficientPlot.Point(changes, value));
    }
  }

  private void reject(String placeAndReason) {
    rejected++;
    console.warn("skipped " + placeAndReason);
  }

  private void feed(Engine engine, ChangeBatch batch) {
    int size = batch.size();
    for (int from = 0; from < size; ) {
      int count = (int) Math.min(size - from, every - changes % every);
      engine.submit(count == size ? batch : slice(batch, from, count));
      from += count;
      changes += count;
      if (changes % every == 0) {
        Estimate estimate = engine.refresh(Goal.CURRENT).get(0);
        trace(estimate);
        print(estimate);
      }
    }
  }

  private static ChangeBatch slice(ChangeBatch batch, int from, int count) {
    ChangeBatch slice = new ChangeBatch(count);
    for (int row = from; row < from + count; row++) {
      slice.copy(batch, row);
    }
    return slice;
  }

  private void print(Estimate estimate) {
    Map<String, Long> offsets = Map.of(arguments.files().get(0).toString(), changes);
    StreamPosition position = new StreamPosition(++version, Instant.now(), offsets);
    if (format != Format.JSON) {
      console.print(log.next(changes, estimate));
      return;
    }
    console.print(EstimateJson.write(estimate, position) + "\n");
    Set<Estimate> earlier = printedGroups;
    printedGroups = Collections.newSetFromMap(new IdentityHashMap<>());
    printedGroups.addAll(estimate.breakdown().groups());
    estimate.breakdown().groups().stream()
        .filter(group -> !earlier.contains(group))
        .forEach(group -> console.print(EstimateJson.write(group, position) + "\n"));
  }
}
