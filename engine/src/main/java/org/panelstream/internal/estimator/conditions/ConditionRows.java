package org.panelstream.internal.estimator.conditions;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.calculus.TapeRunner;
import org.panelstream.internal.vector.Vectors;

/** Evaluates {@link Conditions} on some columns. It belongs to one thread. */
public final class ConditionRows {
  private final Conditions conditions;
  private final Vectors vectors;
  private final TapeRunner runner;
  private final int stride;
  private final Map<Integer, double[]> centred = new HashMap<>();
  private final Map<Integer, double[]> loaded = new HashMap<>();
  private IntFunction<double[]> source = column -> new double[0];
  private double[][] indices = new double[0][];
  private double[][] terms = new double[0][];
  private double[] work = new double[0];
  private int rows;

  public ConditionRows(Conditions conditions, Vectors vectors) {
    this.conditions = conditions;
    this.vectors = vectors;
    runner = new TapeRunner(conditions.tape(), vectors);
    stride = 1 + conditions.indices().size();
  }

  public void load(IntFunction<double[]> columns, int count, Numbers theta) {
    source = columns;
    rows = count;
    loaded.clear();
    if (work.length < rows + Vectors.PAD) {
      work = Vectors.column(rows + rows / 4);
      indices = new double[stride - 1][work.length];
      terms = new double[conditions.moments()][work.length];
      centred.clear();
    }
    for (int a = 0; a < indices.length; a++) {
      Conditions.Index index = conditions.indices().get(a);
      Arrays.fill(indices[a], 0, rows, 0);
      for (int j = 0; j < index.columns().size(); j++) {
        vectors.axpy(
            theta.get(index.first() + j),
            column(index.columns().get(j)),
            indices[a],
            indices[a],
            rows);
      }
    }
    runner.run(
        Stream.concat(conditions.data().stream().map(columns::apply), Arrays.stream(indices))
            .toArray(double[][]::new),
        rows);
  }

  private double[] column(int column) {
    if (conditions.centres().size() == 0 || conditions.centres().get(column) == 0) {
      return source.apply(column);
    }
    return loaded.computeIfAbsent(
        column,
        absent -> {
          double[] own = centred.computeIfAbsent(column, none -> new double[work.length]);
          vectors.axpy(
              -conditions.centres().get(column), source.apply(0), source.apply(column), own, rows);
          return own;
        });
  }

  public double[] index(int index) {
    return indices[index];
  }

  public double[] residual(int residual) {
    return runner.output(residual * stride);
  }

  /** Returns a residual's derivative in an index. */
  public double[] slope(int residual, int index) {
    return runner.output(residual * stride + 1 + index);
  }

  /** Returns each row's term of each moment. */
  public double[][] terms() {
    for (int r = 0, m = 0; m < terms.length; r++) {
      for (int instrument : conditions.instruments().get(r)) {
        vectors.multiply(column(instrument), residual(r), terms[m++], rows);
      }
    }
    return terms;
  }

  /** Adds the moments' derivatives in the parameters, a moment after another. */
  public void addJacobian(double[] totals, int offset) {
    int size = conditions.parameters();
    for (int r = 0, at = offset;
        r < conditions.instruments().size();
        at += size * conditions.instruments().get(r++).size()) {
      for (int a = 0; a < indices.length; a++) {
        Conditions.Index index = conditions.indices().get(a);
        double[] slope = slope(r, a);
        boolean moves = vectors.dot(slope, slope, rows) != 0;
        for (int z = 0; moves && z < conditions.instruments().get(r).size(); z++) {
          vectors.multiply(slope, column(conditions.instruments().get(r).get(z)), work, rows);
          for (int j = 0; j < index.columns().size(); j++) {
            totals[at + z * size + index.first() + j] +=
                vectors.dot(work, column(index.columns().get(j)), rows);
          }
        }
      }
    }
  }
}
