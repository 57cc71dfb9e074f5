package org.panelstream.internal.estimator.shortpanel;

import java.util.Arrays;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.estimator.likelihood.SuccessCount;

/**
 * The conditional logits of an ordered outcome, cut at each threshold in turn (Baetschmann, Staub
 * and Winkelmann 2015).
 */
public record BlownUp(int categories) implements UnitCriterion {
  @Override
  public void add(Tile tile, int unit, double[] theta, UnitTerm term) {
    int from = tile.starts()[unit];
    int length = tile.length(unit);
    int size = theta.length;
    double[][] x = new double[size][length];
    double[] plain = new double[length];
    for (int j = 0; j < size; j++) {
      for (int t = 0; t < length; t++) {
        x[j][t] = tile.column(1 + j)[from + t] - tile.column(1 + j)[from];
        plain[t] += theta[j] * x[j][t];
      }
    }
    SuccessCount count = new SuccessCount();
    double[] chances = new double[length];
    double[] earlier = new double[length];
    for (int cut = 1; cut < categories; cut++) {
      int least = cut;
      int ones =
          (int) Arrays.stream(tile.outcome(), from, from + length).filter(y -> y >= least).count();
      if (ones == 0 || ones == length) {
        continue;
      }
      double[] index = centred(plain, ones);
      count.load(index, 0, length, ones);
      count.probabilities(chances);
      term.value -= count.log();
      for (int t = 0; t < length; t++) {
        int above = tile.outcome()[from + t] >= cut ? 1 : 0;
        double signed = (2 * above - 1) * index[t];
        term.compare(tile, from + t, from);
        term.add(
            Math.min(0, signed) - Math.log1p(Math.exp(-Math.abs(signed))),
            above - chances[t],
            chances[t] * (1 - chances[t]));
      }
      for (int j = 0; j < size; j++) {
        count.covariances(x[j], chances, earlier);
        for (int k = 0; k < size; k++) {
          double cross = Matrices.dot(x[k], earlier);
          term.curvature[j * size + k] += cross;
          term.curvature[k * size + j] += cross;
        }
      }
    }
  }

  /** Shifts the log odds until the count is within ½ of its mean. */
  private static double[] centred(double[] index, int ones) {
    double low = -Arrays.stream(index).max().orElseThrow() - Math.log(index.length);
    double high = -Arrays.stream(index).min().orElseThrow() + Math.log(index.length);
    for (int halvings = 0; ; halvings++) {
      double shift = (low + high) / 2;
      double excess =
          Arrays.stream(index).map(odds -> 1 / (1 + Math.exp(-odds - shift))).sum() - ones;
      if (!(Math.abs(excess) > 0.5) || halvings == Double.SIZE) {
        return Arrays.stream(index).map(odds -> odds + shift).toArray();
      }
      low = excess < 0 ? shift : low;
      high = excess < 0 ? high : shift;
    }
  }
}
