package org.panelstream.internal.design;

import java.util.List;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.store.Schema;

/** The position of a factor's value among its levels. A value that is not among them is missing. */
final class LevelEvaluator implements Evaluator {
  private final Evaluator values;
  private final ValueIndex positions = new ValueIndex();

  private LevelEvaluator(Expression expression, List<Level> levels, Schema schema) {
    values = Evaluator.of(expression, schema);
    Coding coding = Coding.of(expression, schema);

    for (int position = 0; position < levels.size(); position++) {
      positions.put(coding.encode(levels.get(position), schema), position);
    }
  }

  /** Returns the evaluator of a variable, whether or not it is a factor. */
  static Evaluator of(Design.Variable variable, Schema schema) {
    return variable.levels() == null
        ? Evaluator.of(variable.expression(), schema)
        : new LevelEvaluator(variable.expression(), variable.levels(), schema);
  }

  @Override
  public void evaluate(Frame frame, double[] out) {
    values.evaluate(frame, out);
    for (int row = 0, rows = frame.rows; row < rows; row++) {
      int position = positions.get(out[row]);
      out[row] = position < 0 ? Double.NaN : position;
    }
  }
}
