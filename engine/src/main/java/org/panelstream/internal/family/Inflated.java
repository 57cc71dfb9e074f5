package org.panelstream.internal.family;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.calculus.Primitive;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.Extension;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.option.Option;

/**
 * A mixture in which the further index gives the chance of a mass: the log odds of an excess zero
 * or of a spell that never ends, or the probit of taking part in an ordered outcome.
 */
public record Inflated(FamilyDescriptor base) implements Extended {
  static final Option<Formula> ZERO =
      Option.regressors(
          "zero", "The terms of the equation for excess zeros, or for spells that never end.");

  public static final Extension EXTENSION =
      new Extension(
          ZERO,
          family ->
              Stream.of(
                      Zip.class,
                      Hurdle.class,
                      Truncated.class,
                      Negbin.class,
                      OrderedProbit.class,
                      DurationFamily.class)
                  .anyMatch(type -> type.isInstance(family)),
          (model, terms) ->
              new Extension.Parts(
                  of(model.family()), model.formula().and(new Formula.Further("zero/", terms))));

  private static FamilyDescriptor of(FamilyDescriptor base) {
    return base.equations(List.of()).size() > 1
        ? new OwnZeros(base)
        : base instanceof Truncated ? new Cragg(base) : new Inflated(base);
  }

  @Override
  public Option<?> option() {
    return ZERO;
  }

  private Real logShare(Row row, boolean mass) {
    boolean probit = support() == Support.ORDERED;
    return (mass == probit ? row.further(0).negate() : row.further(0))
        .apply(probit ? Primitive.LOG_NORMAL : Primitive.LOG_LOGISTIC);
  }

  /** Returns the log chance of what the mass gives for sure, and the rest with some log chance. */
  private Real either(Row row, Real log) {
    Real mass = logShare(row, true);
    return mass.minus(mass.minus(logShare(row, false)).minus(log).apply(Primitive.LOG_LOGISTIC));
  }

  @Override
  public Real logDensity(Row row) {
    Row own = inner(row);
    if (base instanceof DurationFamily spells) {
      Real survival = spells.logSurvival(own, row.y());
      Real entry = row.input("entry");
      return row.input("event")
          .select(
              logShare(row, false).plus(spells.logHazard(own)).plus(survival),
              either(row, survival))
          .minus(entry.select(either(row, spells.logSurvival(own, entry)), Real.ZERO));
    }
    Real log = base.logDensity(own);
    return row.y().select(logShare(row, false).plus(log), either(row, log));
  }

  /** A spell's is the median of those that end. */
  @Override
  public Real mean(Row row) {
    Real mean = requireNonNull(base.mean(inner(row)));
    return support() == Support.DURATION ? mean : mean.times(logShare(row, false).exp());
  }

  @Override
  public String furtherRunaway() {
    return "the chance of the mass goes to 0 or 1; if the family needs no more of it, leave out zero";
  }

  /** A family that has an equation for zeros anyway, with other regressors in it. */
  public record OwnZeros(FamilyDescriptor base) implements Extended {
    @Override
    public Option<?> option() {
      return ZERO;
    }

    @Override
    public Row inner(Row row) {
      return row;
    }

    @Override
    public Real logDensity(Row row) {
      return base.logDensity(row);
    }

    @Override
    public int unitEffects(int equations) {
      return base.unitEffects(equations) == 1 ? 1 : 0;
    }

    @Override
    public @Nullable String furtherRunaway() {
      return base.furtherRunaway();
    }
  }
}
