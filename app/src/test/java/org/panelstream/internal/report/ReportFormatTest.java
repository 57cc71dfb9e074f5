package org.panelstream.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.panelstream.Estimate;
import org.panelstream.Family;
import org.panelstream.Method;
import org.panelstream.testing.Run;

class ReportFormatTest {
  /** Grunfeld's panel, with a column named in every markup's special characters. */
  private static String oddlyNamed(String format) {
    String data = Run.example("grunfeld.csv").replace("\"value\"", "\"=a_b|<c>&50%,\\\"");
    return Run.model("fit", data, "inv ~ `=a_b|<c>&50%,\\`", "--format=" + format).out();
  }

  @Test
  void theTableShowsTheEstimatesAndTests() {
    Run run =
        Run.model("fit", Run.example("grunfeld.csv"), "inv ~ value + capital", "--test=hausman");
    assertThat(run.out())
        .isEqualTo(
            """
            Linear model, fixed effects
            inv ~ value + capital

                          Estimate  Std. error     t  p-value   95% low  95% high
            ─────────────────────────────────────────────────────────────────────
            value          0.11012    0.015194  7.25  <0.0001  0.075751   0.14450
            capital        0.31007    0.052752  5.88   0.0002   0.19073   0.42940
            ─────────────────────────────────────────────────────────────────────
            sigma_error     52.768
            ─────────────────────────────────────────────────────────────────────
            Observations       200
            Units               10
            R²              0.9441
            R² within       0.7668
            ─────────────────────────────────────────────────────────────────────
            Standard errors: clustered by unit.
            Test hausman: χ²(2) = 2.33, p = 0.3119.
            """);
  }

  @Test
  void markdownEscapesNames() {
    assertThat(oddlyNamed("markdown"))
        .contains("=a\\_b\\|\\<c\\>\\&50%,\\\\")
        .doesNotContain("<c>");
  }

  @Test
  void latexEscapesNames() {
    assertThat(oddlyNamed("latex"))
        .contains("=a\\_b$|$$<$c$>$\\&50\\%,\\textbackslash{}")
        .doesNotContain("50%");
  }

  @Test
  void csvQuotesNamesAndHoldsNoFormula() {
    Estimate.Coefficient term =
        new Estimate.Coefficient("=SUM(1,\"a\")", -0.5, 2, -0.25, 0.8, Double.NaN, 3);
    Estimate estimate =
        new Estimate(
            "m",
            "y ~ x",
            Family.LINEAR,
            Method.FE,
            "iid",
            Estimate.Status.CONVERGED,
            null,
            0,
            "scalar",
            9,
            3,
            List.of(term),
            List.of(),
            List.of(),
            List.of(),
            Map.of(),
            List.of(),
            new Estimate.Dropped(2, 0, 0, List.of()),
            List.of());
    assertThat(ReportFormat.CSV.render(estimate))
        .endsWith("\ncoefficient,\"'=SUM(1,\"\"a\"\")\",-0.5,2,-0.25,0.8,,3\n");
    assertThat(ReportFormat.CSV.omissions(estimate))
        .containsExactly("Left out: 2 rows with a missing value.");
  }

  @ParameterizedTest
  @CsvSource({
    "0.5, 0.50000",
    "-1234.567, -1234.6",
    "9.999996, 10.000",
    "1234567.8, 1234568",
    "1.5e-7, 1.5000e-07",
    "NaN, ''"
  })
  void figuresHaveFiveDigits(double value, String shown) {
    assertThat(Figures.significant(value)).isEqualTo(shown);
  }
}
