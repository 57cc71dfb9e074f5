package org.panelstream.internal.runtime;

import static java.util.Objects.requireNonNull;

import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.PanelException;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.TimeKind;
import org.panelstream.internal.estimate.PanelDescription;
import org.panelstream.internal.estimate.Predictor;
import org.panelstream.internal.estimate.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.store.Catalog;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.text.Names;

/**
 * Keeps models current over some shards. It knows nothing of threads or of where changes come from.
 */
public final class Coordinator {
  private final Shards shards;
  private final PanelKeys keys;
  private final String backend;
  private final Map<String, Tracked> models = new LinkedHashMap<>();
  private Catalog catalog = new Catalog(Map.of(), TimeKind.INTEGER, 0, 0);

  /**
   * Creates a coordinator.
   *
   * @param backend the name to report before any sum has been computed
   */
  public Coordinator(Shards shards, PanelKeys keys, String backend) {
    this.shards = shards;
    this.keys = keys;
    this.backend = backend;
  }

  /** Adds a model, or replaces the one of that name. It is fitted from the stored rows. */
  public void addModel(String name, Model model) {
    models.put(name, new Tracked(name, Specification.of(model, keys)));
  }

  public void removeModel(String name) {
    models.remove(name);
  }

  public Set<String> models() {
    return Collections.unmodifiableSet(models.keySet());
  }

  /** Returns what the shards held at the last advance. */
  public Catalog catalog() {
    return catalog;
  }

  /** Has the shards apply their waiting changes. */
  public void advance() {
    Set<Slot> kept = new HashSet<>();
    models.values().forEach(model -> kept.addAll(model.slots));
    catalog = shards.advance(kept);
  }

  /** Advances, and returns an estimate of each model in the order in which they were added. */
  public List<Estimate> refresh(Goal goal) {
    advance();
    return models.keySet().stream().map(name -> estimate(name, goal)).toList();
  }

  /** Estimates one model on the rows of the last advance. */
  public Estimate estimate(String name, Goal goal) {
    Tracked model = models.get(name);
    if (model == null) {
      throw PanelException.usage("no model \"" + name + "\"; " + Names.hint(name, models.keySet()));
    }

    return model.estimate(goal);
  }

  /** Returns a model's estimate for when the shards' rows cannot be used at all. */
  public Estimate waiting(String name, String reason) {
    return new Report(name, requireNonNull(models.get(name)).specification, backend)
        .waiting(reason);
  }

  /** Returns what gives the fitted values of a model's last estimate, if anything does. */
  Optional<Predictor> predictor(String name) {
    return Optional.ofNullable(models.get(name)).map(model -> model.predictor);
  }

  /** Describes the rows of the last advance. */
  public PanelDescription describe() {
    return PanelDescription.of(new Tracked("", Specification.of(Model.of("y ~ 1"), keys)), keys);
  }

  /** Estimates a model once, under its formula as its name. The next advance drops its sums. */
  public Estimate fit(Model model) {
    return new Tracked(model.formula(), Specification.of(model, keys)).estimate(Goal.FINAL);
  }

  /** A model with the running sums that it used last. */
  private final class Tracked implements Sums {
    private final String name;
    private final Specification specification;
    private final ModelFit fit;
    private final Set<Slot> slots = new HashSet<>();
    private @Nullable Predictor predictor;
    private boolean live;

    Tracked(String name, Specification specification) {
      this.name = name;
      this.specification = specification;
      fit = new ModelFit(specification);
    }

    Estimate estimate(Goal goal) {
      live |= goal != Goal.FINAL;
      slots.clear();
      Report report = new Report(name, specification, backend);
      Estimate estimate = fit.estimate(this, goal, report);
      predictor = report.predictor();
      return estimate;
    }

    @Override
    public Catalog catalog() {
      return catalog;
    }

    @Override
    public boolean live() {
      return live;
    }

    @Override
    public Summary pass(Query query) {
      return shards.sum(new Request(new Slot(name, ""), query, false));
    }

    @Override
    public Summary running(String role, Query query) {
      Slot slot = new Slot(name, role);
      slots.add(slot);
      return shards.sum(new Request(slot, query, true));
    }
  }
}
