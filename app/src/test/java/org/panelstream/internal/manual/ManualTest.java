package org.panelstream.internal.manual;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.panelstream.internal.catalog.ModelCatalog;
import org.panelstream.testing.Run;

class ManualTest {
  private static void assertCurrent(String name, String text) throws IOException {
    Path page = Path.of("..", "docs", "reference", name);
    if (Boolean.getBoolean("rewrite")) {
      Files.writeString(page, text);
    }
    assertThat(Files.readString(page)).as("run this test with -Drewrite").isEqualTo(text);
  }

  @Test
  void theSupportPageIsCurrent() throws IOException {
    assertCurrent("support.md", ManualText.supportPage());
  }

  /** The model's options are the same for replay as for fit, so they stand once. */
  @Test
  void theFlagsPageIsCurrent() throws IOException {
    StringBuilder page =
        new StringBuilder("# Flags\n\nThis page is generated from each command's `--help`.\n");
    String overview = Run.of("--help").out();
    List<String> ofFit = paragraphs(Run.of("fit", "--help").out());
    Pattern.compile("(?m)^  ([a-z]+) ")
        .matcher(overview.substring(overview.indexOf("Commands:")))
        .results()
        .map(found -> found.group(1))
        .forEach(
            command -> {
              String own =
                  paragraphs(Run.of(command, "--help").out()).stream()
                      .filter(
                          part ->
                              !part.matches("(?s)\\s*(-h,|-V,|Example|Exit status).*")
                                  && !(command.equals("replay") && ofFit.contains(part)))
                      .collect(Collectors.joining("\n"));
              page.append(
                  "\n## %s\n\n%s```text\n%s\n```\n"
                      .formatted(
                          command,
                          command.equals("replay")
                              ? "It takes the flags of `fit` for reading and for the model too.\n\n"
                              : "",
                          own.strip()));
            });
    assertCurrent("flags.md", page.toString());
  }

  /** Splits before each flag, and each line that is not indented. */
  private static List<String> paragraphs(String help) {
    return Arrays.stream(help.split("\n(?= {0,6}-|\\S)")).map(String::stripTrailing).toList();
  }

  @Test
  void theCommandDescribesEveryMethodAndFamily() {
    String overview = Run.of("methods").out();
    for (String name :
        Stream.concat(ModelCatalog.methodNames().stream(), ModelCatalog.familyNames().stream())
            .toList()) {
      assertThat(overview).contains("  " + name + " ");
      assertThat(Run.of("methods", name).out()).containsPattern("^(Method|Family) " + name);
    }
    assertThat(Run.of("methods", "gee").out())
        .contains("--correlation", "Default: exchangeable", "poisson");
    assertThat(Run.of("methods", "geee").err()).contains("did you mean \"gee\"");
  }

  @Test
  void helpGroupsTheOptionsByWhoTakesThem() {
    assertThat(Run.of("fit", "--help").out())
        .containsPattern("For method gee:\\s+--correlation")
        .containsPattern("For family custom:\\s+--log-density");
  }

  @Test
  void theJsonHasEachVariantWithItsOptions() {
    JsonNode catalog = Run.parse(ManualJson.write());
    assertThat(catalog.get("families")).hasSameSizeAs(ModelCatalog.FAMILIES);
    assertThat(catalog.get("methods"))
        .hasSameSizeAs(ModelCatalog.METHODS)
        .filteredOn(method -> method.get("name").asText().equals("gee"))
        .singleElement()
        .satisfies(
            gee ->
                assertThat(gee.get("options").findValuesAsText("default"))
                    .contains("exchangeable"));
  }
}
