package org.panelstream.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.panelstream.internal.cli.Main;
import org.panelstream.internal.terminal.Console;

/** A command run in this process, with what it wrote. */
public record Run(int status, String out, String err) {
  /** The examples, as seen from the module's folder, where tests run. */
  public static final Path EXAMPLES = Path.of("..", "examples");

  private static final ObjectMapper JSON = new ObjectMapper();

  public static Run of(String... arguments) {
    return withInput("", arguments);
  }

  public static Run withInput(String input, String... arguments) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    Console console =
        new Console(
            new ByteArrayInputStream(input.getBytes(StandardCharsets.UTF_8)),
            new PrintStream(out, true, StandardCharsets.UTF_8),
            new PrintStream(err, true, StandardCharsets.UTF_8),
            false,
            false);
    int status = Main.run(console, arguments);
    return new Run(
        status, out.toString(StandardCharsets.UTF_8), err.toString(StandardCharsets.UTF_8));
  }

  /** Runs {@code fit} or {@code replay} on standard input, with the keys firm and year. */
  public static Run model(String command, String data, String formula, String... options) {
    Stream<String> call = Stream.of(command, "-", formula, "--unit", "firm", "--time", "year");
    return withInput(data, Stream.concat(call, Stream.of(options)).toArray(String[]::new));
  }

  public static String example(String name) {
    try {
      return Files.readString(EXAMPLES.resolve(name));
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  public static JsonNode parse(String json) {
    try {
      return JSON.readTree(json);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  /** Returns the estimates of a run that must have succeeded, one for each line. */
  public List<JsonNode> estimates() {
    assertThat(status).as(err).isZero();
    return out.lines().map(Run::parse).toList();
  }

  public JsonNode lastEstimate() {
    List<JsonNode> estimates = estimates();
    return estimates.get(estimates.size() - 1);
  }

  /** Asserts that two estimates rest on as many rows, and agree to a small part of an error. */
  public static void assertSameEstimate(JsonNode got, JsonNode expected) {
    assertThat(got.get("observations")).isEqualTo(expected.get("observations"));
    JsonNode terms = expected.get("coefficients");
    assertThat(got.get("coefficients").findValuesAsText("term"))
        .isNotEmpty()
        .isEqualTo(terms.findValuesAsText("term"));
    for (int i = 0; i < terms.size(); i++) {
      for (String field : List.of("estimate", "std_error")) {
        assertThat(got.get("coefficients").get(i).get(field).asDouble())
            .isCloseTo(
                terms.get(i).get(field).asDouble(),
                within(1e-4 * terms.get(i).get("std_error").asDouble()));
      }
    }
  }
}
