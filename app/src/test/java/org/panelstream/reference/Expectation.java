package org.panelstream.reference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Map;
import org.panelstream.testing.Run;

/** What other software gave for a case, and how near a run must come to it. */
record Expectation(JsonNode expected, double tolerance) {

  void check(Run run) {
    if (expected.has("error")) {
      assertThat(run.status()).as(run.err()).isEqualTo(1);
      expected
          .get("error")
          .forEach(pattern -> assertThat(run.err()).containsPattern("(?i)" + pattern.asText()));
      return;
    }
    JsonNode got = run.lastEstimate();
    assertThat(got.get("status").asText()).isEqualTo("converged");
    for (String count : List.of("observations", "units")) {
      if (expected.has(count)) {
        assertThat(got.get(count)).as(count).isEqualTo(expected.get(count));
      }
    }
    for (String section : List.of("coefficients", "ancillary", "effects")) {
      expected.path(section).forEach(want -> parameter(find(got.get(section), "term", want), want));
    }
    if (expected.has("coefficients") && !expected.path("more_terms").asBoolean()) {
      assertThat(got.get("coefficients")).hasSameSizeAs(expected.get("coefficients"));
    }
    for (Map.Entry<String, JsonNode> fit : expected.path("fit").properties()) {
      double margin = tolerance + 1e-7 * Math.abs(fit.getValue().asDouble());
      near(got.get("fit"), expected.get("fit"), fit.getKey(), margin);
    }
    expected.path("tests").forEach(want -> test(find(got.get("tests"), "name", want), want));
    assertThat(got.at("/dropped/terms"))
        .containsExactlyInAnyOrderElementsOf(expected.path("dropped_terms"));
  }

  private static JsonNode find(JsonNode list, String key, JsonNode wanted) {
    List<String> names = list.findValuesAsText(key);
    assertThat(names).contains(wanted.get(key).asText());
    return list.get(names.indexOf(wanted.get(key).asText()));
  }

  private void parameter(JsonNode got, JsonNode want) {
    double error = want.path("std_error").asDouble();
    double size = Math.abs(want.get("estimate").asDouble());
    near(got, want, "estimate", tolerance * (error > 0 ? error : size) + (size > 0 ? 0 : 1e-9));
    if (!expected.path("estimates_only").asBoolean()) {
      if (error > 0) {
        near(got, want, "std_error", tolerance * error);
      }
      probability(got, want);
    }
  }

  private void test(JsonNode got, JsonNode want) {
    double size = Math.abs(want.get("statistic").asDouble());
    near(got, want, "statistic", 10 * Math.max(tolerance, 1e-5) * size);
    probability(got, want);
  }

  private static void probability(JsonNode got, JsonNode want) {
    if (want.has("p_value")) {
      near(got, want, "p_value", 0.01 * want.get("p_value").asDouble() + 1e-14);
    }
  }

  private static void near(JsonNode got, JsonNode want, String field, double margin) {
    assertThat(got.path(field).asDouble(Double.NaN))
        .as("%s in %s", field, want)
        .isCloseTo(want.get(field).asDouble(), within(margin));
  }
}
