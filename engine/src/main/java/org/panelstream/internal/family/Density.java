package org.panelstream.internal.family;

import org.panelstream.Family;

/** A family of outcomes. This is all that methods, covariances and runtimes know of it. */
public interface Density {
  /** The log density at one index, less {@link #constant}, and its first two derivatives. */
  final class Point {
    public double log;
    public double score;

    /** Minus the second derivative. */
    public double information;
  }

  static Density of(Family family) {
    return switch (family) {
      case LINEAR -> Gaussian.INSTANCE;
      case LOGIT -> Logit.INSTANCE;
      case PROBIT -> Probit.INSTANCE;
      case POISSON -> Poisson.INSTANCE;
    };
  }

  void evaluate(double y, double index, Point out);

  /** Returns the part of the log density that no parameter enters. */
  default double constant(double y) {
    return 0;
  }

  Support support();

  /** Returns the index at which the outcome has about this mean, as a starting value. */
  double link(double mean);

  /** Returns the outcome's mean at an index. */
  double mean(double index);

  /** Corrects a Newton step in an index that all of a unit's rows share, where that is known. */
  default double effectStep(double newtonStep) {
    return newtonStep;
  }
}
