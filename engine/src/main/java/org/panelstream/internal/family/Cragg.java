package org.panelstream.internal.family;

import static java.util.Objects.requireNonNull;

import org.panelstream.internal.calculus.NormalLaws;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.option.Option;

/**
 * Cragg's (1971) two parts: a probit of exceeding the lower limit, and a truncated normal beyond
 * it.
 */
public record Cragg(FamilyDescriptor base) implements Extended {

  @Override
  public Option<?> option() {
    return Inflated.ZERO;
  }

  @Override
  public Real logDensity(Row row) {
    Real beyond = row.input("left").less(row.y());
    return NormalLaws.logCdf(beyond.select(row.further(0), row.further(0).negate()))
        .plus(beyond.select(base.logDensity(inner(row)), Real.ZERO));
  }

  @Override
  public Real admits(Row row) {
    return base.admits(row).plus(row.y().equalTo(row.input("left")));
  }

  @Override
  public Real mean(Row row) {
    Real left = row.input("left");
    return left.plus(
        NormalLaws.logCdf(row.further(0))
            .exp()
            .times(requireNonNull(base.mean(inner(row))).minus(left)));
  }
}
