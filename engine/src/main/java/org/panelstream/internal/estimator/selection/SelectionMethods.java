package org.panelstream.internal.estimator.selection;

import java.util.List;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.model.CommonMethods;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.MethodDescriptor.Rule;
import org.panelstream.internal.model.ModelTest;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Usage;

/** Selection in two steps. By likelihood it is a family like any other. */
public final class SelectionMethods {
  public static final List<MethodDescriptor> ALL =
      List.of(
          inSteps(
                  CommonMethods.pooled()
                      .when(
                          "selection in two steps",
                          model -> model.options().has(CommonOptions.STEPS)))
              .covariances(Vcov.IID)
              .build(Cost.PASSES, model -> new SelectionSteps(model, false)),
          inSteps(CommonMethods.correlated().when("selection", model -> true))
              .groups(model -> List.of(model.time()))
              .build(Cost.PASSES, model -> new SelectionSteps(model, true)));

  private SelectionMethods() {}

  private static MethodDescriptor.Builder inSteps(MethodDescriptor.Builder method) {
    return method
        .families(
            new Rule<>(
                "the linear family with selection",
                density ->
                    density.has(FamilyDescriptor.Trait.SELECTED)
                        && density.support() == Support.REAL))
        .options(CommonOptions.STEPS)
        .without(CommonOptions.OFFSET)
        .attributed()
        .covariances(Vcov.HETERO, Vcov.GROUPS)
        .tests(ModelTest.BREAK)
        .example("y ~ x", "selection=d~x+z", "steps=2")
        .check(
            model -> {
              Usage.refuseIf(
                  model.options().has(CommonOptions.STEPS)
                      && model.get(CommonOptions.STEPS) != CommonOptions.Steps.TWO,
                  "selection takes 2 steps, or none for maximum likelihood");
              Usage.refuseIf(
                  !model.formula().intercept() || !model.formula().further().get(0).intercept(),
                  "selection in two steps needs an intercept in both equations");
            });
  }
}
