package org.panelstream.internal.estimator.likelihood;

import java.util.Arrays;

/**
 * The distribution of independent binary outcomes, given how many are 1.
 *
 * <p>The usual recursion sums products of odds, which overflow in a long unit. Here the odds are
 * first scaled so that the count is about its own mean, which leaves the conditional distribution
 * as it is. Every term is then a probability, and only counts near their running mean matter, so a
 * unit of T rows costs about T^1.5 steps for each regressor.
 */
public final class SuccessCount {
  /** Counts beyond so many standard deviations, and as many again, have no mass in a double. */
  private static final double REACH = 9;

  private int from;
  private int length;
  private int count;
  private double[] success = new double[0];
  private double[] failure = new double[0];

  /** For each number of rows passed, the counts that are kept, and where they are in the table. */
  private int[] low = new int[0];

  private int[] high = new int[0];
  private int[] at = new int[0];

  /** The chance that the later rows bring each such count to the total. */
  private double[] table = new double[0];

  /** The chance of a 1 in the next row, given each such count and the total. */
  private double[] chance = new double[0];

  /** The chance of each such count, given the total. */
  private double[] mass = new double[0];

  private double[] sums = new double[0];

  /** Takes a unit's rows, at log odds under which the count is not far from its mean. */
  public void load(double[] index, int first, int end, int ones) {
    from = first;
    length = end - first;
    count = ones;
    if (low.length <= length + 1) {
      success = new double[2 * length];
      failure = new double[2 * length];
      low = new int[2 * length + 2];
      high = new int[2 * length + 2];
      at = new int[2 * length + 2];
      sums = new double[2 * length + 2];
    }
    double mean = 0;
    double variance = 0;
    at[1] = 1;
    for (int t = 1; t <= length; t++) {
      double small = Math.exp(-Math.abs(index[first + t - 1]));
      boolean likely = index[first + t - 1] > 0;
      success[t - 1] = (likely ? 1 : small) / (1 + small);
      failure[t - 1] = (likely ? small : 1) / (1 + small);
      mean += success[t - 1];
      variance += success[t - 1] * failure[t - 1];
      double reach = REACH * (Math.sqrt(variance) + 2);
      low[t] = Math.max(Math.max(0, count - (length - t)), (int) (mean - reach));
      high[t] = Math.max(low[t], Math.min(Math.min(t, count), (int) (mean + reach)));
      at[t + 1] = at[t] + high[t] - low[t] + 1;
    }
    if (table.length < at[length + 1]) {
      table = new double[2 * at[length + 1]];
      chance = new double[table.length];
      mass = new double[table.length];
    }
    backward();
    forward();
  }

  private double entry(double[] values, int t, int s) {
    return s < low[t] || s > high[t] ? 0 : values[at[t] + s - low[t]];
  }

  private void backward() {
    table[at[length]] = low[length] == count ? 1 : 0;
    for (int t = length - 1; t >= 0; t--) {
      for (int s = low[t], i = at[t]; s <= high[t]; s++, i++) {
        double up = success[t] * entry(table, t + 1, s + 1);
        table[i] = up + failure[t] * entry(table, t + 1, s);
        chance[i] = up > 0 ? up / table[i] : 0;
      }
    }
  }

  private void forward() {
    mass[0] = 1;
    for (int t = 0; t < length; t++) {
      for (int s = low[t + 1], i = at[t + 1]; s <= high[t + 1]; s++, i++) {
        mass[i] =
            entry(mass, t, s) * (1 - entry(chance, t, s))
                + entry(mass, t, s - 1) * entry(chance, t, s - 1);
      }
    }
  }

  /** Returns the log probability of the count. */
  public double log() {
    return Math.log(table[0]);
  }

  /** Gives each row's chance of a 1, given the count. */
  public void probabilities(double[] out) {
    for (int t = 0; t < length; t++) {
      double sum = 0;
      for (int i = at[t]; i < at[t + 1]; i++) {
        sum += mass[i] * chance[i];
      }
      out[from + t] = sum;
    }
  }

  /** Gives each row's covariance with the sum of x·y over the earlier rows, given the count. */
  public void covariances(double[] x, double[] probabilities, double[] out) {
    // For each count so far, the mean of Σx(y − p) on the paths that reach it, times their mass.
    Arrays.fill(sums, 0, length + 2, 0);
    for (int t = 0; t < length; t++) {
      double p = probabilities[from + t];
      double covariance = 0;
      sums[high[t] + 1] = 0;
      for (int s = high[t], i = at[t + 1] - 1; s >= low[t]; s--, i--) {
        double reached = sums[s];
        covariance += reached * (chance[i] - p);
        sums[s + 1] += (reached + mass[i] * x[from + t] * (1 - p)) * chance[i];
        sums[s] = (reached - mass[i] * x[from + t] * p) * (1 - chance[i]);
      }
      out[from + t] = covariance;
    }
  }
}
