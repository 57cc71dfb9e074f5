package org.panelstream.internal.estimator.nonlinear;

import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.estimator.bias.BiasCorrection;
import org.panelstream.internal.estimator.bias.CorrectedSearch;
import org.panelstream.internal.estimator.bias.ShortPanelWarning;
import org.panelstream.internal.estimator.diagnostics.Diagnostics;
import org.panelstream.internal.estimator.effects.PartialEffects;
import org.panelstream.internal.estimator.likelihood.ColumnChoice;
import org.panelstream.internal.estimator.likelihood.Heterogeneity;
import org.panelstream.internal.estimator.likelihood.Optimum;
import org.panelstream.internal.estimator.search.LikelihoodSearch;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Specification;

/** Maximum likelihood, and what is derived from its optimum. */
public final class LikelihoodEstimator implements Estimator {
  private final Specification model;
  private final LikelihoodSearch search;
  private final PartialEffects effects;
  private final Diagnostics diagnostics;
  private final @Nullable CorrectedSearch corrected;

  public LikelihoodEstimator(Specification model) {
    this(model, Heterogeneity::of);
  }

  public LikelihoodEstimator(
      Specification model,
      BiFunction<Specification, ColumnChoice.Columns, Heterogeneity> differences) {
    this.model = model;
    search = new LikelihoodSearch(model, differences);
    effects = new PartialEffects(model);
    diagnostics = new Diagnostics(model);
    corrected =
        model.get(BiasCorrection.OPTION) == BiasCorrection.NONE ? null : new CorrectedSearch(model);
  }

  @Override
  public void estimate(Task task) {
    var unused = fit(task);
  }

  /** Fills in the task's report, and returns the optimum. */
  public Optimum fit(Task task) {
    Optimum optimum = corrected == null ? search.find(task) : corrected.find(task);
    optimum.report(task.report());
    effects.report(task, optimum);
    diagnostics.report(task, optimum);
    ShortPanelWarning.give(model, task.design(), optimum.summary().sample(), task.report());
    return optimum;
  }
}
