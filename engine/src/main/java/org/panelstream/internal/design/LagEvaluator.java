package org.panelstream.internal.design;

/** The value so many periods earlier, or the change since then. Across a gap it is missing. */
final class LagEvaluator implements Evaluator {
  private final Evaluator argument;
  private final int periods;
  private final boolean difference;
  private double[] values = new double[0];

  LagEvaluator(Evaluator argument, int periods, boolean difference) {
    this.argument = argument;
    this.periods = periods;
    this.difference = difference;
  }

  @Override
  public void evaluate(Frame frame, double[] out) {
    values = frame.fit(values);
    argument.evaluate(frame, values);
    double[] time = frame.periods();
    double distance = (double) periods * frame.stepLength();
    for (int u = 0; u < frame.units; u++) {
      int end = frame.starts[u + 1];
      int other = frame.starts[u];
      for (int row = other; row < end; row++) {
        double wanted = time[row] - distance;
        while (other < end - 1 && time[other] < wanted) {
          other++;
        }
        double earlier = time[other] == wanted ? values[other] : Double.NaN;
        out[row] = difference ? values[row] - earlier : earlier;
      }
    }
  }
}
