package org.panelstream.internal.density;

import java.util.List;

/** One of a family's own parameters. */
public record Parameter(String name, Kind kind) {
  public static final List<Parameter> SIGMA = List.of(new Parameter("sigma", Kind.SCALE));

  /** How the search measures it. */
  public enum Kind {
    PLAIN,
    /** As it is, and it is the intercept of the last equation. */
    INTERCEPT,
    /** By its logarithm. */
    LOG,
    /** By its logarithm, and it is the unit in which the index matters. */
    SCALE,
    /** By s = ±1/√value, so that an infinite value is an ordinary point. */
    INVERSE_SQUARE,
    /** As it is, on the index, from a first cut at zero. */
    CUT,
    /** As it is, for each unit of the outcome. */
    RATE,
    /** By its inverse hyperbolic tangent. */
    CORRELATION,
    /** By its logarithm, and it is the standard deviation of the last equation's error. */
    FURTHER_SCALE
  }
}
