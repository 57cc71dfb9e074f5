package org.panelstream.internal.estimator.likelihood;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.linear.CentredMoments;
import org.panelstream.internal.estimator.linear.Moments;
import org.panelstream.internal.estimator.linear.NetMoments;
import org.panelstream.internal.estimator.linear.Origin;
import org.panelstream.internal.estimator.linear.Regression;
import org.panelstream.internal.estimator.linear.Transform;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Identification;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.text.Numerals;

/**
 * Finds, from running moments, which columns a likelihood model can estimate and where to centre
 * them.
 */
public final class ColumnChoice {

  /**
   * The choice.
   *
   * @param centres those of the design's columns
   * @param indexUnit what counts as a large change in the index: 1, or a linear outcome's spread
   * @param net the moments net of any factors that are absorbed without dummies
   */
  public record Columns(
      Design design,
      Moments moments,
      int[] kept,
      Numbers centres,
      Scales scales,
      double meanOutcome,
      double indexUnit,
      @Nullable NetMoments net,
      List<FurtherColumns> further) {}

  private final Specification model;
  private final CentredMoments first = new CentredMoments("moments", false);
  private final Map<Integer, CentredMoments> others = new HashMap<>();
  private @Nullable NetMoments lastNet;

  public ColumnChoice(Specification model) {
    this.model = model;
  }

  /** Returns the choice, and reports the terms that it leaves out. */
  public Columns choose(Estimator.Task task) {
    Columns columns = examine(task);
    report(task.report(), columns);
    return columns;
  }

  public void report(Report report, Columns columns) {
    report.collinear(
        columns.design(),
        columns.moments().candidates(hasIntercept(columns.design())),
        columns.kept(),
        (model.hasFreeEffects() || !model.absorbed().isEmpty()
                ? "the fixed effects or earlier terms"
                : "earlier terms")
            + where(columns.moments()));
    columns.further().forEach(further -> report.dropped(further.dropped(), "earlier terms"));
  }

  private static String where(Moments moments) {
    return moments.sample().rowsSeparated() > 0 ? ", in the rows that are not separated" : "";
  }

  private boolean hasIntercept(Design current) {
    return hasConstant(current) && !model.hasFreeEffects() && current.absorbed().isEmpty();
  }

  /** What all the alternatives of a choice share has no effect on it. */
  private boolean hasConstant(Design current) {
    return model.hasConstant() && current.form() != Design.RowForm.CHOICES;
  }

  public Columns examine(Estimator.Task task) {
    Design whole = task.design();
    // Centring a column would change the meaning of its random coefficient.
    Set<Integer> random =
        whole.columnsNamed(
            "random",
            Objects.requireNonNullElse(model.options().find(Heterogeneity.RANDOM), List.of()));
    Moments moments =
        first.of(
            task.sums(),
            whole.equations().size() == 1 ? whole : whole.withFurther(List.of()),
            column -> hasConstant(whole) && !random.contains(column),
            task.screen());
    try {
      return choose(task.sums(), whole, moments);
    } catch (PanelException obstacle) {
      throw PanelException.data(obstacle.getMessage() + where(moments));
    }
  }

  private Columns choose(Sums sums, Design whole, Moments moments) {
    Origin origin = moments.origin();
    Design current = moments.design();
    boolean fixed = model.hasFreeEffects();
    boolean constant = hasIntercept(current);
    double meanOutcome = origin.centres().get(moments.outcome()) + moments.mean(moments.outcome());
    requireVariation(moments, meanOutcome);
    Transform transform = fixed ? Transform.WITHIN : Transform.POOLED;
    NetMoments net =
        current.absorbed().isEmpty() ? null : NetMoments.of(sums, moments, fixed, lastNet);
    lastNet = net;
    DMatrixRMaj matrix = (net == null ? moments : net.moments()).matrix(transform);
    int[] candidates = moments.candidates(constant);
    double[] floors = moments.floors(moments.matrix(transform), hasConstant(current) && !fixed);
    int[] kept = new OrderedCholesky(matrix, candidates, floors).kept();
    Identification.requireRegressors(model, current, candidates, kept);
    long rows = moments.sample().rows();
    Density family = current.density();
    long parameters =
        (long) kept.length * family.equations().size()
            + family.parameters().size()
            + (fixed ? moments.sample().units() * (1 + current.trends().size()) : 0)
            + (net == null ? 0 : net.rank());
    if (rows <= parameters) {
      throw PanelException.data(
          "too few rows: the model has "
              + Numerals.count(rows, "observation")
              + " for "
              + Numerals.count(parameters, "parameter"));
    }
    double meanWeight = moments.totalWeight() / (double) rows;
    boolean linear = family.support().isLocation();
    double variance =
        linear
            ? new Regression(moments, matrix, constant, floors).residualSquares()
                / moments.totalWeight()
            : 1;
    if (variance * moments.totalWeight() <= 1e-12 * moments.outcomeVariation() && linear) {
      throw PanelException.data(
          "the regressors fit "
              + current.name(moments.outcome())
              + " exactly, so the likelihood has no maximum");
    }
    Scales scales =
        new Scales(
            Matrices.scaled(1 / meanWeight / variance, Matrices.select(matrix, kept)),
            (double) rows,
            meanWeight * (family.support().endsAtZero() ? Math.min(1, meanOutcome) : 1));
    List<FurtherColumns> further =
        IntStream.range(1, whole.equations().size())
            .mapToObj(
                e ->
                    FurtherColumns.of(
                        sums,
                        whole,
                        e,
                        others.computeIfAbsent(
                            e, absent -> new CentredMoments("moments " + e, false))))
            .toList();
    return new Columns(
        further.isEmpty()
            ? current
            : whole.withFurther(further.stream().map(FurtherColumns::equation).toList()),
        moments,
        kept,
        Numbers.of(
            further.stream()
                .map(FurtherColumns::centres)
                .reduce(origin.centres().toArray(), Matrices::concat)),
        scales,
        meanOutcome,
        Math.sqrt(variance),
        net,
        further);
  }

  private void requireVariation(Moments moments, double mean) {
    int y = moments.outcome();
    String outcome = "the outcome " + moments.design().name(y);
    Support support = model.support();
    boolean constant = moments.outcomeVariation() <= moments.rounding(y);
    if (constant && support.isCategorical()) {
      throw PanelException.data(
          outcome + " has no variation: every complete row is in one category");
    }
    if (constant && (support != Support.NON_NEGATIVE || mean <= 0)) {
      throw PanelException.data(
          outcome
              + " has no variation: it is "
              + Numerals.of(support.endsAtZero() ? Math.rint(mean) : mean)
              + " in every row");
    }
    if (model.effect() == UnitEffect.RANDOM
        && support != Support.NON_NEGATIVE
        && support != Support.COUNT
        && moments.matrix(Transform.WITHIN).get(y, y) <= moments.rounding(y)) {
      throw PanelException.data(
          outcome
              + " has no variation within any "
              + model.keys().unit()
              + ", so the variance of the unit effect is not identified");
    }
  }
}
