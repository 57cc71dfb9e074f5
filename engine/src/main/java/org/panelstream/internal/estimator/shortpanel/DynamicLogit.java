package org.panelstream.internal.estimator.shortpanel;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.numbers.combinatorics.LogBinomialCoefficient;
import org.panelstream.internal.design.Tile;

/**
 * Chamberlain's (1985) likelihood of a run of periods, given its first outcome, its last and the
 * sum of those between. The only regressor is the lagged outcome.
 */
public record DynamicLogit() implements UnitCriterion {
  @Override
  public void add(Tile tile, int unit, double[] theta, UnitTerm term) {
    for (int from = tile.starts()[unit], end = from + 1; from < tile.starts()[unit + 1]; end++) {
      if (end == tile.starts()[unit + 1] || tile.periods()[end] != tile.periods()[end - 1] + 1) {
        addRun(tile.outcome(), tile.column(1), from, end, theta[0], term);
        from = end;
      }
    }
  }

  /**
   * Sequences with r blocks of ones have ones − r repeats, and are counted by where their blocks
   * are cut.
   */
  private static void addRun(
      double[] y, double[] lagged, int from, int end, double gamma, UnitTerm term) {
    int inner = (int) Arrays.stream(y, from, end - 1).sum();
    if (inner == 0 || inner == end - 1 - from) {
      return;
    }
    int ends = (int) (lagged[from] + y[end - 1]);
    int ones = inner + ends;
    int zeros = end - from + 1 - ones;
    double repeats = IntStream.range(from, end).mapToDouble(row -> y[row] * lagged[row]).sum();
    int least = Math.max(1, ends);
    double[] logs =
        IntStream.rangeClosed(least, Math.min(ones, zeros - 1 + ends))
            .mapToDouble(
                r ->
                    LogBinomialCoefficient.value(ones - 1, r - 1)
                        + LogBinomialCoefficient.value(zeros - 1, r - ends)
                        + gamma * (ones - r - repeats))
            .toArray();
    double top = Arrays.stream(logs).max().orElseThrow();
    double[] moments = new double[3];
    for (int i = 0; i < logs.length; i++) {
      for (int power = 0; power < moments.length; power++) {
        moments[power] += Math.exp(logs[i] - top) * Math.pow(ones - least - i - repeats, power);
      }
    }
    double mean = moments[1] / moments[0];
    term.change[0] = 1;
    term.add(-top - Math.log(moments[0]), -mean, moments[2] / moments[0] - mean * mean);
  }
}
