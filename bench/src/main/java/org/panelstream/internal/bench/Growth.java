package org.panelstream.internal.bench;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.panelstream.Family;
import org.panelstream.Model;
import org.panelstream.Panel;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.ChangeWriter;
import org.panelstream.internal.data.PlainColumns;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.text.Names;

/** How the cost grows with rows and shrinks with threads, and what awkward panels cost. */
final class Growth {
  private Growth() {}

  static void run() {
    System.out.println(
        "| workload | fit, at 10× the rows | memory | refresh | two threads against one |\n|---|---|---|---|---|");
    for (Workload workload : List.of(Workload.LINEAR_FE, Workload.LOGIT_FE, Workload.PROBIT_RE)) {
      int units = Math.max(workload.units, 200_000);
      Simulation large = new Simulation(workload, units);
      Simulation small = new Simulation(workload, units / 10);
      PlainColumns many = large.history();
      PlainColumns few = small.history();
      double both = fit(workload, many, 2);
      System.out.printf(
          Locale.ROOT,
          "| %s | %.1f× | %.1f× | %.2f× | %.2f× |%n",
          Names.of(workload),
          both / fit(workload, few, 2),
          heap(workload, many) / heap(workload, few),
          Refreshes.fresh(workload, large, many).median()
              / Refreshes.fresh(workload, small, few).median(),
          fit(workload, many, 1) / both);
    }
    System.out.println("\n| panel of 1M rows | linear FE | FE logit |\n|---|---|---|");
    shapes();
  }

  private static double fit(Workload workload, PlainColumns rows, int threads) {
    return Fitting.of(
            workload.model(),
            () -> engine -> engine.submit(rows),
            BackendChoice.SIMD,
            threads,
            workload == Workload.PROBIT_RE ? 3 : 7)
        .timing()
        .median();
  }

  private static double heap(Workload workload, PlainColumns rows) {
    // A local variable would keep the panel alive through the second count.
    List<Panel> panel = new ArrayList<>(List.of(Refreshes.follow(workload, rows)));
    long full = Refreshes.heap();
    panel.remove(0).close();
    return (double) (full - Refreshes.heap());
  }

  private static void shapes() {
    int rows = 1_000_000;
    long[] sequence = LongStream.range(0, rows).toArray();
    long[] units = LongStream.range(0, rows).map(row -> row / 10 + 1).toArray();
    shape("10 rows a unit, 5 regressors", units, sequence, 5, false);
    shape(
        "most units with 2 rows, 40 with 5,000",
        LongStream.range(0, rows)
            .map(row -> row % 25_000 < 5000 ? row / 25_000 + 1 : row / 2 + 100)
            .toArray(),
        sequence,
        5,
        false);
    shape("50 regressors", units, sequence, 50, false);
    shape("text keys", units, sequence, 5, true);
    shape(
        "in time order",
        LongStream.range(0, rows).map(row -> row % (rows / 10) + 1).toArray(),
        LongStream.range(0, rows).map(row -> row / (rows / 10)).toArray(),
        5,
        false);
  }

  private static void shape(
      String name, long[] units, long[] times, int regressors, boolean textKeys) {
    PlainColumns rows =
        new Simulation(Workload.LOGIT_FE, (int) Arrays.stream(units).max().orElseThrow())
            .rows(units, times, regressors);
    Model linear = Model.of("y ~ " + String.join(" + ", Simulation.slopes(regressors)));
    Supplier<Consumer<Engine>> input =
        () -> {
          List<ChangeBatch> batches = textKeys ? withTextKeys(rows) : List.of();
          return textKeys
              ? engine -> batches.forEach(engine::submit)
              : engine -> engine.submit(rows);
        };
    List<String> cells =
        Stream.of(linear, linear.family(Family.LOGIT))
            .map(
                model ->
                    Fitting.of(model, input, BackendChoice.SIMD, Fitting.cores(), 5)
                        .timing()
                        .describe())
            .toList();
    System.out.println("| " + name + " | " + String.join(" | ", cells) + " |");
  }

  private static List<ChangeBatch> withTextKeys(PlainColumns rows) {
    List<ChangeBatch> batches = new ArrayList<>();
    ChangeWriter writer = new ChangeWriter(Fitting.KEYS, Map.of(), column -> true);
    for (int row = 0; row < rows.units().length; row++) {
      int at = row;
      writer.begin();
      writer.text("id", "firm " + rows.units()[row]);
      writer.integer("t", rows.times()[row]);
      rows.numbers().forEach((column, values) -> writer.number(column, values[at]));
      writer.commit();
      if (writer.size() == 1 << 15 || row == rows.units().length - 1) {
        batches.add(writer.drain());
      }
    }
    return batches;
  }
}
