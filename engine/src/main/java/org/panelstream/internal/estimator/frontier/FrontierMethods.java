package org.panelstream.internal.estimator.frontier;

import java.util.List;
import java.util.Map;
import org.panelstream.internal.model.CommonMethods;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.MethodDescriptor.Feature;
import org.panelstream.internal.model.ModelTest;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Option;

/** Stochastic frontiers. */
public final class FrontierMethods {
  private static final Option<Boolean> DECAY =
      Option.flag("decay", "Let inefficiency fade or grow at a common rate.");

  public static final List<MethodDescriptor> ALL =
      List.of(
          byLikelihood(CommonMethods.pooled())
              .weighted()
              .covariances(Vcov.HETERO, Vcov.DRISCOLL_KRAAY, Vcov.NEWEY_WEST)
              .simulatedRows(
                  (effect, outcome, random) -> {
                    double x = random.nextGaussian();
                    return Map.of(
                        "x",
                        x,
                        "y",
                        outcome.applyAsDouble(0.5 * x - Math.abs(random.nextGaussian())));
                  })
              .build(Cost.ANCHORED, FrontierEstimator::new),
          byLikelihood(CommonMethods.uncorrelated())
              .options(DECAY)
              .usesLags(model -> model.get(DECAY))
              .completes(
                  model ->
                      model.get(DECAY)
                          ? model.with(
                              model.formula(), ((Frontier) model.family()).decayingUntil(0))
                          : as(model, Frontier.Form.UNIT))
              .exampleEffect(normal -> -Math.abs(normal))
              .build(Cost.ANCHORED, FrontierEstimator::new),
          CommonMethods.fixed()
              .family(new Frontier())
              .weighted()
              .attributed()
              .covariances(Vcov.IID, Vcov.HETERO, Vcov.GROUPS, Vcov.DRISCOLL_KRAAY, Vcov.NEWEY_WEST)
              .tests(ModelTest.BREAK)
              .features(Feature.ABSORBED, Feature.ABSORBED_AS_DUMMIES)
              .completes(model -> as(model, Frontier.Form.FIXED))
              .build(Cost.PASSES, FixedFrontier::new));

  private FrontierMethods() {}

  private static Specification as(Specification model, Frontier.Form form) {
    return model.with(((Frontier) model.family()).as(form));
  }

  private static MethodDescriptor.Builder byLikelihood(MethodDescriptor.Builder method) {
    return method
        .family(new Frontier())
        .options(Frontier.INEFFICIENCY, CommonOptions.TOLERANCE)
        .attributed()
        .covariances(Vcov.IID, Vcov.GROUPS, Vcov.OPG)
        .tests(ModelTest.BREAK)
        .features(Feature.ABSORBED, Feature.ABSORBED_AS_DUMMIES, Feature.RESTRICTIONS);
  }
}
