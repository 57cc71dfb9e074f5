package org.panelstream.internal.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.panelstream.internal.text.Names;

/**
 * Runs the named parts and prints Markdown tables. With none named, it runs the whole comparison.
 */
public final class Benchmark {
  private static final List<String> COMPARISON =
      Stream.concat(
              Stream.concat(
                  Names.all(Workload.class).stream(), Names.all(Specialty.class).stream()),
              Stream.of(
                  "long-units",
                  "csv",
                  "csv-logit",
                  "csv-workers",
                  "parquet",
                  "small-file",
                  "small-heap",
                  "groups",
                  "moved-by",
                  "kafka"))
          .toList();
  private static final List<String> OTHERS =
      List.of("growth", "kernels", "soak", "scaling", "bias", "bias-coverage", "coverage");

  private Benchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    List<String> parts = arguments.length == 0 ? COMPARISON : List.of(arguments);
    List<String> known = Stream.concat(COMPARISON.stream(), OTHERS.stream()).toList();
    if (!known.containsAll(parts)) {
      System.err.println("error: the parts are " + String.join(", ", known));
      System.exit(2);
    }
    Path folder = Files.createDirectories(Path.of("target", "benchmark"));
    List<Row> rows = new ArrayList<>();
    Consumer<Row> table =
        row -> {
          System.out.println((rows.isEmpty() ? Row.HEADING + "\n" : "") + row.markdown());
          rows.add(row);
        };
    Comparison comparison = new Comparison(folder, table);
    for (String part : parts) {
      switch (part) {
        case "csv" ->
            comparison.fromCsv(
                "linear FE from CSV, whole process", Workload.LINEAR_FE, Workload.LINEAR_FE.units);
        case "csv-logit" ->
            comparison.fromCsv(
                "FE logit from CSV, whole process", Workload.LOGIT_FE, Workload.LOGIT_FE.units);
        case "csv-workers" -> {
          comparison.fromCsv(
              "random moves from CSV, whole process", Workload.WORKERS, Workload.WORKERS.units);
          comparison.fromCsv(
              "a chain of firms from CSV, whole process",
              Workload.WORKERS_CHAIN,
              Workload.WORKERS.units);
          comparison.fromCsv(
              "Poisson with firms from CSV, whole process",
              Workload.WORKERS_POISSON,
              Workload.WORKERS.units);
        }
        case "small-file" -> comparison.fromCsv("200 rows, whole process", Workload.LINEAR_FE, 20);
        case "parquet" -> comparison.fromParquet();
        case "small-heap" -> comparison.inSmallHeap();
        case "long-units" ->
            List.of(Workload.LINEAR_FE, Workload.LOGIT_FE, Workload.PROBIT_RE)
                .forEach(comparison::longUnits);
        case "groups" -> comparison.inGroups();
        case "moved-by" ->
            List.of(Workload.LINEAR_FE, Workload.LOGIT_FE).forEach(comparison::withMovers);
        case "kafka" -> Ingestion.run(folder).forEach(table);
        case "growth" -> Growth.run();
        case "kernels" -> KernelRates.run();
        case "bias" -> BiasStudy.published();
        case "bias-coverage" -> BiasStudy.coverage();
        case "coverage" -> Coverage.run();
        case "soak" -> Soak.run(folder);
        case "scaling" -> Scaling.run(folder);
        default -> {
          if (Names.all(Specialty.class).contains(part)) {
            table.accept(Names.parse(Specialty.class, part, "estimator").compare(folder));
          } else {
            comparison.run(Names.parse(Workload.class, part, "workload"));
          }
        }
      }
    }
    if (!rows.isEmpty()) {
      Files.writeString(folder.resolve("ratios.svg"), RatioChart.svg(rows));
    }
  }
}
