package org.panelstream.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.panelstream.Estimate;

/** Seeded simulations with known parameters. */
public final class Simulated {

  /** Makes what draws one unit's rows in turn, given the period. A null is no row. */
  public interface Law extends Function<RandomGenerator, IntFunction<Map<String, Object>>> {}

  private Simulated() {}

  /** Returns a row from names and values. A value may be null. */
  public static Map<String, Object> row(Object... pairs) {
    Map<String, Object> row = new HashMap<>();
    for (int at = 0; at < pairs.length; at += 2) {
      row.put(
          (String) pairs[at],
          pairs[at + 1] instanceof Boolean truth ? (Object) (truth ? 1 : 0) : pairs[at + 1]);
    }
    return row;
  }

  public static double logistic(RandomGenerator random) {
    return -Math.log(1 / random.nextDouble() - 1);
  }

  public static List<Map<String, Object>> panel(long seed, int units, int periods, Law law) {
    RandomGenerator random = new SplittableRandom(seed);
    List<Map<String, Object>> rows = new ArrayList<>();
    for (int id = 0; id < units; id++) {
      IntFunction<Map<String, Object>> unit = law.apply(random);
      for (int t = 0; t < periods; t++) {
        Map<String, Object> row = unit.apply(t);
        if (row != null) {
          row.putAll(Map.of("id", id, "t", t));
          rows.add(row);
        }
      }
    }
    return rows;
  }

  public static Estimate.Coefficient find(Estimate estimate, String term) {
    return estimate.effects().stream()
        .filter(effect -> effect.term().equals(term))
        .findFirst()
        .orElseGet(() -> estimate.coefficient(term));
  }

  /**
   * Asserts that estimates are centred on the truth, and that the errors are the size that their
   * standard errors say.
   */
  public static void assertCalibrated(
      int replications, IntFunction<Estimate> fit, Map<String, Double> truth) {
    List<Estimate> fits = IntStream.range(0, replications).mapToObj(fit).toList();

    fits.forEach(
        one -> assertThat(one.status()).as(one.reason()).isEqualTo(Estimate.Status.CONVERGED));
    double root = Math.sqrt(replications);
    truth.forEach(
        (term, value) -> {
          double[] z =
              fits.stream()
                  .map(one -> find(one, term))
                  .mapToDouble(one -> (one.estimate() - value) / one.stdError())
                  .toArray();
          assertThat(Arrays.stream(z).average().orElseThrow())
              .as("bias of " + term)
              .isCloseTo(0, within(0.15 + 3 / root));
          assertThat(Math.sqrt(Arrays.stream(z).map(one -> one * one).average().orElseThrow()))
              .as("spread of " + term)
              .isCloseTo(1, within(0.05 + 2.2 / root));
          assertThat(
                  Arrays.stream(z).filter(one -> Math.abs(one) < 1.96).count()
                      / (double) replications)
              .as("coverage of " + term)
              .isGreaterThan(0.95 - 0.8 / root);
        });
  }

  public static void assertCalibrated(
      int replications,
      String formula,
      String options,
      int units,
      int periods,
      Law law,
      Map<String, Double> truth) {
    assertCalibrated(
        replications,
        seed -> Fits.fit(Fits.model(formula, options), panel(seed, units, periods, law)),
        truth);
  }
}
