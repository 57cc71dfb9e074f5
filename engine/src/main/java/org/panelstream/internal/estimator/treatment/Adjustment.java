package org.panelstream.internal.estimator.treatment;

import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.estimator.conditions.Conditions;
import org.panelstream.internal.formula.Builtin;

/**
 * How covariates are allowed for. Each way is one exactly identified system: a logit of treatment,
 * a regression in each arm, the mean predicted contrast, and each arm's weighted mean residual.
 */
enum Adjustment {
  REGRESSION_ADJUSTMENT,
  IPW,
  AIPW;

  /** Whose effect is averaged: everyone's, or that of the treated. */
  enum Estimand {
    ATE,
    ATT
  }

  /** Returns the logit alone, whose parameters begin those of {@link #conditions}. */
  static Conditions logit(int treatment, List<Integer> covariates, Numbers centres) {
    Conditions.Builder system = new Conditions.Builder(List.of(treatment));
    return system
        .require(
            system.column(treatment).minus(Builtin.PLOGIS.of(system.index(covariates))), covariates)
        .done(centres);
  }

  Conditions conditions(
      Estimand estimand, int outcome, int treatment, List<Integer> covariates, Numbers centres) {
    Conditions.Builder system = new Conditions.Builder(List.of(outcome, treatment));
    Real y = system.column(outcome);
    Real treated = system.column(treatment);
    Real control = Real.ONE.minus(treated);
    Real index = system.index(covariates);
    Real fit1 = system.index(covariates);
    Real fit0 = system.index(covariates);
    double adjusted = this == IPW ? 0 : 1;
    boolean weighted = this != REGRESSION_ADJUSTMENT;
    boolean all = estimand == Estimand.ATE;
    Real weight1 =
        weighted && all ? treated.select(index.negate().exp().plus(1), Real.ZERO) : treated;
    Real weight0 = weighted ? treated.select(Real.ZERO, index.exp().plus(all ? 1 : 0)) : control;
    return system
        .require(treated.minus(Builtin.PLOGIS.of(index)), covariates)
        .require(treated.times(y.minus(fit1)), covariates)
        .require(control.times(y.minus(fit0)), covariates)
        .require(
            (all ? Real.ONE : treated)
                .times(fit1.minus(fit0).times(adjusted).minus(system.parameter())))
        .require(weight1.times(y.minus(fit1.times(adjusted)).minus(system.parameter())))
        .require(weight0.times(y.minus(fit0.times(adjusted)).minus(system.parameter())))
        .done(centres);
  }

  static int[] stages(int covariates) {
    return new int[] {covariates, 3 * covariates, 3 * covariates + 3};
  }

  /** Returns the combination of the parameters that is the effect. */
  static DMatrixRMaj contrast(int covariates) {
    return DMatrixRMaj.wrap(
        1,
        3 * covariates + 3,
        Matrices.concat(new double[3 * covariates], new double[] {1, 1, -1}));
  }
}
