package org.panelstream.internal.estimator.linear;

import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;

/**
 * A design's running moments, about centres that stay put for as long as they are near the means.
 */
public final class CentredMoments {
  /**
   * Only a column whose mean is over ten standard deviations is centred, and an outlier's never is.
   */
  private static final double CENTRE_BELOW = 1e-2;

  private static final int MOST_MOVES = 4;

  private final String role;
  private final boolean byLength;
  private @Nullable Design last;
  private Origin origin = Origin.zero(2);

  public CentredMoments(String role, boolean byLength) {
    this.role = role;
    this.byLength = byLength;
  }

  /**
   * Returns the moments, or throws a data error.
   *
   * @param centred the columns that may be centred
   * @param screen is shown the first summary
   */
  public Moments of(Sums sums, Design design, IntPredicate centred, Consumer<Summary> screen) {
    if (!design.equals(last)) {
      last = design;
      origin = Origin.zero(design.width());
    }
    Moments moments = moments(sums, design);
    screen.accept(moments.summary());
    moments.requireFinite();
    for (int move = 0; move < MOST_MOVES; move++) {
      Numbers better = moments.centres(1, CENTRE_BELOW);
      Numbers centres =
          Numbers.of(
              IntStream.range(0, better.size())
                  .mapToDouble(j -> centred.test(j) ? better.get(j) : 0)
                  .toArray());
      if (centres.equals(origin.centres())) {
        break;
      }
      origin = new Origin(centres, origin.anchor(), Numbers.NONE);
      moments = moments(sums, design);
    }
    return moments;
  }

  private Moments moments(Sums sums, Design design) {
    CoMoments query = new CoMoments(design, origin, byLength);
    return new Moments(query, sums.running(role, query));
  }
}
