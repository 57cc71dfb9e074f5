package org.panelstream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.data.PlainColumns;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.testing.Fits;
import org.panelstream.testing.RandomPanel;

/** Windows, the break test, and intervals that can be looked at continuously. */
class MonitoringTest {
  @Test
  void aWindowFollowsTheLatestPeriodsAndItsLagsReachBack() {
    List<Map<String, Object>> rows = RandomPanel.rows(1, 60, 9);
    try (Engine engine =
        Fits.engine(Fits.model("y ~ x + factor(t)", "window=3"), BackendChoice.SIMD, 2)) {
      engine.addModel("lagged", Fits.model("y ~ lag(t) - 1", "window=1 method=pooled"));
      for (int t = 1; t <= 9; t++) {
        int latest = t;
        engine.submit(
            RandomPanel.batch(
                RandomPanel.upserts(
                    rows.stream().filter(row -> row.get("t").equals(latest)).toList())));
        List<Estimate> estimates = engine.refresh(Goal.CURRENT);
        if (t > 1) {
          List<Map<String, Object>> window =
              rows.stream()
                  .filter(row -> (int) row.get("t") <= latest && (int) row.get("t") > latest - 3)
                  .toList();
          Fits.assertSame(estimates.get(0), Fits.fit(Model.of("y ~ x + factor(t)"), window), 1e-9);
          assertThat(estimates.get(1).observations()).isBetween(30L, 60L);
        }
      }
    }
  }

  @Test
  void theBreakTestIsChowsUnderIidErrors() {
    List<Map<String, Object>> rows =
        RandomPanel.rows(2, 40, 5).stream()
            .map(
                row ->
                    RandomPanel.with(
                        row, "x", (double) row.get("x") * (row.get("t").equals(5) ? 0.3 : 1)))
            .toList();
    Estimate narrow = Fits.fit(Fits.model("y ~ x", "vcov=iid test=break"), rows);
    Estimate wide = Fits.fit(Fits.model("y ~ x * I(t == 5)", "vcov=iid"), rows);
    double df = (double) (wide.observations() - wide.units() - 3);
    double ratio =
        (1 - narrow.fit().get(Estimate.FitStatistic.R2))
            / (1 - wide.fit().get(Estimate.FitStatistic.R2));

    assertThat(narrow.tests().get(0).df()).containsExactly(2L, (long) df);
    assertThat(narrow.tests().get(0).statistic()).isCloseTo((ratio - 1) * df / 2, within(1e-8));
  }

  /**
   * Each stream is looked at after every 5 of its 500 units. docs/live/operations.md quotes these
   * counts.
   */
  @Test
  void sequentialIntervalsCoverAtEveryLookWhereOrdinaryOnesDoNot() {
    int[] missed = new int[2];
    for (int stream = 0; stream < 400; stream++) {
      SplittableRandom random = new SplittableRandom(stream);
      boolean[] ever = new boolean[2];
      try (Engine engine = Fits.engine(Model.of("y ~ x"), BackendChoice.SCALAR, 1)) {
        engine.addModel("sequential", Fits.model("y ~ x", "intervals=sequential horizon=500"));
        for (int look = 0; look < 100; look++) {
          long[] units =
              LongStream.range(20L * look, 20L * look + 20).map(row -> row / 4).toArray();
          double[] x = DoubleStream.generate(random::nextGaussian).limit(20).toArray();
          double[] y =
              IntStream.range(0, 20)
                  .mapToDouble(
                      i ->
                          0.5 * x[i]
                              + units[i] % 3
                              + random.nextGaussian() * (0.5 + Math.abs(x[i]) / 2))
                  .toArray();
          engine.submit(
              new PlainColumns(units, LongStream.range(0, 20).toArray(), Map.of("x", x, "y", y)));
          List<Estimate> estimates = engine.refresh(Goal.CURRENT);
          for (int kind = 0; kind < 2; kind++) {
            Estimate.Coefficient slope = estimates.get(kind).coefficient("x");
            ever[kind] |= slope.confLow() > 0.5 || slope.confHigh() < 0.5;
            assertThat(slope.pValue() < 0.05)
                .isEqualTo(slope.confLow() > 0 || slope.confHigh() < 0);
          }
        }
      }
      missed[0] += ever[0] ? 1 : 0;
      missed[1] += ever[1] ? 1 : 0;
    }
    System.out.printf(
        "of 400 streams, ordinary intervals ever missed in %d and sequential ones in %d%n",
        missed[0], missed[1]);
    assertThat(missed[0]).isGreaterThan(120);
    assertThat(missed[1]).isLessThanOrEqualTo(20);
  }
}
