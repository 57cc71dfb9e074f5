package org.panelstream;

import static java.util.Objects.requireNonNull;

import java.time.ZoneId;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.catalog.ModelCatalog;
import org.panelstream.internal.data.ChangeWriter;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.PlainColumns;
import org.panelstream.internal.data.Spelling;
import org.panelstream.internal.data.TimeSpelling;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.EngineSettings;
import org.panelstream.internal.runtime.Goal;

/**
 * Rows in memory, and models that follow them. Changes may come in any order. All methods are
 * thread-safe. Start Java with {@code --add-modules jdk.incubator.vector} for the fast kernels.
 */
public final class Panel implements AutoCloseable {
  private static final int BATCH_ROWS = 1 << 15;
  private static final int MOST_WAITING_BATCHES = 32;

  private final PanelKeys keys;
  private final Engine engine;
  private final ChangeWriter writer;
  private Spelling spelling;
  private int waitingBatches;
  private boolean closed;

  private Panel(PanelKeys keys, @Nullable ZoneId zone) {
    spelling = Spelling.PLAIN.with(TimeSpelling.PLAIN.in(zone));
    this.keys = keys;
    engine = new Engine(EngineSettings.of(keys));
    writer = new ChangeWriter(keys, Map.of(), column -> true).readAs(spelling);
  }

  /** Returns an empty panel whose rows are identified by these two fields. */
  public static Panel of(String unit, String time) {
    return new Panel(new PanelKeys(unit, time), null);
  }

  /**
   * Returns an empty panel whose timestamps follow the calendar of a zone. Add a model with a
   * {@code time-step} before any row that has a time of day.
   */
  public static Panel of(String unit, String time, ZoneId zone) {
    return new Panel(new PanelKeys(unit, time), zone);
  }

  /** Returns an empty panel without time, in which each row is a new observation of its unit. */
  public static Panel of(String unit) {
    return new Panel(new PanelKeys(unit, null), null);
  }

  /**
   * Adds a model, or replaces the one of that name. It covers the rows already applied too.
   *
   * @throws PanelException if its options are wrong or do not fit together
   */
  public synchronized void addModel(String name, Model model) {
    checkOpen();
    engine.addModel(name, model);
    spelling = spelling.serving(ModelCatalog.specify(model, keys).timeStep().stream());
    writer.readAs(spelling);
  }

  public synchronized void removeModel(String name) {
    checkOpen();
    engine.removeModel(name);
  }

  /**
   * Applies a change. A column's type is that of its first value.
   *
   * @throws PanelException if a key is missing or a value has the wrong type; nothing has changed
   */
  public synchronized void apply(Change change) {
    checkOpen();
    writer.write(change);
    if (writer.size() >= BATCH_ROWS) {
      engine.submit(writer.drain());
      if (++waitingBatches >= MOST_WAITING_BATCHES) {
        advance();
      }
    }
  }

  /**
   * Upserts many rows at once, from columns of equal length, which are copied.
   *
   * @param times whole numbers; a panel without time only counts them
   * @param numbers the other columns by name, with NaN for a missing value
   * @throws PanelException if the columns do not fit each other or the panel; no row has changed
   */
  public synchronized void load(long[] units, long[] times, Map<String, double[]> numbers) {
    advance();
    PlainColumns columns = new PlainColumns(units, times, numbers);
    writer.declare(columns);
    engine.submit(columns);
  }

  /**
   * Estimates a model once, without following it.
   *
   * @throws PanelException if it cannot be estimated, with the reason
   */
  public synchronized Estimate fit(Model model) {
    advance();
    Estimate estimate = engine.fit(model);
    if (!estimate.status().hasNumbers()) {
      throw PanelException.data(requireNonNull(estimate.reason()));
    }
    return estimate;
  }

  /** Returns the quickest estimate within the model's tolerance, which may be incremental. */
  public synchronized Estimate refresh(String model) {
    advance();
    return engine.estimate(model, Goal.CURRENT);
  }

  /** Returns the estimate that a fresh fit on the present rows would give. */
  public synchronized Estimate estimate(String model) {
    advance();
    return engine.estimate(model, Goal.SETTLED);
  }

  private void advance() {
    checkOpen();
    if (writer.size() > 0) {
      engine.submit(writer.drain());
    }
    Job.uninterrupted(
        () -> {
          engine.advance();
          return engine;
        });
    waitingBatches = 0;
  }

  private void checkOpen() {
    if (closed) {
      throw new IllegalStateException("the panel is closed");
    }
  }

  /** Stops the panel's threads. */
  @Override
  public synchronized void close() {
    closed = true;
    engine.close();
  }
}
