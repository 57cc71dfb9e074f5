package org.panelstream.internal.family;

import java.util.List;
import java.util.Set;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.Extension;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.option.Option;

/** A latent variable whose error has the scale exp(w′γ). */
public record Scaled(FamilyDescriptor base) implements Extended {
  private static final Option<Formula> SCALE =
      Option.regressors("scale", "The terms of the log of the error's scale.");

  public static final Extension EXTENSION =
      new Extension(
          SCALE,
          family ->
              family instanceof Probit
                  || family instanceof Logit
                  || family instanceof Tobit
                  || family instanceof OrderedFamily,
          (model, terms) ->
              new Extension.Parts(
                  new Scaled(model.family()),
                  model.formula().and(new Formula.Further("scale/", terms, false))));

  @Override
  public Option<?> option() {
    return SCALE;
  }

  @Override
  public Row inner(Row row) {
    Real log = row.further(0);
    return row.withArguments(
        support().isLocation()
            ? List.of(row.index(), row.further(1).plus(log))
            : Extended.super.inner(row).arguments().stream()
                .map(argument -> argument.times(log.negate().exp()))
                .toList());
  }

  @Override
  public Real logDensity(Row row) {
    return base.logDensity(inner(row));
  }

  @Override
  public int unitEffects(int equations) {
    return 1;
  }

  @Override
  public Set<Trait> traits() {
    return support().isLocation() ? base.traits() : Set.of();
  }
}
