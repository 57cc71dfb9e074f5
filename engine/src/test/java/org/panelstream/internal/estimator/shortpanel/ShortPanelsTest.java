package org.panelstream.internal.estimator.shortpanel;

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
import org.junit.jupiter.params.provider.ValueSource;
import org.panelstream.Estimate;
import org.panelstream.testing.Fits;

class ShortPanelsTest {
  @Test
  void matchedSwitchesAreCalibratedBeyondFourPeriods() {
    assertCalibrated(
        30,
        "y ~ lag(y,1) + x",
        "family=logit method=conditional",
        1000,
        7,
        random -> {
          double effect = random.nextGaussian();
          double[] last = {effect > 0 ? 1 : 0};
          return t -> {
            double x = random.nextInt(2);
            last[0] = effect + 0.8 * last[0] - x + logistic(random) > 0 ? 1 : 0;
            return row("x", x, "y", last[0]);
          };
        },
        Map.of("lag(y,1)", 0.8, "x", -1.0));
  }

  @ParameterizedTest
  @ValueSource(strings = {"tobit", "truncated"})
  void trimmingIsCalibratedUnderAnUpperLimitThatVaries(String family) {
    assertCalibrated(
        50,
        "y ~ x",
        "method=trimmed right=top family=" + family,
        1000,
        3,
        random -> {
          double effect = random.nextGaussian();
          return t -> {
            double x = effect / 2 + random.nextGaussian();
            double top = 1 + 0.3 * t;
            double y = x + effect + 0.5 * logistic(random);
            return y >= top && family.equals("truncated")
                ? null
                : row("x", x, "top", top, "y", Math.min(y, top));
          };
        },
        Map.of("x", 1.0));
  }

  @Test
  void theIntervalsOfMaximumScoreCoverInThreeDimensions() {
    long covered =
        IntStream.range(0, 10)
            .mapToObj(
                seed ->
                    Fits.fit(
                            Fits.model("y ~ a + b + c", "method=maximum-score"),
                            panel(
                                seed,
                                400,
                                2,
                                random -> {
                                  double effect = random.nextGaussian();
                                  return t -> {
                                    double[] x = {
                                      random.nextGaussian(),
                                      random.nextGaussian(),
                                      random.nextGaussian()
                                    };
                                    return row(
                                        "a",
                                        x[0],
                                        "b",
                                        x[1],
                                        "c",
                                        x[2],
                                        "y",
                                        2 * x[0] + 2 * x[1] - x[2] + effect + logistic(random) > 0);
                                  };
                                }))
                        .coefficient("c"))
            .filter(
                one ->
                    one.confLow() < -1.0 / 3
                        && one.confHigh() > -1.0 / 3
                        && one.confHigh() - one.confLow() < 0.7)
            .count();
    assertThat(covered).isGreaterThanOrEqualTo(8);
  }

  /** Honoré and Tamer's design: a dynamic probit with a trend, and normal effects on a grid. */
  private static Estimate bounds(int periods) {
    return Fits.fit(
        Fits.model("y ~ lag(y,1) + t", "family=probit method=bounds"),
        panel(
            1,
            30_000,
            periods,
            random -> {
              double effect = Math.rint(5 * random.nextGaussian()) / 5;
              double[] last = {random.nextInt(2)};
              return t -> {
                last[0] =
                    t == 0
                        ? last[0]
                        : effect + 0.5 * last[0] + 0.2 * (t - 1) + random.nextGaussian() > 0
                            ? 1
                            : 0;
                return row("y", last[0]);
              };
            }));
  }

  @Test
  void boundsHoldTheTruthAndNarrowWithThePeriods() {
    List<Estimate> fits = List.of(bounds(3), bounds(5));
    Map.of("lag(y,1)", 0.5, "t", 0.2)
        .forEach(
            (term, truth) -> {
              fits.forEach(
                  fit ->
                      assertThat(truth)
                          .isBetween(
                              fit.coefficient(term).confLow(), fit.coefficient(term).confHigh()));
              assertThat(
                      fits.stream()
                          .map(
                              fit ->
                                  fit.coefficient(term).confLow()
                                      - fit.coefficient(term).confHigh()))
                  .isSorted()
                  .last()
                  .matches(width -> width > -0.3);
            });
  }

  @Test
  void continuousRegressorsAreRefusedWhereTheyMustMatch() {
    List<Map<String, Object>> rows =
        panel(1, 200, 5, random -> t -> row("x", random.nextGaussian(), "y", random.nextBoolean()));
    assertThat(Fits.fit(Fits.model("y ~ x", "family=logit method=bounds"), rows).reason())
        .contains("discrete terms");
    assertThat(
            Fits.fit(Fits.model("y ~ lag(y,1) + x", "family=logit method=conditional"), rows)
                .reason())
        .contains("--bandwidth");
  }
}
