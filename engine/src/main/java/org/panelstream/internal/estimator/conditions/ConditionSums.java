package org.panelstream.internal.estimator.conditions;

import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.inference.Meat;
import org.panelstream.internal.inference.RowScores;
import org.panelstream.internal.inference.Sandwich;
import org.panelstream.internal.inference.UnitScores;
import org.panelstream.internal.model.Sensitivity;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.store.Rows;
import org.panelstream.internal.sum.Kernel;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.sum.UnitColumns;
import org.panelstream.internal.vector.Vectors;

/**
 * The value of {@link Conditions} at some parameters. The totals hold the moments, their Jacobian,
 * and the packed products of the units' moments.
 */
public record ConditionSums(Design design, Conditions conditions, Numbers theta) implements Query {

  /** The totals, as matrices. */
  public record Value(ConditionSums query, Summary summary) {

    public double[] moments() {
      return Arrays.copyOf(summary.totals(), query.conditions.moments());
    }

    public DMatrixRMaj jacobian() {
      int moments = query.conditions.moments();
      return DMatrixRMaj.wrap(
          moments,
          query.theta.size(),
          Arrays.copyOfRange(summary.totals(), moments, query.productsAt()));
    }

    public DMatrixRMaj products() {
      return Matrices.unpack(summary.totals(), query.productsAt(), query.conditions.moments());
    }

    /**
     * Returns the sandwich under a model's {@code vcov}.
     *
     * @param map takes the moments to the change that they make in the reported parameters
     */
    public DMatrixRMaj covariance(Specification model, Sums sums, DMatrixRMaj map) {
      boolean byUnit = model.vcov() == Vcov.CLUSTER;
      Meat meat =
          byUnit
              ? new Meat(Matrices.congruent(map, products()), summary.sample().units())
              : Meat.of(sums, model, new Meat.Source(new Terms(query), map, false));
      return new Sandwich(
              CommonOps_DDRM.identity(map.numRows),
              1,
              meat::matrix,
              summary.sample().rows(),
              meat.clusters(),
              1,
              1)
          .covariance(model.vcov());
    }

    public Sensitivity sensitivity(List<String> names, DMatrixRMaj map) {
      return new Sensitivity(
          new UnitScores(new Terms(query)), names, map, query.conditions.centres());
    }
  }

  /** Each row's terms of the moments. */
  public record Terms(ConditionSums at) implements RowScores {
    @Override
    public Design design() {
      return at.design;
    }

    @Override
    public int size() {
      return at.conditions.moments();
    }

    @Override
    public Rows rows(Vectors vectors) {
      ConditionRows rows = new ConditionRows(at.conditions, vectors);
      return Rows.whole(
          tile -> {
            rows.load(tile::column, tile.rows(), at.theta);
            return rows.terms();
          });
    }
  }

  public ConditionSums at(double[] other) {
    return new ConditionSums(design, conditions, Numbers.of(other));
  }

  public Value running(Sums sums, String role) {
    return new Value(this, sums.running(role, this));
  }

  private int productsAt() {
    return conditions.moments() * (1 + theta.size());
  }

  @Override
  public int width() {
    return productsAt() + Vectors.triangle(conditions.moments());
  }

  @Override
  public double[] magnitudes(Summary summary) {
    return Matrices.diagonal(summary.totals(), productsAt(), conditions.moments());
  }

  @Override
  public Kernel kernel(Vectors vectors) {
    ConditionRows rows = new ConditionRows(conditions, vectors);
    UnitColumns byUnit = new UnitColumns(conditions.moments());
    return (tile, into) -> {
      rows.load(tile::column, tile.rows(), theta);
      double[][] terms = rows.terms();
      double[][] units = byUnit.of(tile);
      for (int m = 0; m < terms.length; m++) {
        vectors.unitSums(terms[m], null, tile.starts(), tile.units(), units[m]);
        into.totals()[m] += vectors.sum(units[m], tile.units());
      }
      rows.addJacobian(into.totals(), terms.length);
      vectors.gram(units, null, tile.units(), into.totals(), productsAt());
    };
  }
}
