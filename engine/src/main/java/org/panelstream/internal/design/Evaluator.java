package org.panelstream.internal.design;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.calculus.Tape;
import org.panelstream.internal.calculus.TapeRunner;
import org.panelstream.internal.data.TimeKind;
import org.panelstream.internal.data.Timestamp;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.store.Schema;
import org.panelstream.internal.vector.ScalarVectors;

/** Computes an expression for all the rows of a frame. A missing value is NaN. */
interface Evaluator {
  void evaluate(Frame frame, double[] out);

  static Evaluator of(Expression expression, Schema schema) {
    return of(expression, Coding.NUMBER, schema);
  }

  /** A quoted text takes the coding of what it is compared with. */
  private static Evaluator of(Expression expression, Coding beside, Schema schema) {
    if (expression instanceof Expression.Column column) {
      return column(column.name(), schema);
    }
    if (expression instanceof Expression.Call call) {
      return call(call, of(call.argument(), beside, schema), schema);
    }
    if (expression instanceof Expression.Factor factor) {
      return of(factor.argument(), beside, schema);
    }
    if (expression instanceof Expression.Binary binary) {
      return new BinaryEvaluator(
          binary.operator(),
          operand(binary.left(), binary.right(), schema),
          operand(binary.right(), binary.left(), schema));
    }
    double value =
        expression instanceof Expression.Text text
            ? beside.encode(Level.of(text.value()), schema)
            : ((Expression.Constant) expression).value();
    return (frame, out) -> Arrays.fill(out, 0, frame.rows, value);
  }

  /** A timestamp is compared with a text by its wall clock. */
  private static Evaluator operand(Expression operand, Expression other, Schema schema) {
    Evaluator plain = of(operand, Coding.of(other, schema), schema);
    return other instanceof Expression.Text && Coding.of(operand, schema) == Coding.PERIOD
        ? mapped(
            plain,
            frame ->
                schema.timeKind() == TimeKind.DATE
                    ? Timestamp::onWall
                    : DoubleUnaryOperator.identity())
        : plain;
  }

  private static Evaluator column(String name, Schema schema) {
    if (name.equals(schema.keys().unit())) {
      return (frame, out) -> {
        for (int u = 0; u < frame.units; u++) {
          Arrays.fill(out, frame.starts[u], frame.starts[u + 1], Coding.ofUnit(frame.key(u)));
        }
      };
    }
    if (name.equals(schema.keys().time())) {
      return (frame, out) -> frame.gatherTimes(out);
    }
    int index = schema.index(name);
    return (frame, out) -> frame.gather(index, out);
  }

  private static Evaluator call(Expression.Call call, Evaluator argument, Schema schema) {
    DoubleUnaryOperator plain = call.function().plain();
    return switch (call.function()) {
      case IDENTITY, PARENTHESES, AS_NUMERIC -> argument;
      case LAG -> new LagEvaluator(argument, call.order(), false);
      case DIFF -> new LagEvaluator(argument, call.order(), true);
      case PERIOD -> Frame::countPeriods;
      case NEAR ->
          (frame, out) ->
              frame.view.near().stream()
                  .filter(means -> means.of().equals(call.argument()))
                  .findFirst()
                  .orElseThrow()
                  .evaluate(frame, schema, out);
      case MEAN -> unitwise(argument, false);
      case FIRST -> unitwise(argument, true);
      case PMIN, PMAX, IF_ELSE ->
          new ChoiceEvaluator(
              call.function(),
              argument,
              call.parts().stream().skip(1).map(part -> of(part, schema)).toList());
      case IN -> among(call, argument, schema);
      case ROUND -> mapped(argument, frame -> x -> round(x, Math.pow(10, call.order())));
      case POLY ->
          mapped(
              argument,
              frame -> frame.view.polynomialsOf(call.argument()).orthonormal(call.order()));
      case SCALE ->
          mapped(
              argument,
              frame ->
                  frame
                      .view
                      .polynomialsOf(call.argument())
                      .scale(
                          call.order() == 1,
                          call.parts().get(2).equals(new Expression.Constant(1))));
      default ->
          plain == null ? rowwise(argument, call.function()) : mapped(argument, frame -> plain);
    };
  }

  /** As in R, the nearer of the two neighbours as doubles, and of equally near ones the even. */
  private static double round(double x, double scale) {
    double below = Math.floor(x * scale);
    double down = x - below / scale;
    double up = Math.ceil(x * scale) / scale - x;
    return down < up || (down == up && below % 2 == 0)
        ? below / scale
        : Math.ceil(x * scale) / scale;
  }

  private static Evaluator mapped(
      Evaluator argument, Function<Frame, DoubleUnaryOperator> functions) {
    return (frame, out) -> {
      argument.evaluate(frame, out);
      DoubleUnaryOperator function = functions.apply(frame);
      for (int row = 0; row < frame.rows; row++) {
        out[row] = function.applyAsDouble(out[row]);
      }
    };
  }

  /** As in R, a missing value is among no values but {@code NA}. */
  private static Evaluator among(Expression.Call call, Evaluator argument, Schema schema) {
    Coding coding = Coding.of(call.argument(), schema);
    double[] members =
        call.parts().stream()
            .skip(1)
            .mapToDouble(
                member ->
                    member instanceof Expression.Text text
                        ? coding.encode(Level.of(text.value()), schema)
                        : ((Expression.Constant) member).value())
            .sorted()
            .toArray();
    return mapped(argument, frame -> x -> Arrays.binarySearch(members, x + 0.0) >= 0 ? 1 : 0);
  }

  /** The plain loops give every back end the same data. */
  private static Evaluator rowwise(Evaluator argument, Builtin function) {
    TapeRunner runner =
        new TapeRunner(Tape.of(1, List.of(function.of(Real.variable(0)))), new ScalarVectors());
    return (frame, out) -> {
      argument.evaluate(frame, out);
      System.arraycopy(
          runner.run(new double[][] {out}, frame.rows).output(0), 0, out, 0, frame.rows);
    };
  }

  /** The mean, or the first, of a unit's finite values. */
  private static Evaluator unitwise(Evaluator argument, boolean firstOnly) {
    return (frame, out) -> {
      argument.evaluate(frame, out);
      for (int u = 0; u < frame.units; u++) {
        double first = Double.NaN;
        double sum = 0;
        int count = 0;
        for (int row = frame.starts[u]; row < frame.starts[u + 1]; row++) {
          if (Double.isFinite(out[row])) {
            first = count++ == 0 ? out[row] : first;
            sum += out[row] - first;
          }
        }
        Arrays.fill(
            out, frame.starts[u], frame.starts[u + 1], firstOnly ? first : first + sum / count);
      }
    };
  }
}
