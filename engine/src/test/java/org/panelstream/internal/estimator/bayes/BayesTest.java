package org.panelstream.internal.estimator.bayes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.panelstream.testing.Simulated.assertCalibrated;
import static org.panelstream.testing.Simulated.panel;
import static org.panelstream.testing.Simulated.row;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.testing.Fits;
import org.panelstream.testing.RandomPanel;

class BayesTest {
  private static final String OPTIONS =
      "method=bayes random=1,x correlated=true draws=800 chains=2";

  private static IntFunction<Map<String, Object>> slopes(RandomGenerator random) {
    double first = random.nextGaussian();
    double slope = 0.5 + 0.8 * (0.6 * first + 0.8 * random.nextGaussian());
    return t -> {
      double x = random.nextGaussian();
      return row("x", x, "b", first + slope * x + random.nextGaussian() > 0);
    };
  }

  @Test
  void thePosteriorOfCorrelatedCoefficientsIsCalibrated() {
    assertCalibrated(
        10,
        "b ~ x",
        OPTIONS + " family=probit",
        200,
        8,
        BayesTest::slopes,
        Map.of("x", 0.5, "sd(x)", 0.8, "cor((Intercept),x)", 0.6));
  }

  @Test
  void aRefreshStartsFromTheLastPosterior() {
    List<Map<String, Object>> rows = panel(1, 200, 8, BayesTest::slopes);
    Model model = Fits.model("b ~ x", OPTIONS + " family=logit");
    try (Engine engine = Fits.engine(model, BackendChoice.SIMD, 2)) {
      engine.submit(RandomPanel.batch(RandomPanel.upserts(rows.subList(0, 1500))));
      engine.refresh(Goal.CURRENT);
      long passes = engine.passes();
      engine.submit(RandomPanel.batch(RandomPanel.upserts(rows.subList(1500, 1600))));
      Estimate warm = engine.refresh(Goal.CURRENT).get(0);
      Estimate.Coefficient fresh = Fits.fit(model, rows).coefficient("x");
      assertThat(warm.status()).isEqualTo(Estimate.Status.INCREMENTAL);
      assertThat(engine.passes() - passes).isEqualTo(1);
      assertThat(warm.coefficient("x").estimate())
          .isCloseTo(fresh.estimate(), within(warm.errorBound() * fresh.stdError()));
    }
  }

  @Test
  void chainsThatDisagreeOrStickAreFoundOut() {
    Random random = new Random(1);
    Supplier<double[]> noise =
        () -> DoubleStream.generate(random::nextGaussian).limit(4000).toArray();
    double[] sticky = noise.get();
    IntStream.range(1, sticky.length).forEach(t -> sticky[t] += 0.8 * sticky[t - 1]);
    assertThat(ChainMixing.of(List.of(sticky)).effectiveDraws()).isBetween(300.0, 600.0);
    assertThat(ChainMixing.of(List.of(noise.get(), noise.get())).rHat())
        .isCloseTo(1, within(0.005));
    assertThat(
            ChainMixing.of(
                    List.of(
                        noise.get(), Arrays.stream(noise.get()).map(value -> value + 1).toArray()))
                .rHat())
        .isGreaterThan(1.1);
  }
}
