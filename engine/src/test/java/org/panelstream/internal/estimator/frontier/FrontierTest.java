package org.panelstream.internal.estimator.frontier;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.panelstream.testing.Simulated.panel;
import static org.panelstream.testing.Simulated.row;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.panelstream.Estimate;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.model.Prediction;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.testing.Fits;
import org.panelstream.testing.RandomPanel;

class FrontierTest {
  private static final List<Map<String, Object>> ROWS =
      panel(
          1,
          200,
          6,
          random -> {
            double lasting = random.nextExponential() / 2;
            return t -> {
              double x = random.nextGaussian();
              return row("x", x, "u", lasting, "y", x - lasting + 0.05 * random.nextGaussian());
            };
          });

  @ParameterizedTest
  @ValueSource(
      strings = {
        "method=re inefficiency=exponential",
        "method=re decay=true",
        "method=fe",
        "method=pooled inefficiency=exponential"
      })
  void eachUnitsEfficiencyIsFound(String options) {
    Map<String, Double> found = new HashMap<>();
    try (Engine engine =
        Fits.engine(Fits.model("y ~ x", "family=frontier " + options), BackendChoice.SIMD, 2)) {
      engine.submit(RandomPanel.batch(RandomPanel.upserts(ROWS)));
      double mean =
          engine.refresh(Goal.FINAL).get(0).fit().get(Estimate.FitStatistic.MEAN_EFFICIENCY);
      engine.predict(
          "m",
          true,
          new Prediction() {
            @Override
            public void effects(String unit, long rows, double[] effects) {
              found.put(unit, effects[0]);
            }
          });
      assertThat(found.values().stream().mapToDouble(Double::doubleValue).average().orElseThrow())
          .isCloseTo(mean, within(1e-10));
    }
    assertThat(ROWS)
        .allSatisfy(
            row ->
                assertThat(found.get(row.get("id").toString()))
                    .isCloseTo(Math.exp(-(Double) row.get("u")), within(0.1)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"pooled", "re"})
  void theWrongSkewIsSaid(String method) {
    Estimate estimate =
        Fits.fit(Fits.model("y ~ x", "family=frontier cost=true method=" + method), ROWS);
    assertThat(estimate.status()).isEqualTo(Estimate.Status.CONVERGED);
    assertThat(estimate.warnings()).anyMatch(warning -> warning.contains("skewed the wrong way"));
  }
}
