package org.panelstream.internal.design;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.time.LocalDate;
import java.time.YearMonth;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.panelstream.Change;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.Panel;
import org.panelstream.testing.Fits;
import org.panelstream.testing.RandomPanel;

class LagTest {
  private static final Model MODEL = Model.of("y ~ lag(x) + diff(z) + lag(w, -1)");

  private static Estimate fit(Model model, IntFunction<Object> spelling) {
    return Fits.fit(
        model,
        RandomPanel.rows(1, 50, 8).stream()
            .map(row -> RandomPanel.with(row, "t", spelling.apply((Integer) row.get("t"))))
            .toList());
  }

  static Stream<IntFunction<Object>> calendars() {
    return Stream.of(
        t -> 1985 + 5 * t,
        t -> (2019 + t / 4) * 10 + t % 4 + 1,
        t -> t < 4 ? 201909 + t : 202001 + t - 4,
        t ->
            Integer.valueOf(
                YearMonth.of(2019, 9).plusMonths(t).atEndOfMonth().toString().replace("-", "")),
        t -> Integer.valueOf(LocalDate.of(2019, 12, 2).plusWeeks(t).toString().replace("-", "")),
        t -> (2019 + t / 4) + "Q" + (t % 4 + 1),
        t -> YearMonth.of(2019, 9).plusMonths(t).toString(),
        t -> YearMonth.of(2019, 9).plusMonths(t).atEndOfMonth(),
        t -> YearMonth.of(2019, 9).plusMonths(3L * t).atEndOfMonth(),
        t -> LocalDate.of(2015 + t, 12, 31),
        t -> LocalDate.of(2019, 12, 2).plusWeeks(t),
        t -> LocalDate.of(2020, 2, 25).plusDays(t));
  }

  @ParameterizedTest
  @MethodSource("calendars")
  void dataLagsByOnePeriodOfItsOwn(IntFunction<Object> spelling) {
    Fits.assertSame(fit(MODEL, spelling), fit(MODEL, t -> t), 1e-12);
  }

  @Test
  void anInferredStepIsSaidAndCanBeOverridden() {
    assertThat(fit(MODEL, t -> 5 * t).warnings())
        .anyMatch(warning -> warning.startsWith("one period of t is taken to be 5"));
    assertThat(fit(MODEL.option("time-step", "1"), t -> 5 * t).reason()).startsWith("too few rows");
  }

  @Test
  void aLateRowMendsItsNeighboursLags() {
    try (Panel panel = Panel.of("id", "t")) {
      panel.addModel("m", Fits.model("y ~ lag(x) - 1", "method=pooled vcov=iid"));
      for (int t : new int[] {1, 2, 3, 5, 6}) {
        panel.apply(Change.upsert(Map.of("id", 1, "t", t, "x", t, "y", 1)));
      }
      assertThat(panel.estimate("m").coefficient("lag(x)").estimate())
          .isCloseTo((1 + 2 + 5) / (1 + 4 + 25.0), within(1e-14));

      panel.apply(Change.upsert(Map.of("id", 1, "t", 4, "x", 4, "y", 1)));
      assertThat(panel.estimate("m").coefficient("lag(x)").estimate())
          .isCloseTo(15 / 55.0, within(1e-14));
    }
  }
}
