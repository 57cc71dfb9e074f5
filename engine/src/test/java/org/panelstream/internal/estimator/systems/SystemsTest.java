package org.panelstream.internal.estimator.systems;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.panelstream.testing.Simulated.assertCalibrated;
import static org.panelstream.testing.Simulated.panel;
import static org.panelstream.testing.Simulated.row;

import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.random.RandomGenerator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.panelstream.Estimate;
import org.panelstream.testing.Fits;

class SystemsTest {
  /**
   * Supply and demand on an unbalanced panel, with effects that are correlated between the
   * equations.
   */
  private static IntFunction<Map<String, Object>> market(RandomGenerator random) {
    double a = random.nextGaussian();
    double b = 0.5 * a + random.nextGaussian();
    double level = random.nextGaussian();
    return t -> {
      double x = level + random.nextGaussian();
      double z = random.nextGaussian() - level;
      double e = random.nextGaussian();
      double demand = x + a + e;
      double supply = z + b + 0.7 * e + random.nextGaussian();
      double y = (demand - 0.5 * supply) / 1.25;
      return t > 1 && random.nextDouble() < 0.3
          ? null
          : row(
              "x",
              x,
              "z",
              z,
              "demand",
              demand,
              "supply",
              supply,
              "y",
              y,
              "p",
              0.5 * y + supply,
              "w",
              1 + random.nextDouble());
    };
  }

  private static final List<Map<String, Object>> ROWS = panel(1, 100, 5, SystemsTest::market);

  private static Estimate fit(String formula, String options) {
    return Fits.fit(Fits.model(formula, options), ROWS);
  }

  @ParameterizedTest
  @ValueSource(strings = {"iid", "cluster"})
  void randomEffectsHaveRightErrors(String vcov) {
    assertCalibrated(
        100,
        "demand ~ x",
        "equation=supply~z method=re vcov=" + vcov,
        150,
        5,
        SystemsTest::market,
        Map.of("demand/x", 1.0, "supply/z", 1.0, "supply/(Intercept)", 0.0));
    assertCalibrated(
        100,
        "y ~ x | p ~ z",
        "equation=p~z|y~x method=re vcov=" + vcov,
        150,
        5,
        SystemsTest::market,
        Map.of("y/p", -0.5, "p/y", 0.5, "p/z", 1.0));
  }

  @Test
  void theSameRegressorsInEachEquationGiveLeastSquares() {
    assertThat(
            fit("demand ~ x + z", "equation=supply~x+z weights=w")
                .coefficient("supply/z")
                .estimate())
        .isCloseTo(fit("supply ~ x + z", "weights=w").coefficient("z").estimate(), within(1e-12));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "method=fe",
        "method=pooled vcov=iid",
        "method=fd vcov=hetero",
        "family=tobit left=-1 method=pooled vcov=opg",
        "family=tobit left=-1 method=re"
      })
  void aRestrictionEqualsItsSubstitution(String options) {
    Estimate restricted = fit("y ~ I(x + 1000) + z + w", options + " restrict=I(x+1000)+2*z=1");
    Estimate substituted = fit("y ~ I(z - 2 * (x + 1000)) + w + offset(x + 1000)", options);
    for (String term : List.of("z", "w")) {
      Estimate.Coefficient wanted =
          substituted.coefficient(term.equals("z") ? "I(z-2*(x+1000))" : term);
      assertThat(restricted.coefficient(term).estimate())
          .isCloseTo(wanted.estimate(), within(1e-6 * wanted.stdError()));
      assertThat(restricted.coefficient(term).stdError())
          .isCloseTo(wanted.stdError(), within(1e-6 * wanted.stdError()));
    }
  }

  @Test
  void anyOtherMethodIsMovedToItsRestrictionsAndSaysSo() {
    Estimate moved = fit("y ~ x + z + w", "method=gee restrict=x=-2*z restrict=w=0");
    assertThat(moved.coefficient("x").estimate())
        .isCloseTo(-2 * moved.coefficient("z").estimate(), within(1e-12));
    assertThat(moved.coefficient("w").stdError()).isZero();
    assertThat(moved.coefficient("w").pValue()).isNaN();
    assertThat(moved.warnings()).anyMatch(warning -> warning.contains("minimum distance"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
      y ~ x;          equation=I(1-y)~x;            shares that add up to 1
      y ~ x;          equation=p~y;                 biases a system
      y ~ x | p ~ z;  equation=p~x+z|y~I(2*x);      explain nothing of p/y
      y ~ x + z;      restrict=x*z=1;               is not linear
      y ~ x + z;      restrict=x=1 restrict=2*x=3;  repeats or contradicts
      y ~ x + z;      restrict=zz=1;                did you mean
      """)
  void whatCannotBeHadIsSaid(String formula, String options, String said) {
    Estimate estimate = fit(formula, options);
    assertThat(estimate.reason() + estimate.warnings()).contains(said);
  }
}
