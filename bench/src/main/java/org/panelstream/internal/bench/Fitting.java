package org.panelstream.internal.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.catalog.ExamplePanel;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.PlainColumns;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.EngineSettings;

/** A fit from plain columns in memory, grouping included, on a warm JVM. */
record Fitting(Estimate estimate, Timing timing, long passes) {
  static final PanelKeys KEYS = ExamplePanel.keys();

  static Engine engine(BackendChoice backend, int threads) {
    return new Engine(new EngineSettings(KEYS, backend, threads, true, notice -> {}));
  }

  static int cores() {
    return Runtime.getRuntime().availableProcessors();
  }

  static Fitting of(Model model, PlainColumns rows) {
    return of(model, () -> engine -> engine.submit(rows), BackendChoice.SIMD, cores(), 7);
  }

  /**
   * Times fits.
   *
   * @param input makes, outside the timing, what hands the rows to an engine
   */
  static Fitting of(
      Model model, Supplier<Consumer<Engine>> input, BackendChoice backend, int threads, int runs) {
    return of(model, input, new EngineSettings(KEYS, backend, threads, true, notice -> {}), runs);
  }

  static Fitting of(
      Model model, Supplier<Consumer<Engine>> input, EngineSettings settings, int runs) {
    List<Consumer<Engine>> loader = new ArrayList<>();
    List<Estimate> estimates = new ArrayList<>();
    AtomicLong passes = new AtomicLong();
    Timing timing =
        Timing.of(
            runs / 2,
            runs,
            () -> {
              loader.add(input.get());
              System.gc();
            },
            () -> {
              try (Engine engine = new Engine(settings)) {
                loader.remove(0).accept(engine);
                engine.advance();
                estimates.add(engine.fit(model));
                passes.set(engine.passes());
              }
            });
    if (estimates.get(0).status() != Estimate.Status.CONVERGED) {
      throw new IllegalStateException(model + ": " + estimates.get(0).reason());
    }
    return new Fitting(estimates.get(0), timing, passes.get());
  }
}
