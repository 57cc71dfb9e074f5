package org.panelstream.internal.serve;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import org.panelstream.Estimate;
import org.panelstream.internal.kafka.Backlog;
import org.panelstream.internal.kafka.ChangeSource;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.text.Names;

/** The service's meters. */
final class ServiceMetrics implements AutoCloseable {
  private static final String PREFIX = "panelstream.";

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final AtomicLong rows = new AtomicLong();
  private final AtomicLong units = new AtomicLong();
  private final Timer refreshes;

  ServiceMetrics(Engine engine, ChangeSource source) {
    refreshes =
        Timer.builder(PREFIX + "refresh")
            .description("Time to bring every model up to date")
            .register(registry);
    counter("records", "Records read from the source topic", source.backlog(), Backlog::records);
    counter("rejections", "Records that could not be used", source.backlog(), Backlog::rejections);
    counter("passes", "Full passes over the stored rows", engine, Engine::passes);
    counter(
        "backend.fallbacks",
        "Batches that the CPU finished for a missing or failed GPU",
        engine,
        Engine::fallbacks);
    gauge("lag.records", "Offsets of the source topic not yet read", source::lag);
    gauge("rows", "Rows in the panel", rows::get);
    gauge("units", "Units in the panel", units::get);
    Gauge.builder(PREFIX + "backend.info", () -> 1)
        .description("The back end in use")
        .tag("backend", engine.backend())
        .register(registry);
    new JvmMemoryMetrics().bindTo(registry);
  }

  /** Adds the gauges of one model, which read what was last published. */
  void watch(String model, Supplier<Optional<Publication>> latest) {
    Supplier<Optional<Estimate>> estimate = () -> latest.get().flatMap(all -> all.estimate(model));
    Gauge.builder(
            PREFIX + "model.observations",
            () -> estimate.get().map(Estimate::observations).orElse(0L))
        .description("Observations behind the latest estimate")
        .tag("model", model)
        .register(registry);
    for (Estimate.Status status : Estimate.Status.values()) {
      Gauge.builder(
              PREFIX + "model.status",
              () -> estimate.get().filter(one -> one.status() == status).isPresent() ? 1 : 0)
          .description("1 for the status of the latest estimate")
          .tags("model", model, "status", Names.of(status))
          .register(registry);
    }
  }

  private <T> void counter(String name, String description, T owner, ToDoubleFunction<T> count) {
    FunctionCounter.builder(PREFIX + name, owner, count)
        .description(description)
        .register(registry);
  }

  private void gauge(String name, String description, Supplier<Number> value) {
    Gauge.builder(PREFIX + name, value).description(description).register(registry);
  }

  void stored(long rowCount, long unitCount) {
    rows.set(rowCount);
    units.set(unitCount);
  }

  void refreshed(Duration time) {
    refreshes.record(time);
  }

  /** Returns every meter in Prometheus's text format. */
  String scrape() {
    return registry.scrape();
  }

  @Override
  public void close() {
    registry.close();
  }
}
