package org.panelstream.internal.bench;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.panelstream.Estimate;
import org.panelstream.Panel;
import org.panelstream.internal.data.PlainColumns;
import org.panelstream.internal.text.Names;

/** Runs the named workloads, or all, and prints a Markdown table. */
public final class Benchmark {

  private Benchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Path folder = Files.createDirectories(Path.of("target", "benchmark"));
    if (List.of(arguments).equals(List.of("soak"))) {
      Soak.run(folder);
      return;
    }
    if (List.of(arguments).equals(List.of("scaling"))) {
      Scaling.run(folder);
      return;
    }
    System.out.println(
        "| workload | fit | peer | peer's fit | fit is faster by | refresh | sustained refresh | refresh is faster by | bytes a value |");
    System.out.println("|---|---|---|---|---|---|---|---|---|");
    for (String name : arguments.length > 0 ? List.of(arguments) : Names.all(Workload.class)) {
      run(Names.parse(Workload.class, name, "workload"), folder);
    }
  }

  private static void run(Workload workload, Path folder) throws IOException, InterruptedException {
    Simulation simulation = new Simulation(workload, workload.units);
    PlainColumns rows = simulation.history();
    AtomicReference<Estimate> estimate = new AtomicReference<>(fit(workload, rows));
    Timing fit = Timing.of(4, 9, System::gc, () -> estimate.set(fit(workload, rows)));
    Refreshes refreshes = Refreshes.measure(workload, simulation, rows);
    Timing refresh = refreshes.fresh();

    Path file = folder.resolve(Names.of(workload) + ".csv");
    if (!Files.exists(file) && !Boolean.getBoolean("alone")) {
      Simulation.write(rows, file);
    }
    Optional<Peer.Result> peer =
        Boolean.getBoolean("alone") ? Optional.empty() : workload.peer.fit(workload, file);
    peer.ifPresent(
        theirs ->
            requireAgreement(workload, requireNonNull(estimate.get()).coefficient("x1"), theirs));
    Optional<Timing> theirs = peer.map(Peer.Result::timing);
    System.out.printf(
        Locale.ROOT,
        "| %s | %s | %s | %s | %s | %s | %.3g ms | %s | %.1f |%n",
        Names.of(workload),
        fit.describe(),
        Names.of(workload.peer),
        theirs.map(Timing::describe).orElse("missing"),
        theirs.map(fit::against).orElse(""),
        refresh.describe(),
        1e3 * refreshes.sustained().mean(),
        theirs.map(refresh::against).orElse(""),
        refreshes.bytesPerValue());
  }

  private static Estimate fit(Workload workload, PlainColumns rows) {
    try (Panel panel = Panel.of("id", "t")) {
      panel.load(rows.units(), rows.times(), rows.numbers());
      return panel.fit(workload.model());
    }
  }

  /** gretl's quadrature is not adaptive, so it agrees only roughly. */
  private static void requireAgreement(
      Workload workload, Estimate.Coefficient ours, Peer.Result theirs) {
    double tolerance = workload.peer == Peer.GRETL ? 0.2 : 1e-3;
    if (!(Math.abs(ours.estimate() - theirs.slope()) <= tolerance * ours.stdError()
        && Math.abs(theirs.stdError() / ours.stdError() - 1) <= tolerance)) {
      throw new IllegalStateException(
          Names.of(workload) + ": " + ours + " disagrees with " + theirs);
    }
  }
}
