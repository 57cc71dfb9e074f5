package org.panelstream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.panelstream.testing.Fits;
import org.panelstream.testing.RandomPanel;

/** Identities between families, their limits, and what they refuse. */
class FamiliesTest {
  private static final List<Map<String, Object>> ROWS = RandomPanel.rows(21, 150, 6);

  private static Estimate fit(String formula, String options) {
    return Fits.fit(Fits.model(formula, options), ROWS);
  }

  private static void assertScaled(
      Estimate actual, double factor, Estimate expected, String... terms) {
    assertThat(actual.status()).as(actual.reason()).isEqualTo(Estimate.Status.CONVERGED);
    for (String term : terms) {
      Estimate.Coefficient wanted = expected.coefficient(term);
      assertThat(actual.coefficient(term).estimate() / factor)
          .as(term)
          .isCloseTo(wanted.estimate(), within(1e-6 * wanted.stdError()));
      assertThat(actual.coefficient(term).stdError() / factor)
          .as(term)
          .isCloseTo(wanted.stdError(), withinPercentage(1e-3));
    }
  }

  @Test
  void atTwoPeriodsFixedEffectsLogitIsTwiceConditionalLogit() {
    List<Map<String, Object>> rows = RandomPanel.rows(22, 600, 2);

    assertScaled(
        Fits.fit(Fits.model("b ~ x + z", "family=logit"), rows),
        2,
        Fits.fit(Fits.model("b ~ x + z", "family=logit method=conditional"), rows),
        "x",
        "z");
  }

  @Test
  void conditionalLogitOnFiveHundredPeriodsEqualsTheWholeRecursionInLogarithms() {
    Random random = new Random(5);
    double[][] x = new double[6][];
    int[][] y = new int[6][500];
    List<Map<String, Object>> rows = new ArrayList<>();
    for (int unit = 0; unit < x.length; unit++) {
      x[unit] = random.doubles(500, 995, 1005).toArray();
      for (int t = 0; t < 500; t++) {
        y[unit][t] =
            random.nextDouble() < 1 / (1 + Math.exp(1000 - x[unit][t] + 3 * unit - 8)) ? 1 : 0;
        rows.add(Map.of("id", unit, "t", t, "x", x[unit][t], "b", y[unit][t]));
      }
    }
    DoubleUnaryOperator likelihood =
        slope ->
            IntStream.range(0, x.length)
                .mapToDouble(unit -> conditional(x[unit], y[unit], slope))
                .sum();
    Estimate estimate =
        Fits.fit(Fits.model("b ~ x", "family=logit method=conditional vcov=iid"), rows);
    Estimate.Coefficient slope = estimate.coefficient("x");
    double peak = likelihood.applyAsDouble(slope.estimate());

    assertThat(estimate.fit().get(Estimate.FitStatistic.LOG_LIKELIHOOD))
        .isCloseTo(peak, within(1e-8));
    for (double step : new double[] {-0.01, 0.01}) {
      assertThat(peak - likelihood.applyAsDouble(slope.estimate() + step * slope.stdError()))
          .isCloseTo(step * step / 2, withinPercentage(0.1));
    }
  }

  private static double conditional(double[] x, int[] y, double slope) {
    double[] sums = new double[Arrays.stream(y).sum() + 1];
    Arrays.fill(sums, 1, sums.length, -1e300);
    double own = 0;
    for (int t = 0; t < x.length; t++) {
      double index = slope * (x[t] - 1000);
      own += y[t] * index;
      for (int s = sums.length - 1; s > 0; s--) {
        double with = sums[s - 1] + index;
        sums[s] = Math.max(sums[s], with) + Math.log1p(Math.exp(-Math.abs(sums[s] - with)));
      }
    }
    return own - sums[sums.length - 1];
  }

  @ParameterizedTest
  @CsvSource({"tobit, pooled", "tobit, fe", "tobit, re", "truncated, pooled"})
  void anOutcomesUnitsDoNotMatter(String family, String method) {
    String options = "family=" + family + " method=" + method + " left=";
    Estimate plain = fit("y ~ x + z", options + "-1");

    assertScaled(
        fit("I(y * 1e9 + 1e12) ~ x + z", options + "999e9"), 1e9, plain, "x", "z", "sigma");
    assertScaled(fit("I(y / 1e9) ~ x + z", options + "-1e-9"), 1e-9, plain, "x", "z", "sigma");
  }

  @ParameterizedTest
  @CsvSource({"weibull, fe", "weibull, re", "loglogistic, fe", "lognormal, re"})
  void aPowerOfADurationScalesItsEstimates(String family, String method) {
    String options = "event=ended family=" + family + " method=" + method;
    Estimate plain = fit("spell ~ x + z", options);

    assertScaled(fit("I(1e6 * spell^0.02) ~ x + z", options), 0.02, plain, "x", "sigma");
    assertScaled(fit("I(spell^10) ~ x + z", options), 10, plain, "x", "sigma");
  }

  @ParameterizedTest
  @CsvSource({
    "gamma, fe",
    "gamma, re",
    "inverse-gaussian, fe",
    "gompertz, pooled",
    "gompertz, re",
    "exponential, fe"
  })
  void aPositiveOutcomesUnitsDoNotMatter(String family, String method) {
    String options = "family=" + family + " method=" + method;
    Estimate plain = fit("spell ~ x + z", options);

    assertScaled(fit("I(1e9 * spell) ~ x + z", options), 1, plain, "x", "z");
    assertScaled(fit("I(spell / 1e9) ~ x + z", options), 1, plain, "x", "z");
  }

  @ParameterizedTest
  @CsvSource({"ordered-logit, logit, fe", "ordered-probit, probit, re"})
  void twoOrderedCategoriesAreABinaryModel(String ordered, String binary, String method) {
    assertScaled(
        fit("b ~ x + level", "method=" + method + " family=" + ordered),
        1,
        fit("b ~ x + level", "method=" + method + " family=" + binary),
        "x",
        "level");
  }

  @Test
  void aNegativeBinomialOfHugeCountsIsAGamma() {
    Estimate counts = fit("I(1e14 * spell) ~ x", "family=negbin");
    Estimate amounts = fit("I(1e14 * spell) ~ x", "family=gamma");

    assertScaled(counts, 1, amounts, "x");
    assertThat(counts.fit().get(Estimate.FitStatistic.LOG_LIKELIHOOD))
        .isCloseTo(amounts.fit().get(Estimate.FitStatistic.LOG_LIKELIHOOD), within(1e-6));
  }

  @Test
  void withoutOverdispersionNegativeBinomialIsPoisson() {
    Estimate estimate = fit("grade ~ x + z", "family=negbin method=pooled");

    assertScaled(estimate, 1, fit("grade ~ x + z", "family=poisson method=pooled"), "x", "z");
    assertThat(estimate.warnings()).anyMatch(warning -> warning.contains("theta is infinite"));
  }

  @Test
  void aCategoryWithNoCompleteRowIsLeftOut() {
    List<Map<String, Object>> rows = new ArrayList<>(ROWS);
    rows.add(Map.of("id", "odd", "t", 1, "grade", 2.5));

    assertScaled(
        Fits.fit(Fits.model("grade ~ x", "family=ordered-logit method=pooled"), rows),
        1,
        fit("grade ~ x", "family=ordered-logit method=pooled"),
        "x",
        "cut1",
        "cut3");
  }

  @Test
  void aTruncatedModelCountsTheRowsBeyondItsLimits() {
    Estimate estimate = fit("y ~ x", "family=truncated method=pooled left=-1");

    assertThat(estimate.dropped().rowsInvalid())
        .isPositive()
        .isEqualTo(ROWS.stream().filter(row -> (Double) row.get("y") <= -1).count());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "y ~ x; family=gamma; must be more than 0",
        "spell ~ x; family=weibull event=grade; with event",
        "spell ~ x; family=weibull event=sector; sector is text",
        "spell ~ x; family=zip method=pooled; a whole number",
        "y ~ x; family=interval right=x; consistent with its limits",
        "y ~ x; family=ordered-logit; from 2 to 50 values",
        "grade ~ x; family=zip method=pooled; no more zeros than a count would",
        "spell ~ x; family=weibull method=pooled event=0; no maximum",
        "y ~ x; family=tobit method=pooled left=100; not identified"
      })
  void dataThatAFamilyCannotFitIsExplained(String formula, String options, String reason) {
    assertThat(fit(formula, options).reason()).contains(reason);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "n ~ x; family=hurdle effects=true; does not take the option effects",
        "b ~ x; family=probit method=conditional; takes the methods",
        "b ~ lag(b,2); family=logit method=conditional; enter only as lag(b,1)",
        "b ~ x; family=logit left=0; left has no effect",
        "y ~ x; family=interval; the upper end as --right",
        "n ~ x; family=negbin method=re mixing=gamma; only for family poisson",
        "y ~ x; vcov=opg; does not take vcov opg"
      })
  void whatMakesNoSenseIsRefusedWithTheReason(String formula, String options, String reason) {
    assertThatThrownBy(() -> fit(formula, options))
        .isInstanceOf(PanelException.class)
        .hasMessageContaining(reason);
  }
}
