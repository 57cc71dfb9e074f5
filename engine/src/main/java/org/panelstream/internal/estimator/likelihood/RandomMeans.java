package org.panelstream.internal.estimator.likelihood;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;

/** Lets the mean of each random coefficient depend on some terms, by adding their products. */
public final class RandomMeans {
  public static final Option<Formula> OPTION =
      Option.regressors(
          "random-means", "The terms on which the means of the random coefficients depend.");

  private RandomMeans() {}

  public static void requireRandom(Specification model) {
    Usage.refuseIf(
        !model.options().has(Heterogeneity.RANDOM),
        "method "
            + model.method().name()
            + " needs the terms whose coefficients vary, as in --random 1,x");
  }

  public static Specification add(Specification model) {
    Formula shifts = model.options().find(OPTION);
    if (shifts == null) {
      return model;
    }
    List<List<Expression>> products = new ArrayList<>();
    for (String name : model.get(Heterogeneity.RANDOM)) {
      List<Expression> random =
          name.equals("1")
              ? List.of()
              : model.formula().terms().stream()
                  .filter(term -> Formula.label(term).equals(name))
                  .findFirst()
                  .orElseThrow(
                      () ->
                          PanelException.usage(
                              "under random-means, random names whole terms of the formula, which "
                                  + name
                                  + " is not"));
      shifts
          .terms()
          .forEach(shift -> products.add(Stream.concat(random.stream(), shift.stream()).toList()));
    }
    return model.with(model.formula().plus(products));
  }
}
