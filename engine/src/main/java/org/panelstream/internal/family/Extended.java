package org.panelstream.internal.family;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Parameter;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.density.RowInput;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Options;

/** A family with a further equation, which is as its base unless it says otherwise. */
interface Extended extends FamilyDescriptor {

  FamilyDescriptor base();

  /** Returns the option that extends the base, or null if the formula does. */
  @Nullable Option<?> option();

  /** Returns the base's variables: all but the further index. */
  default Row inner(Row row) {
    return row.withArguments(
        Stream.concat(Stream.of(row.index()), row.arguments().stream().skip(2)).toList());
  }

  @Override
  default String name() {
    return base().name();
  }

  @Override
  default String label() {
    Option<?> option = option();
    return name() + " with " + (option == null ? "instruments" : option.name());
  }

  @Override
  default String help() {
    return base().help();
  }

  @Override
  default Support support() {
    return base().support();
  }

  @Override
  default Example example() {
    return base().example();
  }

  @Override
  default List<Option<?>> options() {
    return Stream.<Option<?>>concat(base().options().stream(), Stream.ofNullable(option()))
        .toList();
  }

  @Override
  default List<RowInput> inputs(Options options, Expression outcome) {
    return base().inputs(options, outcome);
  }

  @Override
  default List<String> equations(List<String> categories) {
    return List.of("", requireNonNull(option()).name() + "/");
  }

  @Override
  default List<Parameter> parameters(int categories) {
    return base().parameters(categories);
  }

  @Override
  default double[] start(double mean, double variance, int categories) {
    return base().start(mean, variance, categories);
  }

  @Override
  default @Nullable Real mean(Row row) {
    return base().mean(inner(row));
  }

  @Override
  default Real admits(Row row) {
    return base().admits(row);
  }

  @Override
  default Real side(Row row) {
    return base().side(row);
  }

  /**
   * A fixed effect in one equation would leave the other's to be taken for the correlation, or for
   * the excess zeros.
   */
  @Override
  default int unitEffects(int equations) {
    return 0;
  }
}
