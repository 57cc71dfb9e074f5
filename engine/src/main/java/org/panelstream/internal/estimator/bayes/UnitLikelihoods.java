package org.panelstream.internal.estimator.bayes;

import org.jspecify.annotations.Nullable;
import org.panelstream.internal.density.DensityRows;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.likelihood.ChoiceChances;
import org.panelstream.internal.sum.GatheredRows;
import org.panelstream.internal.vector.Vectors;

/**
 * Each gathered unit's log likelihood, at unit variance if it is linear. It belongs to one thread.
 */
final class UnitLikelihoods {
  private final GatheredRows rows;
  private final Vectors vectors;
  private final DensityRows density;
  private final @Nullable ChoiceChances choices;
  private final double[] log;
  private final double[] information;

  /** Each row's derivative in its index, or among choices minus that. */
  private final double[] score;

  UnitLikelihoods(Design design, GatheredRows rows, Vectors vectors) {
    this.rows = rows;
    this.vectors = vectors;
    double[] outcome = rows.columns()[design.outcomeColumn()];
    density = new DensityRows(design.density(), vectors).data(outcome);
    choices = design.form() == Design.RowForm.CHOICES ? new ChoiceChances(vectors) : null;
    if (choices != null) {
      choices.load(outcome, rows.rows());
    }
    log = Vectors.column(rows.rows());
    score = log.clone();
    information = log.clone();
  }

  void evaluate(double[] index, double[] byUnit) {
    if (choices != null) {
      choices.evaluate(index, log, score);
    } else {
      density.arguments(index).evaluate(rows.rows(), log, score, information);
    }
    vectors.unitSums(log, null, rows.starts(), rows.units().size(), byUnit);
  }

  /** Returns each unit's derivatives in the coefficients of some columns. */
  double[][] gradient(double[] index, double[][] columns) {
    double[][] gradient = Vectors.columns(columns.length, rows.units().size());
    evaluate(index, gradient[0]);
    vectors.axpy(choices == null ? 0 : -2, score, score, score, rows.rows());
    for (int j = 0; j < columns.length; j++) {
      vectors.unitSums(columns[j], score, rows.starts(), rows.units().size(), gradient[j]);
    }
    return gradient;
  }
}
