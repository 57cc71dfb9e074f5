package org.panelstream.internal.density;

import org.panelstream.internal.calculus.Primitive;
import org.panelstream.internal.calculus.Real;

/** The values that an outcome may take. */
public enum Support {
  /** Any number, in the index's own units. */
  REAL("a number"),
  BINARY("0 or 1"),
  SHARE("from 0 to 1"),
  NON_NEGATIVE("0 or more"),
  COUNT("a whole number, 0 or more"),
  POSITIVE("more than 0"),
  /** The position of a level, as is the next. */
  ORDERED("one of its categories"),
  NOMINAL("one of its categories"),
  /** In the index's own units, with a left and a right limit. */
  LIMITED("consistent with its limits"),
  /** Of the rows of a unit and period, one has it. */
  CHOICE("0 or 1"),
  DURATION("more than 0 and later than any entry, with an event of 0 or 1"),
  /** Whatever the density itself allows. */
  FINITE_DENSITY("such that the log density is finite at eta = 0 and the parameters' starts");

  private final String description;

  Support(String description) {
    this.description = description;
  }

  public String description() {
    return description;
  }

  public Real contains(Real y) {
    return switch (this) {
      case BINARY, CHOICE -> y.times(y.not()).equalTo(0);
      case SHARE -> y.times(y.not()).less(Real.ZERO).not();
      case NON_NEGATIVE -> y.less(Real.ZERO).not();
      case COUNT -> y.abs().apply(Primitive.FLOOR).equalTo(y);
      case POSITIVE, DURATION -> Real.ZERO.less(y);
      default -> Real.ONE;
    };
  }

  /** Tells whether the outcome starts at zero and can be zero. */
  public boolean endsAtZero() {
    return isBounded() || this == NON_NEGATIVE || this == COUNT;
  }

  public boolean isBounded() {
    return this == BINARY || this == SHARE;
  }

  public boolean isCategorical() {
    return this == ORDERED || this == NOMINAL;
  }

  /** Tells whether the index is in the outcome's units. */
  public boolean isLocation() {
    return this == REAL || this == LIMITED;
  }
}
