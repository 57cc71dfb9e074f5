package org.panelstream.internal.linear;

import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.sum.Numbers;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;

/**
 * Fits a design from running moments. It keeps their origin from one refresh to the next, and moves
 * it, at the cost of a pass, only when the sums would otherwise lose digits.
 */
final class LeastSquares {
  private static final int MOST_MOVES = 4;

  private final String role;
  private final boolean intercept;
  private final boolean byLength;
  private final Function<Moments, Transform> transform;
  private @Nullable Design design;
  private Origin origin = Origin.zero(2);
  private Numbers effects = Numbers.NONE;

  /**
   * Creates a fit with no history.
   *
   * @param transform chooses the transform, which for random effects depends on the moments
   */
  LeastSquares(
      String role, boolean intercept, boolean byLength, Function<Moments, Transform> transform) {
    this.role = role;
    this.intercept = intercept;
    this.byLength = byLength;
    this.transform = transform;
  }

  LinearFit fit(Sums sums, Design current, Consumer<Summary> screen) {
    if (!current.equals(design)) {
      design = current;
      origin = Origin.zero(current.width());
      effects = Numbers.NONE;
    }
    Moments moments = moments(sums, current);
    screen.accept(moments.summary());
    if (!Matrices.isFinite(moments.matrix(Transform.POOLED))) {
      origin = Origin.zero(current.width());
      moments = moments(sums, current);
      moments.requireFinite();
    }
    for (int move = 0; move < MOST_MOVES && recentre(moments, sums.live()); move++) {
      moments = moments(sums, current);
    }
    if (!current.absorbed().isEmpty()) {
      return absorb(sums, moments);
    }
    LinearFit fit = LinearFit.of(moments, transform.apply(moments), intercept);
    for (int move = 0; move < MOST_MOVES && isAdrift(fit, sums.live()); move++) {
      origin = anchored(fit);
      moments = moments(sums, current);
      fit = LinearFit.of(moments, transform.apply(moments), intercept);
    }
    return fit;
  }

  private Moments moments(Sums sums, Design current) {
    CoMoments query = new CoMoments(current, origin, byLength);
    return new Moments(query, sums.running(role, query));
  }

  /** Without an intercept the model itself is not centred, so its columns cannot be. */
  private boolean recentre(Moments moments, boolean live) {
    Numbers centres = moments.centres(1, live ? 1e-2 : 1e-3);
    if (!intercept || centres.equals(origin.centres())) {
      return false;
    }
    origin = new Origin(centres, Origin.zero(centres.size()).anchor(), Numbers.NONE);
    effects = Numbers.NONE;
    return true;
  }

  /**
   * Tells whether the residual is too small beside the anchor's. In a stream the bound is tight,
   * since {@link ScoreMoments} square the loss.
   */
  private static boolean isAdrift(LinearFit fit, boolean live) {
    double cancelled = fit.regression().cancelled();
    return cancelled > (live ? 30 : 1e5) * fit.regression().residualSquares()
        && cancelled > fit.raw().rounding(fit.raw().outcome());
  }

  private static Origin anchored(LinearFit fit) {
    Origin old = fit.moments().origin();
    return new Origin(
        old.centres(), Numbers.of(fit.regression().centredCoefficients()), old.effects());
  }

  private LinearFit absorb(Sums sums, Moments raw) {
    Transform form = transform.apply(raw);
    Absorption absorption =
        Absorption.solve(sums, raw.design(), origin.withEffects(effects), form.isWithin());
    effects = absorption.converged() ? absorption.effects() : Numbers.NONE;
    LinearFit fit = sweep(sums, raw, form, absorption, origin.withEffects(absorption.effects()));
    return isAdrift(fit, false) ? sweep(sums, raw, form, absorption, anchored(fit)) : fit;
  }

  private static LinearFit sweep(
      Sums sums, Moments raw, Transform form, Absorption absorption, Origin from) {
    CoMoments query = new CoMoments(raw.design(), from, false);
    Moments swept = new Moments(query, sums.pass(query));
    double[] floors = raw.floors(raw.matrix(form), !form.isWithin());
    return new LinearFit(
        swept,
        raw,
        form,
        false,
        new Regression(swept, swept.matrix(form), false, floors),
        absorption);
  }
}
