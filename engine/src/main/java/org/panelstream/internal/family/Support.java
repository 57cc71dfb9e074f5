package org.panelstream.internal.family;

/** The values that an outcome may take. */
public enum Support {
  REAL("a number"),
  BINARY("0 or 1"),
  NON_NEGATIVE("0 or more");

  private final String description;

  Support(String description) {
    this.description = description;
  }

  public String description() {
    return description;
  }

  public boolean contains(double y) {
    return this == REAL || (this == BINARY ? y * (1 - y) == 0 : y >= 0);
  }

  /**
   * Tells whether outcomes with this sum leave an intercept of their own a finite optimum. If all
   * lie at one end of the range, it runs off to infinity.
   */
  public boolean identifiesEffect(double sum, double count) {
    return this == REAL || (sum > 0 && (this != BINARY || sum < count));
  }
}
