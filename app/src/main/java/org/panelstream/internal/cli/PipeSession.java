package org.panelstream.internal.cli;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.panelstream.Change;
import org.panelstream.Estimate;
import org.panelstream.Panel;
import org.panelstream.PanelException;
import org.panelstream.internal.file.ReadOptions;
import org.panelstream.internal.json.EstimateJson;
import org.panelstream.internal.json.EstimateReader;
import org.panelstream.internal.option.Usage;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.report.CoefficientPlot;
import org.panelstream.internal.report.ReportFormat;
import org.panelstream.internal.table.SharedFrame;
import org.panelstream.internal.table.TypedTable;
import org.panelstream.internal.table.Values;
import org.panelstream.internal.terminal.Console;
import org.panelstream.internal.text.Names;
import org.panelstream.internal.text.Numerals;
import picocli.CommandLine;

/**
 * One client's calls. Each gets any number of lines with a {@code progress} or a {@code warning},
 * and then one with a {@code result} or an {@code error}.
 */
final class PipeSession {
  private static final ObjectMapper JSON =
      JsonMapper.builder().enable(MapperFeature.ACCEPT_CASE_INSENSITIVE_ENUMS).build();

  /**
   * After a fit of so many, the heap is collected, so that the next reuses its pages and the
   * process does not grow.
   */
  private static final int MANY_ROWS = 200_000;

  private final Console console;
  private final Map<String, Panel> panels = new HashMap<>();
  private final Set<String> repeated;

  PipeSession(Console console) {
    this.console = console;
    repeated =
        Main.commandLine(console, new String[] {"fit"}).getSubcommands().values().stream()
            .flatMap(fit -> fit.getCommandSpec().options().stream())
            .filter(CommandLine.Model.OptionSpec::isMultiValue)
            .map(CommandLine.Model.OptionSpec::longestName)
            .collect(Collectors.toSet());
  }

  void answer(String line, Job job) {
    try {
      PipeRequest request = JSON.readValue(line, PipeRequest.class);
      send(Map.of("result", job.run(() -> result(request))));
      if (request.operation() == PipeRequest.Operation.FIT
          && request.frames().values().stream().anyMatch(frame -> frame.rows() >= MANY_ROWS)) {
        System.gc();
      }

    } catch (PanelException fault) {
      send(Map.of("error", String.valueOf(fault.getMessage()), "kind", Names.of(fault.kind())));
    } catch (CommandLine.ParameterException wrong) {
      send(Map.of("error", Main.fault(wrong), "kind", "usage"));
    } catch (JsonProcessingException | RuntimeException | Error failure) {
      send(Map.of("error", failure.toString(), "kind", "engine"));
    }
  }

  private synchronized void send(Map<String, Object> message) {
    console.print(JSON.valueToTree(message) + "\n");
  }

  private Object result(PipeRequest request) {
    List<String> arguments = request.arguments();
    String first = arguments.get(0);
    switch (request.operation()) {
      case FIT -> {
        return fit(request);
      }
      case COLUMNS -> {
        return columns(request);
      }
      case RENDER -> {
        List<Estimate> estimates = arguments.stream().skip(1).map(PipeSession::whole).toList();
        return first.equals("svg")
            ? CoefficientPlot.of(estimates)
            : Names.parse(ReportFormat.class, first, "format").render(estimates);
      }
      case ESTIMATE -> {
        return EstimateJson.write(panel(first).estimate(arguments.get(1)), null);
      }
      case OPEN ->
          panels.put(
              first,
              arguments.size() > 2
                  ? Panel.of(arguments.get(1), arguments.get(2))
                  : Panel.of(arguments.get(1)));
      case ADD_MODEL -> panel(first).addModel(arguments.get(1), request.model(arguments.get(2)));
      case REMOVE_MODEL -> panel(first).removeModel(arguments.get(1));
      case UPSERT ->
          request.frames().values().forEach(frame -> apply(panel(first), frame, Change::upsert));
      case DELETE ->
          request.frames().values().forEach(frame -> apply(panel(first), frame, Change::delete));
      case CLOSE -> Optional.ofNullable(panels.remove(first)).ifPresent(Panel::close);
    }
    return "";
  }

  private Panel panel(String name) {
    return Optional.ofNullable(panels.get(name))
        .orElseThrow(() -> PanelException.usage("the panel is closed, or its engine has ended"));
  }

  private List<String> columns(PipeRequest request) {
    FitCommand fit =
        Main.commandLine(console, new String[] {"fit"})
            .parseArgs(request.fit(repeated::contains))
            .subcommand()
            .commandSpec()
            .commandLine()
            .getCommand();
    List<String> names = request.arguments().stream().skip(2).toList();
    ReadOptions options = fit.arguments.readOptions();
    // With every name at hand, a missing column gets its hint.
    return names.containsAll(options.required())
        ? names.stream().filter(options::mayRead).toList()
        : names;
  }

  /**
   * Returns the estimate's JSON. One that has numbers but did not converge comes with a warning.
   */
  private String fit(PipeRequest request) {
    List<String> errors = new ArrayList<>();
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err =
        new ByteArrayOutputStream() {
          @Override
          public synchronized void flush() {
            String text = toString(StandardCharsets.UTF_8).replace(Console.ERASE_LINE, "");
            reset();
            if (text.startsWith("warning: ")) {
              send(Map.of("warning", text.substring(text.indexOf(' ')).strip()));
            } else if (text.endsWith("\n")) {
              errors.add(text.replaceFirst("^(error: |See: .*)", "").strip());
            } else if (!text.isEmpty()) {
              send(Map.of("progress", text));
            }
          }
        };
    int status =
        Main.run(
            new Console(
                InputStream.nullInputStream(),
                new PrintStream(out, false, StandardCharsets.UTF_8),
                new PrintStream(err, false, StandardCharsets.UTF_8),
                false,
                true,
                new TreeMap<>(request.frames())),
            request.fit(repeated::contains));
    String result = out.toString(StandardCharsets.UTF_8).strip();
    String said = String.join("\n", errors).strip();
    Usage.refuseIf(
        result.lines().skip(1).anyMatch(line -> whole(line).breakdown().group().isEmpty()),
        "fit one method and family at a time, and set the results side by side in a table");
    if (status != Main.DONE
        && EstimateReader.estimate(result)
            .filter(one -> one.status() == Estimate.Status.NOT_CONVERGED)
            .isEmpty()) {
      throw status == Main.WRONG_CALL ? PanelException.usage(said) : PanelException.data(said);
    }
    if (!said.isEmpty()) {
      send(Map.of("warning", status == Main.DONE ? said : "not converged: " + said));
    }
    return result;
  }

  private static void apply(
      Panel panel, SharedFrame frame, Function<Map<String, Object>, Change> change) {
    try (TypedTable table = frame.open()) {
      List<String> names = table.names();
      table.select(
          IntStream.range(0, names.size())
              .mapToObj(column -> new TypedTable.Pick(column, TypedTable.Use.VALUE))
              .toList());
      int done = 0;
      for (TypedTable.Block block = table.next(); block != null; block = table.next()) {
        for (int row = 0; row < block.rows(); row++, done++) {
          Map<String, Object> fields = new HashMap<>();
          for (int column = 0; column < names.size(); column++) {
            Values cells = block.columns().get(column);
            fields.put(
                names.get(column),
                cells instanceof Values.Numbers numbers
                    ? (Object) numbers.number(row)
                    : cells.text(row));
          }
          try {
            Job.uninterrupted(
                () -> {
                  panel.apply(change.apply(fields));
                  return panel;
                });
          } catch (PanelException fault) {
            throw PanelException.data(
                "row %d: %s; %s before it applied"
                    .formatted(done + 1, fault.getMessage(), Numerals.count(done, "row")));
          }
        }
      }
    }
  }

  private static Estimate whole(String lines) {
    List<Estimate> all =
        lines.lines().map(line -> EstimateReader.estimate(line).orElseThrow()).toList();
    Estimate.Breakdown own = all.get(0).breakdown();
    return all.get(0)
        .withBreakdown(
            new Estimate.Breakdown(
                own.group(), all.subList(1, all.size()), own.influence(), own.movedBy()));
  }
}
