package org.panelstream.internal.estimator.systems;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.estimator.linear.Deviations;
import org.panelstream.internal.estimator.linear.Origin;
import org.panelstream.internal.inference.RowScores;
import org.panelstream.internal.store.Rows;
import org.panelstream.internal.vector.Vectors;

/**
 * A system's scores: each parameter's fitted column, times its equation's entry of the residuals'
 * product with their precision. Deviations and unit means each have their own.
 *
 * @param equations each parameter's
 * @param withMeans false under fixed effects
 */
public record SystemScores(
    Design design,
    Origin origin,
    List<Integer> equations,
    Numbers fittedWithin,
    Numbers fittedBetween,
    Numbers residuals,
    Numbers error,
    Numbers unit,
    boolean withMeans)
    implements RowScores {

  @Override
  public int size() {
    return equations.size();
  }

  @Override
  public Rows rows(Vectors vectors) {
    int count = design.equations().size();
    SystemErrors errors =
        new SystemErrors(
            DMatrixRMaj.wrap(count, count, error.toArray()),
            DMatrixRMaj.wrap(count, count, unit.toArray()),
            true,
            false);
    DMatrixRMaj plain = DMatrixRMaj.wrap(count, design.width(), residuals.toArray());
    Map<Integer, DMatrixRMaj> byLength = new HashMap<>();
    Function<Integer, DMatrixRMaj> weighted =
        length -> Matrices.times(errors.precision(length), plain);
    Numbers within = Numbers.of(weighted.apply(0).data);
    Deviations split = new Deviations(design, origin, vectors);
    return Rows.whole(
        new Function<>() {
          private double[][] scores = new double[0][];
          private double[][] errorsByRow = new double[0][];
          private double[] means = new double[0];
          private double[] work = new double[0];

          @Override
          public double[][] apply(Tile tile) {
            if (work.length < tile.capacity() + Vectors.PAD) {
              scores = Vectors.columns(size(), tile.capacity());
              errorsByRow = Vectors.columns(count, tile.capacity());
              means = Vectors.column(tile.capacity());
              work = Vectors.column(tile.capacity());
            }
            split.load(tile);
            for (int e = 0; e < count; e++) {
              for (int u = 0; withMeans && u < tile.units(); u++) {
                DMatrixRMaj own = byLength.computeIfAbsent(tile.length(u), weighted);
                means[u] = 0;
                for (int j = 0; j < design.width(); j++) {
                  means[u] += own.unsafe_get(e, j) * split.means()[j][u];
                }
              }
              combine(within, e, split.within(), tile.rows(), work);
              vectors.addPerUnit(work, means, tile.starts(), tile.units(), errorsByRow[e]);
              vectors.multiply(
                  errorsByRow[e],
                  Objects.requireNonNullElse(tile.weights(), tile.column(0)),
                  errorsByRow[e],
                  tile.rows());
            }
            for (int p = 0; p < scores.length; p++) {
              combine(fittedBetween, p, split.means(), tile.units(), means);
              combine(fittedWithin, p, split.within(), tile.rows(), work);
              vectors.addPerUnit(work, means, tile.starts(), tile.units(), scores[p]);
              vectors.multiply(scores[p], errorsByRow[equations.get(p)], scores[p], tile.rows());
            }
            return scores;
          }

          private void combine(
              Numbers weights, int row, double[][] columns, int length, double[] out) {
            Arrays.fill(out, 0, length, 0);
            for (int j = 0; j < columns.length; j++) {
              if (weights.get(row * columns.length + j) != 0) {
                vectors.axpy(weights.get(row * columns.length + j), columns[j], out, out, length);
              }
            }
          }
        });
  }
}
