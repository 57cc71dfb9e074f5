package org.panelstream.internal.estimator.search;

import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.estimator.likelihood.CentredIndex;
import org.panelstream.internal.estimator.likelihood.ColumnChoice;
import org.panelstream.internal.estimator.likelihood.Evaluation;
import org.panelstream.internal.estimator.likelihood.Heterogeneity;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.LikelihoodScores;
import org.panelstream.internal.estimator.likelihood.Optimum;
import org.panelstream.internal.estimator.likelihood.Parameters;
import org.panelstream.internal.estimator.likelihood.Scales;
import org.panelstream.internal.estimator.linear.Moments;
import org.panelstream.internal.estimator.linear.Regression;
import org.panelstream.internal.estimator.linear.Transform;
import org.panelstream.internal.inference.FittedModel;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.optimise.Newton;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.text.Numerals;

/**
 * Maximum likelihood that follows a stream. The sums are kept current at an anchor. A refresh takes
 * one Newton step from there, and only when that is not accurate enough do full passes move it.
 */
public final class LikelihoodSearch {
  /**
   * With fewer rows a likelihood may have several maxima, so a search starts as a fresh one does.
   */
  private static final int FEW_ROWS = 200;

  private final Specification model;
  private final Separation separation;
  private final BiFunction<Specification, ColumnChoice.Columns, Heterogeneity> differences;
  private final AbsorbedSearch absorbed = new AbsorbedSearch();
  private @Nullable Likelihood anchor;
  private Heterogeneity heterogeneity = Likelihood.Effect.Ignored::new;
  private List<String> anchorNames = List.of();

  /** The relative error of the Hessian, as seen in the last full iterations. */
  private double contraction;

  public LikelihoodSearch(Specification model) {
    this(model, Heterogeneity::of);
  }

  public LikelihoodSearch(
      Specification model,
      BiFunction<Specification, ColumnChoice.Columns, Heterogeneity> differences) {
    this.model = model;
    this.differences = differences;
    separation = new Separation(model);
  }

  /**
   * Returns the optimum, or throws a data error. Only what was left out goes into the task's
   * report. The optimum's design is the task's without its separated rows.
   */
  public Optimum find(Estimator.Task task) {
    return find(task, separation.columns(task));
  }

  private Optimum find(Estimator.Task task, ColumnChoice.Columns columns) {
    Sums sums = task.sums();
    Function<Likelihood, Evaluation> evaluator =
        query -> new Evaluation(query, sums.running("likelihood", query));
    heterogeneity = differences.apply(model, columns);
    Likelihood free = ColdStart.of(model, columns, heterogeneity);
    Scales scales = new Parameters(free).widen(columns).with(heterogeneity.squares());
    Likelihood cold =
        model.has(MethodDescriptor.Feature.RESTRICTIONS)
            ? ColdStart.restricted(model, free, scales)
            : free;
    Function<Evaluation, Newton.Result<Evaluation>> newton =
        from ->
            Newton.STANDARD
                .maximise(LikelihoodIterate.of(from, scales, sums.live(), evaluator))
                .map(LikelihoodIterate::at);
    Likelihood last = anchor;
    anchor = null;
    if (columns.net() != null) {
      return conclude(task, columns, absorbed.maximise(sums, cold, columns, scales), scales);
    }
    Newton.Result<Evaluation> result = null;
    if (last != null) {
      boolean same = cold.at(last.theta().toArray(), last.whitener()).equals(last);
      Evaluation start =
          evaluator.apply(same ? last : ColdStart.feasible(warmStart(cold, last), scales));
      Optimum quick =
          same
              ? fromAnchor(task, columns, LikelihoodIterate.of(start, scales, true, evaluator))
              : null;
      if (quick != null) {
        anchor = last;
        separation.report(task.report(), columns);
        return quick;
      }
      if (!heterogeneity.hasLocalOptima() && start.summary.sample().rows() >= FEW_ROWS) {
        result =
            newton.apply(
                start.isConcave() ? start : moved(start, heterogeneity::offBoundary, evaluator));
      }
    }
    if (result == null || !result.converged()) {
      result = newton.apply(evaluator.apply(ColdStart.simplerFirst(cold, scales, evaluator)));
    }
    double[] own = own(cold, result.last().theta);
    if (result.converged() && !Arrays.equals(own, heterogeneity.canonical(own))) {
      result = newton.apply(moved(result.last(), heterogeneity::canonical, evaluator));
    }
    if (result.converged()) {
      anchor = result.last().query;
      anchorNames = names(anchor);
      contraction =
          model.effect() == UnitEffect.RANDOM
              ? Math.max(result.contraction(), 0.5 * contraction)
              : 0;
    }
    return conclude(task, columns, result, scales);
  }

  /** A search that found no maximum starts again if some rows turn out to be separated. */
  private Optimum conclude(
      Estimator.Task task,
      ColumnChoice.Columns columns,
      Newton.Result<Evaluation> result,
      Scales scales) {
    if (!result.converged()) {
      ColumnChoice.Columns rest = separation.search(task, columns);
      if (!rest.design().equals(columns.design())) {
        return find(task, rest);
      }
    }
    separation.report(task.report(), columns);
    String failure = failure(result, scales);
    Evaluation at = result.last();
    return optimum(
        columns,
        at,
        result.converged() ? 1 : 0,
        covariance(model, task.sums(), at),
        Double.NaN,
        failure);
  }

  private @Nullable Optimum fromAnchor(
      Estimator.Task task, ColumnChoice.Columns columns, LikelihoodIterate point) {
    Evaluation at = point.at();
    Scales scales = point.scales();
    if (!at.isFinite() || !at.isConcave() || at.total(Likelihood.UNSOLVED) > 0) {
      return null;
    }
    if (Newton.STANDARD.isOptimal(point)) {
      return optimum(columns, at, 1, covariance(model, task.sums(), at), Double.NaN, null);
    }
    if (task.settle() || at.query.whitener().size() == 0) {
      return null;
    }
    Parameters parameters = new Parameters(at.query);
    DMatrixRMaj covariance = covariance(model, task.sums(), at);
    double bound =
        ErrorBound.of(
            at,
            scales,
            2 * contraction
                + parameters.relativeChange(at.theta, at.step, scales)
                + heterogeneity.relativeChange(own(at.query, at.theta), own(at.query, at.step)),
            Matrices.congruent(parameters.uncentring(), at.bread()),
            Matrices.congruent(parameters.uncentring(), covariance));
    return bound <= model.get(CommonOptions.TOLERANCE)
        ? optimum(columns, at, 1, covariance, bound, null)
        : null;
  }

  private Optimum optimum(
      ColumnChoice.Columns columns,
      Evaluation at,
      double length,
      DMatrixRMaj covariance,
      double bound,
      @Nullable String failure) {
    return new Optimum(
        at.query.at(Matrices.plus(at.theta, length, at.step), Numbers.NONE),
        columns,
        at.summary,
        at.total(Likelihood.LOG) + 0.5 * length * at.decrement(),
        at.bread(),
        covariance,
        heterogeneity,
        bound,
        failure);
  }

  /** Returns the entries of a vector that belong to the effect's distribution. */
  private double[] own(Likelihood query, double[] vector) {
    return Arrays.copyOfRange(
        vector, query.theta().size() - heterogeneity.names().size(), vector.length);
  }

  private Evaluation moved(
      Evaluation from, UnaryOperator<double[]> move, Function<Likelihood, Evaluation> evaluator) {
    double[] own = move.apply(own(from.query, from.theta));
    double[] theta =
        Matrices.concat(Arrays.copyOf(from.theta, from.theta.length - own.length), own);
    return Arrays.equals(theta, from.theta)
        ? from
        : evaluator.apply(from.query.at(theta, Numbers.NONE));
  }

  /** Carries the last estimate over, by name, to a design that has gained or lost columns. */
  private Likelihood warmStart(Likelihood cold, Likelihood last) {
    double[] values = Matrices.times(new Parameters(last).uncentring(), last.theta().toArray());
    List<String> names = names(cold);
    double[] theta = cold.theta().toArray();
    for (int j = 0; j < theta.length; j++) {
      int known = anchorNames.indexOf(names.get(j));
      theta[j] = known < 0 ? theta[j] : values[known];
    }
    // Uncentring only shifts the intercepts, so the opposite shift undoes it.
    double[] shift =
        Matrices.plus(Matrices.times(new Parameters(cold).uncentring(), theta), -1, theta);
    return cold.at(Matrices.plus(theta, -1, shift), Numbers.NONE);
  }

  private List<String> names(Likelihood query) {
    return Stream.concat(new Parameters(query).names().stream(), heterogeneity.names().stream())
        .toList();
  }

  /** Returns the covariance of a query's own parameters under a model's {@code vcov}. */
  private static DMatrixRMaj covariance(Specification model, Sums sums, Evaluation at) {
    return model.vcov() == Vcov.OPG
        ? inverseOuterProducts(at)
        : new FittedModel(
                at.bread(),
                1,
                new LikelihoodScores(at.query),
                at.query.scoresByRow(),
                at.outerProducts,
                at.summary.sample())
            .covariance(model, sums);
  }

  /**
   * Returns an index's pooled estimate, whatever came before, or throws a data error if there is
   * none.
   */
  public static double[] pooled(
      Specification model, Sums sums, CentredIndex index, ColumnChoice.Columns chosen) {
    if (model.density().isLinear()) {
      Moments moments = chosen.moments();
      return Matrices.select(
          new Regression(moments, moments.matrix(Transform.POOLED), index.columns().get(0) == 0)
              .centredCoefficients(),
          chosen.kept());
    }
    Specification plain = model.plain(model.family(), UnitEffect.IGNORED);
    Likelihood at =
        new LikelihoodSearch(plain)
            .find(Estimator.Task.silent(plain, index.design().withFurther(List.of()), sums.once()))
            .at();
    return index.carry(
        new CentredIndex(index.design(), at.columns(), at.centres()), at.theta().toArray());
  }

  /** A standard deviation of zero has no score, so it is held fixed. */
  private static DMatrixRMaj inverseOuterProducts(Evaluation at) {
    DMatrixRMaj products = at.outerProducts.copy();
    for (int j = at.query.columns().size(); j < at.theta.length; j++) {
      if (products.get(j, j) < 1e-10 * at.information.get(j, j)) {
        CommonOps_DDRM.scaleRow(0, products, j);
        CommonOps_DDRM.scaleCol(0, products, j);
        products.set(j, j, at.information.get(j, j));
      }
    }
    OrderedCholesky factor =
        OrderedCholesky.of(at.query.constraint().stiffen(products), OrderedCholesky.COLLINEAR);
    if (factor.rank() < at.theta.length) {
      throw PanelException.data(
          "vcov opg cannot be computed: the scores are collinear, as they are with too few units");
    }
    return at.query.constraint().confine(factor.inverse());
  }

  /** Returns why a search stopped short, or throws a data error if there is no estimate at all. */
  private @Nullable String failure(Newton.Result<Evaluation> result, Scales scales) {
    Evaluation at = result.last();
    String outcome = at.query.design().outcomeName();
    if (!at.isFinite()) {
      throw PanelException.data(
          "the likelihood overflows at the starting values; check the scale of "
              + outcome
              + " and of any offset");
    }
    long unsolved = (long) at.total(Likelihood.UNSOLVED);
    return switch (result.ending()) {
      case RUNAWAY ->
          throw Runaway.explain(at.query, names(at.query), result.running().step, scales);
      case FLAT ->
          throw PanelException.data(
              "the parameters are not identified: the likelihood of "
                  + outcome
                  + " is flat in "
                  + (at.isConcave()
                      ? "some direction"
                      : at.flat()
                          .mapToObj(names(at.query)::get)
                          .collect(Collectors.joining(", "))));
      case STUCK ->
          "Newton's method stopped %.3g standard errors short of the optimum"
              .formatted(Math.sqrt(at.decrement()));
      case CONVERGED ->
          unsolved == 0
              ? null
              : "the effects of " + Numerals.count(unsolved, "unit") + " did not converge";
    };
  }
}
