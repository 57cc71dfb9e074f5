package org.panelstream.internal.estimator.conditions;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.calculus.Tape;
import org.panelstream.internal.estimator.linear.Regression;

/**
 * Moment conditions Σ z·r = 0. Each residual r is a function of some columns and of some linear
 * indices, and has instruments z of its own.
 *
 * @param tape each residual, followed by its derivative in each index
 * @param data the columns that the residuals read as they are
 * @param centres what is taken off each column in an index or among instruments; or nothing
 */
public record Conditions(
    Tape tape,
    List<Integer> data,
    List<Index> indices,
    List<List<Integer>> instruments,
    Numbers centres) {

  /** Some columns, whose coefficients are the parameters from one on. Column 0 is the constant. */
  public record Index(List<Integer> columns, int first) {
    public int end() {
      return first + columns.size();
    }
  }

  /** Writes down conditions. */
  public static final class Builder {
    private final List<Integer> data;
    private final List<Real> columns;
    private final List<Index> indices = new ArrayList<>();
    private final List<Real> arguments = new ArrayList<>();
    private final List<Real> residuals = new ArrayList<>();
    private final List<List<Integer>> instruments = new ArrayList<>();

    public Builder(List<Integer> data) {
      this.data = data;
      columns = IntStream.range(0, data.size()).mapToObj(Real::variable).toList();
    }

    public Real column(int column) {
      return columns.get(data.indexOf(column));
    }

    /** Returns an index with parameters of its own. */
    public Real index(List<Integer> regressors) {
      return index(regressors, indices.stream().mapToInt(Index::end).max().orElse(0));
    }

    public Real index(List<Integer> regressors, int first) {
      indices.add(new Index(regressors, first));
      arguments.add(Real.variable(data.size() + arguments.size()));
      return arguments.get(arguments.size() - 1);
    }

    public Real parameter() {
      return index(List.of(0));
    }

    public Builder require(Real residual, List<Integer> orthogonal) {
      residuals.add(residual);
      instruments.add(orthogonal);
      return this;
    }

    /** Requires a residual to add up to zero. */
    public Builder require(Real residual) {
      return require(residual, List.of(0));
    }

    public Conditions done(Numbers centres) {
      return new Conditions(
          Tape.of(
              data.size() + arguments.size(),
              residuals.stream()
                  .flatMap(
                      residual ->
                          Stream.concat(
                              Stream.of(residual), arguments.stream().map(residual::derivative)))
                  .toList()),
          data,
          List.copyOf(indices),
          List.copyOf(instruments),
          centres);
    }
  }

  public int parameters() {
    return indices.stream().mapToInt(Index::end).max().orElse(0);
  }

  public int moments() {
    return instruments.stream().mapToInt(List::size).sum();
  }

  /** Returns the linear map to the coefficients of uncentred columns. */
  public DMatrixRMaj uncentring() {
    DMatrixRMaj map = CommonOps_DDRM.identity(parameters());
    for (Index index : centres.size() == 0 ? List.<Index>of() : indices) {
      CommonOps_DDRM.insert(
          Regression.uncentring(
              index.columns.stream().mapToInt(Integer::intValue).toArray(), centres),
          map,
          index.first,
          index.first);
    }
    return map;
  }
}
