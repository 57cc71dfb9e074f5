package org.panelstream.internal.estimator.serial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.panelstream.testing.Simulated.assertCalibrated;
import static org.panelstream.testing.Simulated.panel;
import static org.panelstream.testing.Simulated.row;

import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import org.junit.jupiter.api.Test;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.testing.Fits;

class SerialLikelihoodsTest {
  private static IntFunction<Map<String, Object>> persistent(RandomGenerator random) {
    double effect = random.nextGaussian();
    double[] last = {2 * effect + random.nextGaussian(), random.nextGaussian()};
    int length = 3 + random.nextInt(3);
    return t -> {
      double x = random.nextGaussian();
      last[0] = 0.5 * last[0] + 0.5 * x + effect + random.nextGaussian();
      last[1] = 0.6 * last[1] + 0.8 * random.nextGaussian();
      return t >= length ? null : row("x", x, "y", last[0], "b", 0.5 * x + last[1] > 0);
    };
  }

  @Test
  void multivariateProbitHasRightErrorsOnAnUnbalancedPanel() {
    assertCalibrated(
        20,
        "b ~ x",
        "family=probit method=multivariate draws=64 vcov=iid",
        400,
        4,
        SerialLikelihoodsTest::persistent,
        Map.of("x", 0.5, "cor(0,1)", 0.6, "cor(1,3)", 0.36));
  }

  @Test
  void bhargavaAndSarganHaveRightErrorsOnAnUnbalancedPanel() {
    assertCalibrated(
        50,
        "y ~ lag(y,1) + x",
        "method=bhargava-sargan vcov=iid",
        500,
        5,
        SerialLikelihoodsTest::persistent,
        Map.of("x", 0.5, "lag(y,1)", 0.5, "sigma_error", 1.0));
  }

  @Test
  void aUnitCountsUntilItsFirstGap() {
    List<Map<String, Object>> rows = panel(1, 200, 5, SerialLikelihoodsTest::persistent);
    Model model = Fits.model("y ~ lag(y,1) + x + factor(t)", "method=bhargava-sargan");
    Predicate<Map<String, Object>> early = row -> (Integer) row.get("id") < 50;
    Estimate gapped =
        Fits.fit(
            model,
            rows.stream().filter(early.and(row -> row.get("t").equals(2)).negate()).toList());
    Estimate cut =
        Fits.fit(
            model,
            rows.stream().filter(early.and(row -> (Integer) row.get("t") >= 2).negate()).toList());
    assertThat(gapped.coefficient("x").estimate())
        .isCloseTo(cut.coefficient("x").estimate(), within(1e-8));
    assertThat(gapped.dropped().rowsMissing()).isGreaterThan(cut.dropped().rowsMissing());
  }
}
