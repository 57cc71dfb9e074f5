package org.panelstream.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.panelstream.internal.catalog.ModelCatalog;
import org.panelstream.internal.simulation.FirmPanel;
import org.panelstream.testing.Run;

class CommandsTest {

  @Test
  void inAStreamTheAlternativeIsPartOfARowsIdentity() throws IOException {
    Path travel = Path.of("src/test/resources/reference/data/equations/travel.csv");
    List<String> log = new ArrayList<>();
    for (String line : Files.readAllLines(travel).stream().skip(1).toList()) {
      String[] cells = line.split(",", -1);
      String key =
          "{\"individual\": %s, \"t\": %s, \"mode\": %s, ".formatted(cells[0], cells[1], cells[2]);
      log.add(0, key + "\"choice\": 1, \"gcost\": 0}");
      log.add(key + "\"choice\": %s, \"gcost\": %s}".formatted(cells[3], cells[4]));
    }
    log.add("{\"individual\": 1, \"t\": 1, \"mode\": \"boat\", \"choice\": 0, \"gcost\": 5}");
    log.add("{\"_op\": \"delete\", \"individual\": 1, \"t\": 1, \"mode\": \"boat\"}");
    List<String> model =
        List.of(
            "choice ~ gcost",
            "--unit=individual",
            "--time=t",
            "--family=choice",
            "--alternatives=mode",
            "--method=pooled",
            "--format=json");
    JsonNode fit =
        Run.of(
                Stream.concat(Stream.of("fit", travel.toString()), model.stream())
                    .toArray(String[]::new))
            .lastEstimate();
    JsonNode replay =
        Run.withInput(
                String.join("\n", log),
                Stream.concat(Stream.of("replay", "-", "--every=500"), model.stream())
                    .toArray(String[]::new))
            .lastEstimate();
    assertThat(replay.get("observations").asInt()).isEqualTo(210);
    assertThat(replay.at("/coefficients/0/estimate").asDouble())
        .isCloseTo(fit.at("/coefficients/0/estimate").asDouble(), within(1e-9));
  }

  @ParameterizedTest
  @ValueSource(strings = {"fit", "replay", "serve", "send", "broker", "simulate", "demo"})
  void eachCommandHasHelpWithAnExample(String command) {
    Run run = Run.of(command, "--help");
    assertThat(run.status()).isZero();
    assertThat(run.out()).contains("Usage: panelstream " + command, "  panelstream " + command);
    assertThat(Run.of("--help").out()).contains("  " + command + " ");
  }

  static Set<String> options() {
    return ModelCatalog.OPTIONS.keySet();
  }

  @ParameterizedTest
  @MethodSource("options")
  void eachModelOptionIsAFlag(String option) {
    assertThat(Run.of("fit", "--help").out()).contains("--" + option);
    assertThat(Run.of("replay", "--help").out()).contains("--" + option);
  }

  @Test
  void replayWaitsAndThenReportsEveryNChanges() {
    String data = Run.example("grunfeld.csv");
    List<JsonNode> estimates =
        Run.model("replay", data, "inv ~ value", "--every=15", "--format=json").estimates();

    assertThat(estimates).hasSize(14);
    assertThat(estimates.get(0).get("status").asText()).isEqualTo("waiting");
    assertThat(estimates.get(0).get("reason").asText()).isNotBlank();
    for (int i = 0; i < estimates.size(); i++) {
      assertThat(estimates.get(i).get("version").asInt()).isEqualTo(i + 1);
      assertThat(estimates.get(i).at("/offsets/-").asInt()).isEqualTo(Math.min(200, 15 * (i + 1)));
    }
    assertThat(Run.model("replay", data, "inv ~ value", "--every=15").out())
        .containsPattern("converged +30 +30 ")
        .endsWith(Run.model("fit", data, "inv ~ value").out());
  }

  static List<FirmPanel.KnownModel> knownModels() {
    return FirmPanel.MODELS;
  }

  @ParameterizedTest
  @MethodSource("knownModels")
  void aSimulatedPanelHasItsParametersInAnyOrder(FirmPanel.KnownModel known) {
    List<String> options = new ArrayList<>(List.of("--format=json"));
    known
        .model()
        .options()
        .forEach((name, values) -> options.add("--" + name + "=" + values.get(0)));
    String formula = known.model().formula();
    String table = Run.of("simulate", "--periods=8").out();
    JsonNode fit = Run.model("fit", table, formula, options.toArray(String[]::new)).lastEstimate();

    Map<String, JsonNode> found = new HashMap<>();
    fit.findParents("term")
        .forEach(parameter -> found.put(parameter.get("term").asText(), parameter));
    for (FirmPanel.Parameter truth : known.truth()) {
      JsonNode parameter = found.get(truth.term());
      assertThat(parameter.get("estimate").asDouble())
          .as(truth.term())
          .isCloseTo(truth.value(), within(3.5 * parameter.get("std_error").asDouble()));
    }

    String log = Run.of("simulate", "--periods=8", "--disorder", "--format=jsonl").out();
    assertThat(log.lines().count()).isGreaterThan(8000);
    options.add("--every=4000");
    Run.assertSameEstimate(
        Run.model("replay", log, formula, options.toArray(String[]::new)).lastEstimate(), fit);
  }

  @Test
  void doctorChecksEveryBackEndThatIsPresent() {
    Run run = Run.of("doctor", "--quick");

    assertThat(run.status()).as(run.out()).isZero();
    assertThat(run.out()).contains("doubles in a vector", "cuda");
    assertThat(run.out().lines().filter(line -> line.matches(".* simd .* ms .* ok"))).hasSize(12);
  }
}
