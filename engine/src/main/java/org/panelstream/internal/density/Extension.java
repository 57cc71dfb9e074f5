package org.panelstream.internal.density;

import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Options;
import org.panelstream.internal.option.Usage;

/**
 * A further equation that some families can have.
 *
 * @param option what asks for it, or null if instruments in the formula do
 */
public record Extension(
    @Nullable Option<Formula> option, Predicate<FamilyDescriptor> takes, Rewriting rewriting) {

  /** A family and a formula. */
  public record Parts(FamilyDescriptor family, Formula formula) {}

  /** Adds an equation to a model, or refuses it. */
  public interface Rewriting {
    /** Takes the option's value, or the formula itself if there is no option. */
    Parts apply(Parts model, Formula equation);
  }

  /** Returns the model with the equation, if that is asked for and can be had. */
  public Parts extend(Parts model, Options options) {
    List<Formula> given =
        option != null
            ? options.all(option)
            : model.formula.hasInstruments() ? List.of(model.formula) : List.of();
    if (given.isEmpty() || !takes.test(model.family)) {
      return model;
    }
    Usage.refuseIf(
        given.size() > 1, "family " + model.family.name() + " takes one further equation");
    Usage.refuseIf(
        option != null && given.get(0).hasInstruments(),
        "under family " + model.family.name() + " a further equation takes no instruments");
    return rewriting.apply(model, given.get(0));
  }
}
