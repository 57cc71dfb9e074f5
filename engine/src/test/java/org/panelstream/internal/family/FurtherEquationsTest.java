package org.panelstream.internal.family;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.panelstream.testing.Simulated.assertCalibrated;
import static org.panelstream.testing.Simulated.panel;
import static org.panelstream.testing.Simulated.row;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;
import org.apache.commons.statistics.distribution.NormalDistribution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.panelstream.Estimate;
import org.panelstream.testing.Fits;
import org.panelstream.testing.Simulated;

class FurtherEquationsTest {
  /** The errors have a correlation of 0.6, and so have any unit effects. */
  private static Simulated.Law selected(double effects) {
    return random -> {
      double a = effects * random.nextGaussian();
      double b = 0.6 * a + 0.8 * effects * random.nextGaussian();
      return t -> {
        double x = random.nextGaussian();
        double z = random.nextGaussian();
        double e = random.nextGaussian();
        boolean d = 0.3 + 0.5 * x + z + b + 0.6 * e + 0.8 * random.nextGaussian() > 0;
        double y = 0.5 * x + a + e;
        double spell =
            Math.exp(0.5 * x)
                * Math.pow(-Math.log(NormalDistribution.of(0, 1).survivalProbability(e)), 0.7);
        return row(
            "x",
            x,
            "z",
            z,
            "d",
            d,
            "said",
            d ? "yes" : "no",
            "y",
            d ? y : null,
            "all",
            y,
            "spell",
            d ? Math.min(2, spell) : null,
            "ended",
            d ? spell < 2 : null);
      };
    };
  }

  private static final List<Map<String, Object>> ROWS = panel(1, 300, 4, selected(0));

  private static Estimate fit(String formula, String options) {
    return Fits.fit(Fits.model(formula, options), ROWS);
  }

  @Test
  void selectionWithRandomEffectsRecoversBothCorrelations() {
    assertCalibrated(
        12,
        "y ~ x",
        "selection=d~x+z method=re draws=40",
        300,
        5,
        selected(1),
        Map.of(
            "x",
            0.5,
            "selection/z",
            1.0,
            "rho",
            0.6,
            "sd((Intercept))",
            1.0,
            "cor((Intercept),selection/(Intercept))",
            0.6));
  }

  @Test
  void aSelectedDurationIsRecovered() {
    assertCalibrated(
        30,
        "spell ~ x",
        "family=weibull event=ended selection=d~x+z method=pooled",
        400,
        3,
        selected(0),
        Map.of("x", 0.5, "rho", 0.6, "sigma", 0.7));
  }

  @Test
  void twoStepsHaveRightClusteredErrors() {
    assertCalibrated(
        100,
        "y ~ x",
        "selection=d~x+z method=pooled steps=2",
        300,
        4,
        selected(1),
        Map.of("x", 0.5, "mills", 0.6 * Math.sqrt(2)));
  }

  @Test
  void wooldridgesFormServesAttritionBesideCorrelatedEffects() {
    assertCalibrated(
        100,
        "y ~ x",
        "selection=d~x+z method=cre",
        500,
        3,
        random -> {
          double[] x = random.doubles(3, -2, 2).toArray();
          double mean = Arrays.stream(x).sum() / 3;
          return t -> {
            double z = random.nextGaussian();
            double e = random.nextGaussian();
            boolean d = t == 0 || 0.5 * x[t] + mean + z + 0.8 * e + 0.6 * random.nextGaussian() > 0;
            return row("x", x[t], "z", z, "d", d, "y", d ? 0.5 * x[t] + mean + e : null);
          };
        },
        Map.of("x", 0.5, "mean(x)", 1.0, "mills::2", 0.8));
  }

  @Test
  void aSelectedLognormalIsHeckmansModelOfItsLogarithm() {
    Estimate spells = fit("exp(y) ~ x", "family=lognormal selection=d~x+z method=pooled");
    Estimate logs = fit("y ~ x", "selection=said~x+z method=pooled");
    for (String term : List.of("x", "selection/z", "rho", "sigma")) {
      assertThat(spells.coefficient(term).estimate())
          .isCloseTo(logs.coefficient(term).estimate(), within(1e-7));
      assertThat(spells.coefficient(term).stdError())
          .isCloseTo(logs.coefficient(term).stdError(), within(1e-7));
    }
  }

  @Test
  void anEffectRunsThroughEveryEquationThatTheMeanHas() {
    Estimate scaled = fit("d ~ x + z", "family=probit scale=x method=pooled effects=true");
    ToDoubleFunction<String> value = term -> scaled.coefficient(term).estimate();
    DoubleUnaryOperator chance =
        shift ->
            ROWS.stream()
                .mapToDouble(
                    row -> {
                      double x = (Double) row.get("x") + shift;
                      return NormalDistribution.of(0, 1)
                          .cumulativeProbability(
                              (value.applyAsDouble("(Intercept)")
                                      + value.applyAsDouble("x") * x
                                      + value.applyAsDouble("z") * (Double) row.get("z"))
                                  / Math.exp(value.applyAsDouble("scale/x") * x));
                    })
                .average()
                .orElseThrow();
    assertThat(scaled.effects().get(0).estimate())
        .isCloseTo((chance.applyAsDouble(1e-5) - chance.applyAsDouble(-1e-5)) / 2e-5, within(1e-8));
    Estimate heckman = fit("y ~ x", "selection=d~x+z method=pooled effects=true");
    assertThat(heckman.effects())
        .singleElement()
        .satisfies(
            effect ->
                assertThat(effect.stdError())
                    .isCloseTo(heckman.coefficient("x").stdError(), within(1e-12)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
      y ~ x;           selection=d~x method=pooled;                      no excluded variable
      y ~ x;           selection=d~x method=pooled steps=2;              no excluded variable
      y ~ x;           selection=d~x+z+I(2*z) method=pooled;             selection/I(2*z)
      y ~ x + d;       selection=d~x+z method=pooled;                    flat in d
      y ~ x + d;       selection=d~x+z method=pooled steps=2;            in the selected rows: d
      y ~ x;           selection=d~z+I(d>0) method=pooled steps=2;       predict it perfectly
      d ~ x;           family=probit equation=I(d>0)~z method=pooled;    runs to 1
      all ~ x + d;     assignment=d~x method=pooled;                     no excluded variable
      """)
  void whatIsNotIdentifiedIsSaid(String formula, String options, String said) {
    Estimate estimate = fit(formula, options);
    assertThat(estimate.reason() + estimate.warnings()).contains(said);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
      y ~ x;           selection=d~z;                                           family linear with selection takes the methods
      y ~ x;           selection=d~z|t method=pooled;                           write factor(...) terms
      y ~ x;           assignment=d~z method=pooled;                            must be among the regressors
      d ~ x;           family=probit scale=x selection=b~z method=pooled;       takes no scale as well
      d ~ x;           family=poisson zero=x;                                   it is for family
      d ~ b;           family=probit equation=b~d method=pooled;                a regressor of the other
      d ~ 1 | x + w ~ z + n; family=probit method=pooled;                       one endogenous regressor
      """)
  void whatMakesNoSenseIsRefused(String formula, String options, String reason) {
    Fits.assertRefused(formula, options, reason);
  }
}
