package org.panelstream.internal.estimator.choice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.panelstream.testing.Simulated.assertCalibrated;
import static org.panelstream.testing.Simulated.panel;
import static org.panelstream.testing.Simulated.row;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.panelstream.Estimate;
import org.panelstream.testing.Fits;
import org.panelstream.testing.RandomPanel;
import org.panelstream.testing.Simulated;

class ChoiceTest {
  private static final String CHOICE = "family=choice alternatives=alt occasion=set ";

  /** Three alternatives, and two classes whose log odds are w. */
  private static IntFunction<Map<String, Object>> shoppers(RandomGenerator random) {
    double w = random.nextGaussian();
    double taste = w + Simulated.logistic(random) > 0 ? 2 : 0;
    double[][] drawn = new double[3][3];
    return t -> {
      for (int a = 0; t % 3 == 0 && a < 3; a++) {
        drawn[0][a] = 2 + random.nextDouble(2);
        drawn[1][a] = random.nextGaussian();
        drawn[2][a] = -drawn[0][a] + taste * drawn[1][a] - Math.log(random.nextExponential());
      }
      return row(
          "set",
          "trip " + t / 3,
          "alt",
          "abc".substring(t % 3, t % 3 + 1),
          "nest",
          t % 3 / 2,
          "price",
          drawn[0][t % 3],
          "x",
          drawn[1][t % 3],
          "w",
          w,
          "y",
          drawn[2][t % 3] == Arrays.stream(drawn[2]).max().orElseThrow(),
          "line",
          taste * (1 + drawn[1][t % 3]) + random.nextGaussian());
    };
  }

  private static final List<Map<String, Object>> ROWS = panel(1, 150, 15, ChoiceTest::shoppers);

  private static Estimate fit(String options, List<Map<String, Object>> rows) {
    return Fits.fit(Fits.model("y ~ price + x", CHOICE + options), rows);
  }

  @Test
  void latentClassesOfChoicesRecoverTastesAndMembership() {
    assertCalibrated(
        20,
        "y ~ price + x",
        CHOICE + "method=latent-class membership=w starts=4 vcov=iid price=price",
        300,
        24,
        ChoiceTest::shoppers,
        Map.of(
            "class1/x",
            0.0,
            "class2/x",
            2.0,
            "class2/membership/w",
            1.0,
            "class1/share",
            0.5,
            "wtp(class2/x)",
            2.0));
  }

  @Test
  void membershipServesAnOrdinaryOutcomeToo() {
    assertCalibrated(
        30,
        "line ~ x",
        "method=latent-class membership=I(w+50) starts=4 vcov=iid",
        300,
        2,
        ChoiceTest::shoppers,
        Map.of("class2/x", 2.0, "class2/membership/I(w+50)", 1.0, "class1/sigma", 1.0));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "method=pooled",
        "method=pooled nests=nest",
        "method=random-parameters random=x draws=50",
        "method=latent-class starts=2"
      })
  void whatOneShareLosesTheOthersGain(String options) {
    Estimate estimate = fit(options + " effects=true", ROWS);
    double net =
        Stream.of("a", "a,b", "a,c")
            .mapToDouble(
                pair -> Simulated.find(estimate, "elasticity(price," + pair + ")").estimate())
            .sum();
    // The alternatives are alike, so their shares are about equal.
    assertThat(net).isCloseTo(0, within(0.15));
    assertThat(Simulated.find(estimate, "elasticity(price,a)").estimate()).isBetween(-2.5, -1.0);
  }

  @Test
  void anElasticityIsTheSlopeOfAPredictedShare() {
    Estimate estimate = fit("method=pooled effects=true", ROWS);
    DoubleUnaryOperator share =
        factor ->
            IntStream.range(0, ROWS.size() / 3)
                .mapToDouble(
                    set -> {
                      double[] odds =
                          IntStream.range(0, 3)
                              .mapToDouble(
                                  a ->
                                      Math.exp(
                                          estimate.coefficient("price").estimate()
                                                  * (Double) ROWS.get(3 * set + a).get("price")
                                                  * (a == 0 ? factor : 1)
                                              + estimate.coefficient("x").estimate()
                                                  * (Double) ROWS.get(3 * set + a).get("x")))
                              .toArray();
                      return odds[1] / Arrays.stream(odds).sum();
                    })
                .sum();
    assertThat(Simulated.find(estimate, "elasticity(price,a,b)").estimate())
        .isCloseTo(
            Math.log(share.applyAsDouble(1 + 1e-5) / share.applyAsDouble(1 - 1e-5)) / 2e-5,
            within(1e-7));
  }

  @Test
  void anIncompleteChoiceIsLeftOutAndAnAmbiguousOneIsNamed() {
    List<Map<String, Object>> rows = new ArrayList<>(ROWS);
    rows.remove(rows.stream().filter(row -> row.get("y").equals(1)).findFirst().orElseThrow());
    Estimate estimate = fit("method=pooled", rows);
    assertThat(List.of(estimate.observations(), estimate.dropped().rowsMissing()))
        .containsExactly(749L, 2L);
    assertThat(
            fit(
                    "method=pooled",
                    ROWS.stream()
                        .map(row -> row.get("id").equals(7) ? RandomPanel.with(row, "y", 1) : row)
                        .toList())
                .reason())
        .contains("id 7 has two alternatives taken where set is trip");
    assertThat(
            fit(
                    "method=pooled",
                    ROWS.stream()
                        .map(
                            row ->
                                row.get("id").equals(7) ? RandomPanel.with(row, "alt", "a") : row)
                        .toList())
                .reason())
        .contains("id 7 has the alternative a twice");
    assertThat(fit("method=pooled nests=set", ROWS).reason()).contains("more than one nest");
    Fits.assertRefused(
        "y ~ x",
        "family=choice alternatives=alt method=pooled",
        "not known by unit, time and alternative");
  }
}
