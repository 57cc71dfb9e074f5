package org.panelstream.internal.linear;

import org.panelstream.PanelException;
import org.panelstream.internal.text.Numerals;

/**
 * A least-squares fit.
 *
 * @param moments those that the regression was solved from, after any absorbed factors
 * @param raw those of the columns as they are
 */
record LinearFit(
    Moments moments,
    Moments raw,
    Transform transform,
    boolean constant,
    Regression regression,
    Absorption absorption) {
  /** Solves a regression on moments that have no absorbed factors. */
  static LinearFit of(Moments moments, Transform transform, boolean intercept) {
    boolean constant = intercept && !transform.isWithin();
    return new LinearFit(
        moments,
        moments,
        transform,
        constant,
        new Regression(moments, moments.matrix(transform), constant),
        Absorption.NONE);
  }

  long rows() {
    return moments.sample().rows();
  }

  long units() {
    return moments.sample().units();
  }

  /** Returns the number of coefficients and effects. */
  long parameters() {
    return regression.rank() + absorption.rank() + (transform.isWithin() ? units() : 0);
  }

  /** Returns the same without effects that are nested in units, but with one for the intercept. */
  long unnestedParameters() {
    boolean hiddenIntercept =
        transform.isWithin() || (absorption.rank() > 0 && absorption.unnestedRank() == 0);
    return regression.rank() + absorption.unnestedRank() + (hiddenIntercept ? 1 : 0);
  }

  long residualDf() {
    return rows() - parameters();
  }

  double errorVariance() {
    return regression.residualSquares() / (double) residualDf();
  }

  /** Throws a data error unless some degrees of freedom are left. */
  LinearFit requireRows(String what) {
    if (residualDf() < 1) {
      throw PanelException.data(
          "too few rows: %s has %s for %s%s"
              .formatted(
                  what,
                  Numerals.count(rows(), "observation"),
                  Numerals.count(parameters(), "parameter"),
                  transform.isWithin() ? ", the unit effects included" : ""));
    }
    return this;
  }
}
