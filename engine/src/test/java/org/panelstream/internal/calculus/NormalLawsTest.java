package org.panelstream.internal.calculus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.apache.commons.statistics.distribution.NormalDistribution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.panelstream.internal.inference.Linearised;

class NormalLawsTest {
  private static final NormalDistribution NORMAL = NormalDistribution.of(0, 1);

  /** Simpson's rule on the conditional chance, whose terms are all positive. */
  private static double integrated(double a, double b, double rho) {
    double sum = 0;
    int steps = 40_000;
    for (int i = 0; i <= steps; i++) {
      double x = a - 12.0 * i / steps;
      sum +=
          (i == 0 || i == steps ? 1 : i % 2 == 1 ? 4 : 2)
              * NORMAL.density(x)
              * NORMAL.cumulativeProbability((b - rho * x) / Math.sqrt(1 - rho * rho));
    }
    return Math.log(sum * 4 / steps);
  }

  @ParameterizedTest
  @ValueSource(doubles = {-0.99, -0.91, -0.89, -0.5, 0, 0.3, 0.89, 0.91, 0.999})
  void theBivariateNormalKeepsItsDigitsInTheTails(double rho) {
    for (double a : new double[] {-7, -2, 0.1, 3}) {
      for (double b : new double[] {-2.5, 0, 2.2}) {
        double expected = integrated(a, b, rho);
        if (expected > -200) {
          assertThat(
                  Linearised.of(
                          at -> List.of(NormalLaws.logBivariate(at.get(0), at.get(1), at.get(2))),
                          new double[] {a, b, rho})
                      .values()[0])
              .as("%s, %s", a, b)
              .isCloseTo(expected, within(1e-7 * (1 + Math.abs(expected))));
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {-30, -4, -0.01, 0.5, 6})
  void theQuantileInvertsTheLogarithmOfTheDistribution(double z) {
    Linearised same =
        Linearised.of(
            at -> List.of(NormalLaws.quantile(NormalLaws.logCdf(at.get(0)))), new double[] {z});
    assertThat(same.values()[0]).isCloseTo(z, within(1e-11));
    assertThat(same.jacobian().get(0)).isCloseTo(1, within(1e-9));
  }
}
