package org.panelstream.internal.runtime;

import java.util.List;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.PanelException;
import org.panelstream.internal.backend.Backend;
import org.panelstream.internal.backend.Backends;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.PlainColumns;
import org.panelstream.internal.design.PanelView;
import org.panelstream.internal.model.FactorLevels;
import org.panelstream.internal.model.IndexModel;
import org.panelstream.internal.model.Prediction;
import org.panelstream.internal.model.Predictor;
import org.panelstream.internal.parallel.Workers;
import org.panelstream.internal.store.Catalog;
import org.panelstream.internal.store.RowStore;
import org.panelstream.internal.store.Snapshot;

/** A shard and a coordinator in one process. One thread uses it at a time. */
public final class Engine implements AutoCloseable {
  private final Workers workers;
  private final Backend backend;
  private final Shard shard;
  private final Coordinator coordinator;

  /** Creates an empty engine, or throws if a back end that was asked for by name is missing. */
  public Engine(EngineSettings settings) {
    workers = new Workers(settings.threads());
    backend = Backends.open(settings.backend(), workers, settings.notices());
    shard = new Shard(new RowStore(settings.keys(), workers, settings.refuseDuplicates()), backend);
    coordinator = new Coordinator(shard, settings.keys(), backend.host().name());
  }

  /** Adds a model, or replaces the one of that name. Throws a usage error for bad options. */
  public void addModel(String name, Model model) {
    coordinator.addModel(name, model);
  }

  public void removeModel(String name) {
    coordinator.removeModel(name);
  }

  /** Queues changes. The engine now owns the batch. */
  public void submit(ChangeBatch batch) {
    shard.submit(batch);
  }

  /** Queues a copy of rows that are given as plain columns. */
  public void submit(PlainColumns columns) {
    columns.copy(workers).forEach(shard::submit);
  }

  /** Applies the queued changes. */
  public void advance() {
    coordinator.advance();
  }

  /** Advances, and estimates every model. A model that cannot be estimated is {@code waiting}. */
  public List<Estimate> refresh(Goal goal) {
    return coordinator.refresh(goal);
  }

  /** Estimates one model on the rows of the last advance. */
  public Estimate estimate(String model, Goal goal) {
    return coordinator.estimate(model, goal);
  }

  /** Estimates a model once on the rows of the last advance, without adding it. */
  public Estimate fit(Model model) {
    return coordinator.fit(model);
  }

  /** Returns the coordinator, for a caller that schedules each model itself. */
  public Coordinator coordinator() {
    return coordinator;
  }

  public PanelDescription describe() {
    return coordinator.describe();
  }

  /**
   * Gives the fitted values and unit effects of a model's last estimate, for the rows that it used.
   *
   * @param needsEffects whether a model without unit effects is an error
   */
  public void predict(String model, boolean needsEffects, Prediction sink) {
    Predictor predictor =
        coordinator
            .predictor(model)
            .orElseThrow(
                () -> PanelException.usage("this method gives no fitted values or unit effects"));
    if (needsEffects && !predictor.hasUnitEffects()) {
      throw PanelException.usage("the model has no unit effects; methods fe and re do");
    }
    shard.predict(predictor, sink);
  }

  /** Returns what carries a model's last estimate to new rows. */
  public Forecast forecast(String model) {
    return new Forecast(
        coordinator
            .predictor(model)
            .filter(IndexModel.class::isInstance)
            .map(IndexModel.class::cast)
            .orElseThrow(
                () ->
                    PanelException.usage(
                        "this model has no one index, to carry to new rows or to read factors' effects from; least squares and likelihoods with a mean do")),
        shard);
  }

  /** Gives the effects of the levels after the bar in a model's last estimate. */
  public void factorEffects(String model, PanelKeys keys, Prediction sink) {
    forecast(model)
        .factorEffects(
            new FactorLevels(coordinator.sums(), keys, PanelView.ALL), keys.unit(), sink);
  }

  Shard shard() {
    return shard;
  }

  /** Returns the number of full passes so far. Any thread may ask. */
  public long passes() {
    return shard.passes();
  }

  /** Returns the rows of the last advance. */
  public Snapshot snapshot() {
    return shard.snapshot();
  }

  public Catalog catalog() {
    return coordinator.catalog();
  }

  public long rows() {
    return coordinator.catalog().rows();
  }

  public long units() {
    return coordinator.catalog().units();
  }

  public String backend() {
    return backend.name();
  }

  /** Returns a line on the hardware that the back end uses. */
  public String hardware() {
    return backend.describe();
  }

  /** Returns how many batches a GPU should have taken and the CPU took. Any thread may ask. */
  public long fallbacks() {
    return backend.fallbacks();
  }

  @Override
  public void close() {
    backend.close();
    workers.close();
  }

  /** Tells whether a model's fitted values are of its outcome. */
  public boolean fitsOutcome(String model) {
    return coordinator.predictor(model).map(Predictor::fitsOutcome).orElse(true);
  }
}
