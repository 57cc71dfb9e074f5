package org.panelstream.internal.estimator.classes;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Sample;
import org.panelstream.internal.estimator.choice.ChoiceMethods;
import org.panelstream.internal.estimator.diagnostics.FitStatistics;
import org.panelstream.internal.estimator.likelihood.CentredIndex;
import org.panelstream.internal.estimator.likelihood.ColumnChoice;
import org.panelstream.internal.estimator.linear.CentredMoments;
import org.panelstream.internal.estimator.linear.Moments;
import org.panelstream.internal.estimator.linear.Transform;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.text.Numerals;

/**
 * Latent classes that follow a stream. Only a full search gives what a fresh fit does, so only that
 * is called converged. In between, the sums are kept current at the last maximum, and Newton's
 * steps follow it until there is reason to think that another has become higher.
 */
public final class LatentClassEstimator implements Estimator {
  /** The share by which the number of rows may change between two searches. */
  private static final double MOST_GROWTH = 0.25;

  /** How far the maximum may move between two searches, as a squared length for each parameter. */
  private static final double MOST_DRIFT = 4;

  /** A search's result, and the data that it was run on. */
  private record Searched(
      Mixture at, PooledFit pooled, double @Nullable [] rival, List<String> doubts) {}

  private final Specification model;
  private final ColumnChoice columnChoice;
  private final FitStatistics statistics;
  private final CentredMoments members = new CentredMoments("membership", false);
  private @Nullable Searched searched;
  private double[] anchor = new double[0];
  private @Nullable Labels labels;
  private @Nullable Estimate resumed;
  private boolean concluding;

  public LatentClassEstimator(Specification model) {
    this.model = model;
    columnChoice = new ColumnChoice(model);
    statistics = new FitStatistics(model);
  }

  @Override
  public void resume(Estimate earlier) {
    resumed = earlier;
  }

  @Override
  public void conclude() {
    concluding = true;
  }

  @Override
  public void estimate(Task task) {
    LatentClassMethod.report(model, task.report());
    boolean canonical = concluding;
    concluding = false;
    ColumnChoice.Columns columns =
        columnChoice.choose(
            task.design().equations().size() == 1
                ? task
                : task.with(task.design().withFurther(List.of())));
    Layout layout =
        new Layout(
            new CentredIndex(
                task.design(), Arrays.stream(columns.kept()).boxed().toList(), columns.centres()),
            model.get(LatentClassMethod.CLASSES),
            covariates(task));
    Sample sample = columns.moments().sample();
    if (sample.units() < layout.classes() || sample.rows() < layout.parameters()) {
      throw PanelException.data(
          "too few rows: the model has %s in %s for %d classes and %s"
              .formatted(
                  Numerals.count(sample.rows(), "observation"),
                  Numerals.count(sample.units(), "unit"),
                  layout.classes(),
                  Numerals.count(layout.parameters() - 1, "parameter")));
    }
    Searched last = searched;
    searched = null;
    if (last != null
        && !task.settle()
        && last.at.layout.equals(layout)
        && follow(task, columns, last)) {
      searched = last;
    } else {
      search(task, columns, layout, canonical);
    }
  }

  /** Centres and spreads are rounded, so that they seldom move. */
  private List<Layout.Covariate> covariates(Task task) {
    Design design = task.design();
    if (design.equations().size() == 1) {
      return List.of();
    }
    Design own =
        design
            .withFurther(List.of())
            .withForm(Design.RowForm.LEVELS)
            .withRegressors(
                design.equations().get(1).regressors().stream()
                    .map(regressor -> regressor.as(regressor.name(), Design.Role.UNIT_FIRST))
                    .toList());
    Moments moments = members.of(task.sums(), own, column -> true, summary -> {});
    DMatrixRMaj matrix = moments.matrix(Transform.POOLED);
    int[] candidates = moments.candidates(true);
    int[] kept = new OrderedCholesky(matrix, candidates, moments.floors(matrix, true)).kept();
    task.report().collinear(own, candidates, kept, "earlier terms");
    return Arrays.stream(kept)
        .skip(1)
        .mapToObj(
            j -> {
              double spread =
                  Math.scalb(
                      1.0,
                      Math.getExponent(
                          Math.sqrt(
                              matrix.get(j, j) / moments.totalWeight()
                                  - Math.pow(moments.mean(j), 2))));
              return new Layout.Covariate(
                  design.outcomeColumn() + j,
                  spread * Math.rint((moments.origin().centres().get(j) + moments.mean(j)) / spread)
                      + 0.0,
                  spread);
            })
        .toList();
  }

  private void search(Task task, ColumnChoice.Columns columns, Layout layout, boolean canonical) {
    PooledFit pooled = PooledFit.of(model, task.sums(), layout.index(), columns);
    ClassSearch.Result found = new ClassSearch(model, task.sums(), layout, pooled).run();
    LocalSearch local = found.best();
    requireEstimate(local);
    if (labels == null && resumed != null) {
      labels = Labels.of(resumed, layout);
    }
    int[] kept = labels == null ? Labels.canonical(local.at()) : labels.match(local.at(), pooled);
    int[] order = canonical ? Labels.canonical(local.at()) : kept;
    boolean converged = local.ending() == LocalSearch.Ending.MAXIMUM;
    local =
        complete(
            task.sums(),
            layout,
            new LocalSearch(
                pooled,
                layout.reordered(converged ? local.summit() : local.at().theta, order),
                0,
                LocalSearch.CONVERGED));
    requireEstimate(local);
    report(task, columns, local, new ClassEstimate(model, task.sums(), local), found.doubts());
    if (!Arrays.equals(order, kept)) {
      task.report()
          .warn(
              "the final estimate numbers the classes as a fresh fit does; earlier ones called them "
                  + names(
                      Arrays.stream(order)
                          .map(c -> Arrays.stream(kept).boxed().toList().indexOf(c))));
    }
    if (local.ending() == LocalSearch.Ending.MAXIMUM) {
      searched = new Searched(local.at(), pooled, found.rival(), found.doubts());
      if (found.rival() != null && task.sums().live()) {
        evaluate(task.sums(), "rival", layout, found.rival());
      }
    } else {
      task.report()
          .notConverged(
              "the highest search stopped %.3g standard errors short of a maximum"
                  .formatted(Math.sqrt(local.curvature().decrement())));
    }
  }

  /** Reports the last maximum as it now lies, or tells that a search is due. */
  private boolean follow(Task task, ColumnChoice.Columns columns, Searched last) {
    Sums sums = task.sums();
    Layout layout = last.at.layout;
    double rows = (double) last.at.summary.sample().rows();
    if (Math.abs((double) evaluate(sums, "mixture", layout, anchor).summary.sample().rows() - rows)
        > MOST_GROWTH * rows) {
      return false;
    }
    double enough =
        Math.max(
            LocalSearch.CONVERGED,
            model.get(CommonOptions.TOLERANCE) * model.get(CommonOptions.TOLERANCE));
    LocalSearch local = complete(sums, layout, new LocalSearch(last.pooled, anchor, 0, enough));
    if (local.ending() != LocalSearch.Ending.MAXIMUM || isInDoubt(sums, last, local)) {
      return false;
    }
    ClassEstimate estimate = new ClassEstimate(model, sums, local);
    if (estimate.lastStep() > model.get(CommonOptions.TOLERANCE)) {
      enough =
          local.curvature().decrement()
              * Math.pow(0.5 * model.get(CommonOptions.TOLERANCE) / estimate.lastStep(), 2);
      local =
          complete(
              sums,
              layout,
              new LocalSearch(
                  last.pooled, local.at().theta, 0, Math.max(LocalSearch.CONVERGED, enough)));
      if (local.ending() != LocalSearch.Ending.MAXIMUM) {
        return false;
      }
      estimate = new ClassEstimate(model, sums, local);
    }
    report(task, columns, local, estimate, last.doubts);
    // So near a maximum, what is left after a Newton step is shorter than the step.
    task.report().incremental(estimate.lastStep());
    return true;
  }

  /**
   * Tells whether the maximum has moved far since the search, or the second best may have passed
   * it.
   */
  private static boolean isInDoubt(Sums sums, Searched last, LocalSearch local) {
    Mixture at = local.at();
    if (Matrices.quadratic(at.information(), Matrices.plus(at.theta, -1, last.at.theta))
        > MOST_DRIFT * at.theta.length) {
      return true;
    }
    if (last.rival == null) {
      return false;
    }
    Mixture rival = evaluate(sums, "rival", at.layout, last.rival);
    return !rival.isFinite()
        || !(rival.log() + 0.5 * new Curvature(rival, last.pooled).decrement() < local.promise());
  }

  private void report(
      Task task,
      ColumnChoice.Columns columns,
      LocalSearch local,
      ClassEstimate estimate,
      List<String> doubts) {
    estimate.report(task);
    if (model.support() == Support.CHOICE) {
      ChoiceMethods.count(task.report(), columns);
    }
    statistics.report(
        task,
        columns,
        estimate.logLikelihood(),
        estimate.theta.length - 1L - local.at().layout.covariates().size(),
        task.report().sample().rows());
    doubts.forEach(task.report()::warn);
    anchor = local.at().theta;
    labels = new Labels(local.at().layout, estimate.theta);
    int[] order = Labels.canonical(local.at());
    if (!Arrays.equals(order, IntStream.range(0, order.length).toArray())) {
      task.report()
          .warn(
              "the classes keep their labels from earlier refreshes; a fresh fit would number them in the order "
                  + names(Arrays.stream(order)));
    }
  }

  private static String names(IntStream classes) {
    return classes.mapToObj(Labels::name).collect(Collectors.joining(", "));
  }

  /** A bootstrap sample searches from the estimate, so that its classes are the estimate's. */
  @Override
  public Optional<Estimator> forResamples(Specification plain) {
    Labels estimate = requireNonNull(labels);
    Searched last = searched;
    return Optional.of(
        task -> {
          if (last == null) {
            throw PanelException.data("the estimate itself did not converge");
          }
          CentredIndex index = estimate.layout().index();
          Layout layout =
              new Layout(
                  new CentredIndex(task.design(), index.columns(), index.centres()),
                  plain.get(LatentClassMethod.CLASSES),
                  estimate.layout().covariates());
          Mixture start = evaluate(task.sums(), "mixture", layout, estimate.theta());
          task.screen().accept(start.summary);
          LocalSearch local =
              new LocalSearch(
                  last.pooled, estimate.theta(), LocalSearch.EM_STEPS, LocalSearch.CONVERGED);
          local.accept(start, Double.NEGATIVE_INFINITY);
          requireEstimate(complete(task.sums(), layout, local));
          int[] order = estimate.match(local.at(), last.pooled);
          local =
              complete(
                  task.sums(),
                  layout,
                  new LocalSearch(
                      last.pooled,
                      layout.reordered(local.at().theta, order),
                      0,
                      LocalSearch.CONVERGED));
          requireEstimate(local);
          new ClassEstimate(plain, task.sums(), local).report(task);
          if (local.ending() != LocalSearch.Ending.MAXIMUM) {
            task.report().notConverged("the search stopped short of a maximum");
          }
        });
  }

  private static void requireEstimate(LocalSearch local) {
    if (local.ending() != LocalSearch.Ending.MAXIMUM
        && local.ending() != LocalSearch.Ending.STUCK) {
      throw ClassSearch.obstacle(local.ending(), local.at().layout);
    }
  }

  private static LocalSearch complete(Sums sums, Layout layout, LocalSearch local) {
    while (!local.isOver()) {
      local.accept(evaluate(sums, "mixture", layout, local.proposal()), Double.NEGATIVE_INFINITY);
    }
    return local;
  }

  private static Mixture evaluate(Sums sums, String role, Layout layout, double[] theta) {
    MixtureLikelihood query = MixtureLikelihood.at(layout, List.of(theta));
    return query.values(sums.running(role, query)).get(0);
  }
}
