package org.panelstream.internal.json;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.panelstream.Estimate;
import org.panelstream.Family;
import org.panelstream.Method;
import org.panelstream.PanelException;
import org.panelstream.internal.text.Names;

/** Reads back what {@link EstimateJson} and {@link Alert} write. */
public final class EstimateReader {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final JsonNode json;

  private EstimateReader(JsonNode json) {
    this.json = json;
  }

  /** Returns what is read from a text, or nothing if it is not a published estimate or alert. */
  public static <T> Optional<T> read(String text, Function<EstimateReader, T> part) {
    return read(text, List.of("model", "version", "as_of"), part);
  }

  /** Returns an estimate that need not have been published, or nothing if the text is none. */
  public static Optional<Estimate> estimate(String text) {
    return read(text, List.of("model", "status"), EstimateReader::estimate);
  }

  private static <T> Optional<T> read(
      String text, List<String> fields, Function<EstimateReader, T> part) {
    try {
      return Optional.of(JSON.readTree(text))
          .filter(json -> fields.stream().allMatch(json::has))
          .map(EstimateReader::new)
          .map(part);
    } catch (IOException | DateTimeException | IllegalArgumentException | PanelException foreign) {
      return Optional.empty();
    }
  }

  public StreamPosition position() {
    Map<String, Long> offsets =
        json.path("offsets")
            .propertyStream()
            .collect(Collectors.toMap(Map.Entry::getKey, offset -> offset.getValue().asLong()));
    return new StreamPosition(
        json.path("version").asLong(),
        Instant.parse(text("as_of")),
        offsets,
        text("revision"),
        json.path("abridged").asBoolean());
  }

  public Alert alert() {
    return new Alert(
        text("model"),
        Names.parse(Alert.Kind.class, text("kind"), "kind"),
        text("subject"),
        text("message"),
        position().version(),
        position().asOf(),
        group(),
        changes("moved_by"));
  }

  public Estimate estimate() {
    Map<Estimate.FitStatistic, Double> fit = new EnumMap<>(Estimate.FitStatistic.class);
    json.path("fit")
        .forEachEntry(
            (name, value) ->
                fit.put(
                    Estimate.FitStatistic.valueOf(name.toUpperCase(Locale.ROOT)), number(value)));
    JsonNode dropped = json.path("dropped");
    return new Estimate(
        text("model"),
        text("formula"),
        Names.find(Family.class, text("family")).orElse(Family.OTHER),
        Names.find(Method.class, text("method")).orElse(Method.OTHER),
        text("vcov"),
        Names.parse(Estimate.Status.class, text("status"), "status"),
        json.path("reason").textValue(),
        number(json.path("error_bound")),
        text("backend"),
        json.path("observations").asLong(),
        json.path("units").asLong(),
        parameters("coefficients"),
        parameters("ancillary"),
        parameters("effects"),
        list(json.path("covariance"), row -> list(row, EstimateReader::number)),
        fit,
        list(
            json.path("tests"),
            test ->
                new Estimate.TestResult(
                    test.path("name").asText(),
                    number(test.path("statistic")),
                    list(test.path("df"), JsonNode::asLong),
                    number(test.path("p_value")))),
        new Estimate.Dropped(
            dropped.path("rows_missing").asLong(),
            dropped.path("rows_invalid").asLong(),
            dropped.path("units_without_variation").asLong(),
            list(dropped.path("terms"), JsonNode::asText),
            dropped.path("rows_separated").asLong()),
        list(json.path("warnings"), JsonNode::asText),
        description(),
        new Estimate.Breakdown(group(), List.of(), changes("influence"), changes("moved_by")));
  }

  private Map<String, String> group() {
    Map<String, String> levels = new LinkedHashMap<>();
    json.path("group").forEachEntry((name, level) -> levels.put(name, level.asText()));
    return levels;
  }

  private List<Estimate.UnitChange> changes(String name) {
    return list(
        json.path(name),
        one ->
            new Estimate.UnitChange(
                one.path("term").asText(), one.path("unit").asText(), number(one.path("change"))));
  }

  private Estimate.Description description() {
    Map<String, List<String>> options = new TreeMap<>();
    json.path("options")
        .forEachEntry(
            (name, value) ->
                options.put(
                    name,
                    value.isArray() ? list(value, JsonNode::asText) : List.of(value.asText())));
    return new Estimate.Description(
        text("family"),
        text("method"),
        options,
        text("distribution").equals("normal") ? Double.POSITIVE_INFINITY : number(json.path("df")));
  }

  private List<Estimate.Coefficient> parameters(String name) {
    return list(
        json.path(name),
        one ->
            new Estimate.Coefficient(
                one.path("term").asText(),
                number(one.path("estimate")),
                number(one.path("std_error")),
                number(one.path("statistic")),
                number(one.path("p_value")),
                number(one.path("conf_low")),
                number(one.path("conf_high"))));
  }

  private String text(String name) {
    return json.path(name).asText();
  }

  private static double number(JsonNode value) {
    return value.isNumber() ? value.asDouble() : Double.NaN;
  }

  private static <T> List<T> list(JsonNode array, Function<JsonNode, T> item) {
    return array.valueStream().map(item).toList();
  }
}
