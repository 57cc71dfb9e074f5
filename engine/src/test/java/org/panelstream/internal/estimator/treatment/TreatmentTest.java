package org.panelstream.internal.estimator.treatment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.panelstream.testing.Simulated.assertCalibrated;
import static org.panelstream.testing.Simulated.logistic;
import static org.panelstream.testing.Simulated.panel;
import static org.panelstream.testing.Simulated.row;

import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.testing.Fits;
import org.panelstream.testing.RandomPanel;
import org.panelstream.testing.Simulated;

class TreatmentTest {
  /** The effect is 1 and then 2; a tenth of the outcomes are missing. */
  private static Simulated.Law rollout(double drift) {
    return random -> {
      int cohort = List.of(3, 4, 99).get(random.nextInt(3));
      double effect = random.nextGaussian() + cohort;
      return t ->
          row(
              "d",
              t >= cohort,
              "y",
              random.nextInt(10) == 0
                  ? null
                  : effect
                      + Math.sin(t)
                      + (cohort < 9 ? drift * t : 0)
                      + Math.max(0, t - cohort + 1)
                      + random.nextGaussian());
    };
  }

  @ParameterizedTest
  @ValueSource(strings = {"did", "did controls=not-yet", "did-imputation"})
  void anUnbalancedRolloutIsCalibratedAndTrendsAreTested(String method) {
    Model model = Fits.model("y ~ 1", "treatment=d method=" + method);
    List<Estimate> fits =
        IntStream.range(0, 60)
            .mapToObj(seed -> Fits.fit(model, panel(seed, 200, 6, rollout(0))))
            .toList();
    assertCalibrated(60, fits::get, Map.of("event::0", 1.0, "event::1", 2.0));
    assertThat(fits.stream().filter(fit -> fit.tests().get(0).pValue() < 0.05).count())
        .isLessThan(9);
    assertThat(Fits.fit(model, panel(1, 500, 6, rollout(0.3))).tests().get(0).pValue())
        .isLessThan(0.001);
  }

  @Test
  void aRefreshOfARolloutTakesNoPass() {
    List<Map<String, Object>> rows = panel(1, 600, 6, rollout(0));
    Model model = Fits.model("y ~ 1", "method=did treatment=d intervals=sequential");
    try (Engine engine = Fits.engine(model, BackendChoice.SCALAR, 1)) {
      engine.submit(RandomPanel.batch(RandomPanel.upserts(rows.subList(0, rows.size() - 20))));
      engine.refresh(Goal.CURRENT);
      long passes = engine.passes();
      engine.submit(
          RandomPanel.batch(RandomPanel.upserts(rows.subList(rows.size() - 20, rows.size()))));
      Fits.assertSame(engine.refresh(Goal.CURRENT).get(0), Fits.fit(model, rows), 1e-7);
      assertThat(engine.passes()).isEqualTo(passes);
    }
  }

  @Test
  void simultaneousBandsLieBetweenPointwiseAndBonferroni() {
    Estimate fit =
        Fits.fit(
            Fits.model("y ~ 1", "method=did treatment=d bands=simultaneous"),
            panel(1, 300, 6, rollout(0)));
    assertThat(fit.effects())
        .hasSize(6)
        .allSatisfy(
            one ->
                assertThat((one.confHigh() - one.estimate()) / one.stdError())
                    .isBetween(2.4, 2.64));
  }

  @ParameterizedTest
  @CsvSource({"ate,1", "att,1.2222"})
  void matchingAllowsForItsPropensity(String estimand, double truth) {
    // By quadrature, the treated have a mean x of 0.2222 under these log odds.
    assertCalibrated(
        150,
        "y ~ x + z",
        "method=matching treatment=d estimand=" + estimand,
        600,
        1,
        random ->
            t -> {
              double x = random.nextGaussian();
              double z = random.nextGaussian();
              boolean treated = 0.5 * x - 0.5 * z + logistic(random) > 0;
              return row(
                  "x",
                  x,
                  "z",
                  z,
                  "d",
                  treated,
                  "y",
                  2 * x + 2 * z + (treated ? 1 + x : 0) + random.nextGaussian());
            },
        Map.of(estimand, truth));
  }

  @Test
  void theUnitAtFaultIsNamed() {
    List<Map<String, Object>> rows =
        panel(
            1,
            40,
            4,
            random ->
                t ->
                    row(
                        "x",
                        random.nextGaussian(),
                        "y",
                        random.nextGaussian(),
                        "d",
                        0,
                        "e",
                        random.nextBoolean(),
                        "far",
                        0));
    rows.get(7 * 4 + 1).putAll(row("d", 1, "e", 1, "far", 1));
    assertThat(Fits.fit(Fits.model("y ~ 1", "method=did treatment=d"), rows).reason())
        .endsWith("d switches off in id 7");
    assertThat(Fits.fit(Fits.model("y ~ x + far", "method=ipw treatment=e"), rows).reason())
        .startsWith("no overlap")
        .contains("in id 7");
    assertThat(Fits.fit(Fits.model("y ~ 1", "method=aipw treatment=x"), rows).reason())
        .contains("must be 0 or 1");
  }
}
