package org.panelstream.internal.family;

import java.util.Set;
import org.panelstream.internal.calculus.Primitive;

/** Ordered categories with logistic errors. */
public record OrderedLogit() implements OrderedFamily {

  @Override
  public String help() {
    return "Ordered categories, with logistic errors.";
  }

  @Override
  public Primitive law() {
    return Primitive.LOG_LOGISTIC;
  }

  @Override
  public double quantile(double probability) {
    return Math.log(probability / (1 - probability));
  }

  @Override
  public Example example() {
    return new Example(
        (index, random) -> Math.max(-2, Math.min(1, Math.floor(index + Draws.logistic(random)))));
  }

  @Override
  public Set<Trait> traits() {
    return Set.of(Trait.LOGIT_AT_EACH_CUT);
  }
}
