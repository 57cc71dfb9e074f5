package org.panelstream.internal.sum;

/**
 * A query's summary, kept current by swapping the terms of changed units. Taking out a large term
 * leaves its rounding error behind, so the magnitude that has passed through is tracked.
 */
public final class RunningSum {
  /** Up to this many times its own size may pass through a sum, which leaves it 13 digits. */
  private static final double MOST_TRAFFIC = 1e3;

  /** Each update also rounds at the size of the whole sum, but these errors mostly cancel. */
  private static final double WEAR = 1e-3;

  private final Query query;
  private final Summary summary;
  private final double[] traffic;

  public RunningSum(Query query, Summary summary) {
    this.query = query;
    this.summary = summary;
    traffic = query.magnitudes(summary);
  }

  public Query query() {
    return query;
  }

  public Summary summary() {
    return summary;
  }

  /** Swaps the terms, and tells whether the sum can still be trusted. */
  public boolean update(Summary before, Summary after) {
    summary.add(1, after);
    summary.add(-1, before);
    double[] out = query.magnitudes(before);
    double[] in = query.magnitudes(after);
    double[] now = query.magnitudes(summary);
    boolean accurate = true;
    for (int i = 0; i < traffic.length; i++) {
      traffic[i] += Math.abs(out[i]) + Math.abs(in[i]) + WEAR * Math.abs(now[i]);
      accurate &= traffic[i] <= MOST_TRAFFIC * Math.abs(now[i]) && Double.isFinite(traffic[i]);
    }
    return accurate;
  }
}
