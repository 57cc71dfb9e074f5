package org.panelstream.internal.design;

import java.util.List;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.store.LongMap;
import org.panelstream.internal.store.Schema;

/** The position of a factor's value among its levels. A value that is not among them is missing. */
final class LevelEvaluator implements Evaluator {
  private final Evaluator values;
  private final LongMap positions = new LongMap();

  private LevelEvaluator(Expression expression, List<Level> levels, Schema schema) {
    values = Evaluator.of(expression, schema);
    Coding coding = Coding.of(expression, schema);
    positions.reserve(levels.size());
    for (int position = 0; position < levels.size(); position++) {
      positions.put(bits(coding.encode(levels.get(position), schema)), position + 1);
    }
  }

  /** Returns the evaluator of a variable, whether or not it is a factor. */
  static Evaluator of(Design.Variable variable, Schema schema) {
    return variable.levels() == null
        ? Evaluator.of(variable.expression(), schema)
        : new LevelEvaluator(variable.expression(), variable.levels(), schema);
  }

  private static long bits(double value) {
    return Double.doubleToRawLongBits(value + 0.0);
  }

  @Override
  public void evaluate(Frame frame, double[] out) {
    values.evaluate(frame, out);
    for (int row = 0; row < frame.rows; row++) {
      long position = positions.get(bits(out[row]));
      out[row] = position == LongMap.ABSENT ? Double.NaN : (double) (position - 1);
    }
  }
}
