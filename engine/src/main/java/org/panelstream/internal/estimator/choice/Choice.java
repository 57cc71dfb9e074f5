package org.panelstream.internal.estimator.choice;

import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Joint;
import org.panelstream.internal.density.Parameter;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.model.ChoiceRows;
import org.panelstream.internal.option.Option;

/**
 * McFadden's logit. Indices are measured from that of the alternative taken, so its chance is
 * 1/Σexp η. With nests it is E^(λ − 1)/ΣEₙ^λₙ, where Eₙ = Σexp(η/λₙ) over nest n.
 *
 * @param nests each is an input that is 1 in its rows
 * @param free those with several alternatives, and so a λ other than 1
 */
public record Choice(List<String> nests, List<String> free) implements FamilyDescriptor, Joint {
  static final Option<Expression> ALTERNATIVES =
      Option.of(
          ChoiceRows.ALTERNATIVES,
          "COL",
          "The column that names each row's alternative.",
          Expression.Column::new);
  static final Option<Expression> OCCASION =
      Option.of(
          ChoiceRows.OCCASION,
          "COL",
          "The column that tells a unit's choices apart (default: the time).",
          Expression.Column::new);

  public Choice() {
    this(List.of(), List.of());
  }

  static String input(String nest) {
    return "nest " + nest;
  }

  @Override
  public String help() {
    return "A choice among alternatives, with a row for each: conditional logit.";
  }

  @Override
  public Support support() {
    return Support.CHOICE;
  }

  @Override
  public List<Option<?>> options() {
    return List.of(ALTERNATIVES, OCCASION);
  }

  @Override
  public Set<Trait> traits() {
    return Set.of(Trait.OWN_METHODS);
  }

  /** A row has no density of its own. */
  @Override
  public Real logDensity(Row row) {
    return Real.ZERO;
  }

  @Override
  public @Nullable Real mean(Row row) {
    return null;
  }

  @Override
  public List<Parameter> parameters(int categories) {
    return free.stream()
        .map(nest -> new Parameter("lambda(" + nest + ")", Parameter.Kind.PLAIN))
        .toList();
  }

  @Override
  public double[] start(double mean, double variance, int categories) {
    return IntStream.rangeClosed(0, free.size()).mapToDouble(j -> Math.min(j, 1)).toArray();
  }

  @Override
  public Joint joint() {
    return this;
  }

  @Override
  public Scope scope() {
    return Scope.CHOICE;
  }

  /** For each nest: E, λ, and whether it has the alternative taken. */
  @Override
  public List<Real> summands(Row row, Real first) {
    return nests.isEmpty()
        ? List.of(row.index().exp())
        : nests.stream()
            .flatMap(
                nest -> {
                  Real member = row.input(input(nest));
                  Real lambda = free.contains(nest) ? row.further(free.indexOf(nest)) : Real.ONE;
                  return Stream.of(
                      member.select(row.index().over(lambda).exp(), Real.ZERO),
                      first.times(lambda),
                      first.times(member));
                })
            .toList();
  }

  @Override
  public Real log(List<Real> sums) {
    Real taken = Real.ZERO;
    Real total = nests.isEmpty() ? sums.get(0) : Real.ZERO;
    for (int n = 0; n < nests.size(); n++) {
      Real inclusive = sums.get(3 * n).log();
      Real lambda = sums.get(3 * n + 1);
      taken = taken.plus(sums.get(3 * n + 2).select(lambda.plus(-1).times(inclusive), Real.ZERO));
      total = total.plus(sums.get(3 * n).select(lambda.times(inclusive).exp(), Real.ZERO));
    }
    return taken.minus(total.log());
  }

  /** Its outcome is an alternative's utility, of which a method's example takes the highest. */
  @Override
  public Example example() {
    return new Example(
        List.of("alternatives=alt", "occasion=set"),
        (index, random) -> index - Math.log(random.nextExponential()));
  }
}
