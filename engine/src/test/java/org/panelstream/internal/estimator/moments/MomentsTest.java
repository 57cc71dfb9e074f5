package org.panelstream.internal.estimator.moments;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.panelstream.testing.Simulated.assertCalibrated;
import static org.panelstream.testing.Simulated.panel;
import static org.panelstream.testing.Simulated.row;

import java.util.Map;
import java.util.function.IntFunction;
import java.util.random.RandomGenerator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.panelstream.Estimate;
import org.panelstream.testing.Fits;

class MomentsTest {
  private static IntFunction<Map<String, Object>> curved(RandomGenerator random) {
    double effect = random.nextGaussian();
    return t -> {
      double k = random.nextInt(8);
      double z = random.nextGaussian();
      return row(
          "k",
          k,
          "z",
          z,
          "name",
          "a" + t,
          "exact",
          2 * Math.sqrt(k),
          "y",
          2 * Math.sqrt(k) + effect + 0.5 * random.nextGaussian());
    };
  }

  private static Estimate fit(String formula, String options) {
    return Fits.fit(Fits.model(formula, options), panel(1, 100, 4, MomentsTest::curved));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "method=fe",
        "method=fd",
        "method=difference-gmm gmm=k:0-1 gmm=sqrt(k):0-1 collapse=true"
      })
  void aCurveThroughZeroIsCalibrated(String options) {
    assertCalibrated(
        40,
        "y ~ {a=1} * k^{b=1}",
        options,
        300,
        4,
        MomentsTest::curved,
        Map.of("a", 2.0, "b", 0.5));
  }

  @Test
  void aPerfectFitConverges() {
    Estimate fit = fit("exact ~ {a=1} * k^{b=1}", "method=pooled");
    assertThat(fit.status()).isEqualTo(Estimate.Status.CONVERGED);
    assertThat(fit.coefficient("b").estimate()).isCloseTo(0.5, within(1e-9));
  }

  @Test
  void aWrittenMomentIsTheResidualThatItSpells() {
    Estimate written = fit("y ~ 1", "method=pooled moment=y-{a}-{b}*k iv=k+z");
    Estimate plain = fit("y ~ k", "method=pooled iv=k+z");
    assertThat(written.coefficient("b").estimate())
        .isCloseTo(plain.coefficient("k").estimate(), within(1e-9));
    assertThat(written.coefficient("b").stdError())
        .isCloseTo(plain.coefficient("k").stdError(), within(1e-9));
  }

  @Test
  void whatIsNotIdentifiedIsNamed() {
    assertThat(fit("y ~ {c} + {a} * k", "method=fe").reason()).startsWith("not identified: c;");
    assertThat(fit("y ~ {a=1} * {b=1} * k", "method=pooled").reason())
        .startsWith("not identified: b;");
    assertThat(fit("y ~ {a} + {b} * k + {c} * z", "method=pooled iv=z").reason())
        .contains("2 independent moments for 3");
    assertThat(fit("y ~ {a} * name", "method=pooled").reason()).startsWith("name is text");
    assertThat(fit("y ~ log({a}) * k", "method=pooled").reason())
        .contains("not finite at the start");
    assertThatThrownBy(() -> fit("y ~ {a} * k", "method=re"))
        .hasMessageContaining("does not take parameters");
    assertThatThrownBy(() -> fit("y ~ floor({a} * k)", "method=fe"))
        .hasMessageContaining("must be smooth");
  }
}
