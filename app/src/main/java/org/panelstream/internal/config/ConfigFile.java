package org.panelstream.internal.config;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.panelstream.Model;
import org.panelstream.PanelException;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.kafka.KafkaClients;
import org.panelstream.internal.kafka.SourceTopic;
import org.panelstream.internal.model.ModelOption;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.text.Names;

/** The keys of the configuration file, and their meaning. */
public final class ConfigFile {
  private static final List<String> SECTIONS =
      List.of("kafka", "source", "publish", "http", "models");
  private static final Map<String, String> UNSUPPORTED_SECTIONS =
      Map.of(
          "state",
              "checkpoints are not supported; the panel is rebuilt from the topic at each start",
          "dead-letters",
              "a dead-letter topic is not supported; a bad record is logged with its offset",
          "cluster", "a cluster is not supported; one process holds the whole panel");
  private static final Map<String, String> UNSUPPORTED_OPTIONS =
      Map.of("window", "windows are not supported; a model covers every period");
  private static final String FORMULA = "formula";
  private static final Pattern TOPIC = Pattern.compile("[A-Za-z0-9._-]{1,249}");
  private static final Pattern MODEL_NAME =
      Pattern.compile("[\\p{L}\\p{N}][\\p{L}\\p{N}._-]{0,99}");
  private static final Pattern INTERVAL = Pattern.compile("(\\d{1,6}(?:\\.\\d+)?) ?(ms|s|m|h)");
  private static final Map<String, Long> MILLISECONDS =
      Map.of("ms", 1L, "s", 1000L, "m", 60_000L, "h", 3_600_000L);

  private ConfigFile() {}

  /** Reads a file, or throws a usage error that names the line and key at fault. */
  public static ServiceConfig read(Path file, Map<String, String> environment) {
    YamlNode root = YamlNode.read(file, environment).allowing(SECTIONS, UNSUPPORTED_SECTIONS);
    YamlNode source =
        root.required("source")
            .allowing(List.of("topic", "format", "unit", "time", "columns"), Map.of());
    source.optional("format").ifPresent(ConfigFile::checkFormat);
    PanelKeys keys = keys(source);
    Map<String, Model> models = models(root.required("models"), keys);
    String topic = source.required("topic").parse(ConfigFile::topic);
    Map<String, ColumnType> declared =
        source.optional("columns").map(columns -> columns(columns, keys)).orElse(Map.of());

    Optional<YamlNode> publish =
        root.optional("publish").map(node -> node.allowing(List.of("topic", "every"), Map.of()));
    String estimates =
        publish
            .flatMap(node -> node.optional("topic"))
            .map(node -> node.parse(ConfigFile::topic))
            .orElse("estimates");
    if (estimates.equals(topic)) {
      throw source.required("topic").error("the estimates go to this topic too; set publish.topic");
    }
    return new ServiceConfig(
        root.optional("kafka").map(ConfigFile::kafka).orElse(null),
        SourceTopic.of(topic, keys, declared, models.values()),
        estimates,
        publish
            .flatMap(node -> node.optional("every"))
            .map(node -> node.parse(ConfigFile::interval))
            .orElse(Duration.ofSeconds(1)),
        root.optional("http")
            .map(node -> node.parse(HttpAddress::parse))
            .orElse(HttpAddress.DEFAULT),
        models);
  }

  private static KafkaClients kafka(YamlNode section) {
    Map<String, String> properties = new HashMap<>();
    section
        .entries()
        .forEach(
            (name, value) ->
                properties.put(
                    value.placed(() -> KafkaClients.checkedProperty(name)),
                    String.join(",", value.texts())));
    section.required(KafkaClients.SERVERS);
    return new KafkaClients(properties);
  }

  private static void checkFormat(YamlNode format) {
    if (!format.text().equals("json")) {
      throw format.error(
          "the format \"" + format.text() + "\" is not supported; records are read as json");
    }
  }

  private static PanelKeys keys(YamlNode source) {
    String unit = source.required("unit").text();
    String time = source.optional("time").map(YamlNode::text).orElse(null);
    return source.placed(() -> new PanelKeys(unit, time));
  }

  private static Map<String, ColumnType> columns(YamlNode columns, PanelKeys keys) {
    if (!columns.isMapping()) {
      List<String> declarations = columns.texts();
      return columns.placed(() -> ColumnDeclarations.parse(declarations, keys));
    }
    Map<String, ColumnType> types = new LinkedHashMap<>();
    columns
        .entries()
        .forEach(
            (name, type) ->
                types.put(name, type.parse(text -> ColumnDeclarations.type(name, text, keys))));
    return types;
  }

  private static Map<String, Model> models(YamlNode section, PanelKeys keys) {
    Map<String, Model> models = new LinkedHashMap<>();
    section
        .entries()
        .forEach(
            (name, node) -> {
              if (!MODEL_NAME.matcher(name).matches()) {
                throw node.error(
                    "a model's name goes in a URL, so it has only letters, digits, \"-\", \"_\" and \".\"");
              }
              models.put(name, model(node, keys));
            });
    if (models.isEmpty()) {
      throw section.error("there must be at least one model");
    }
    return models;
  }

  private static Model model(YamlNode node, PanelKeys keys) {
    List<String> known = new ArrayList<>(List.of(FORMULA));
    known.addAll(Names.all(ModelOption.class));
    Model model = node.allowing(known, UNSUPPORTED_OPTIONS).required(FORMULA).parse(Model::of);
    for (ModelOption option : ModelOption.values()) {
      List<String> values = node.optional(option.key()).map(YamlNode::texts).orElse(List.of());
      if (option.form() != ModelOption.Form.REPEATED && values.size() > 1) {
        values = List.of(String.join(",", values));
      }
      for (String value : values) {
        model = model.option(option.key(), value);
      }
    }
    Model complete = model;
    node.placed(() -> Specification.of(complete, keys));
    return complete;
  }

  private static String topic(String name) {
    if (!TOPIC.matcher(name).matches()) {
      throw PanelException.usage(
          "a topic's name has only ASCII letters, digits, \"-\", \"_\" and \".\", unlike \""
              + name
              + "\"");
    }
    return name;
  }

  private static Duration interval(String text) {
    Matcher parts = INTERVAL.matcher(text);
    double milliseconds =
        parts.matches()
            ? Double.parseDouble(parts.group(1)) * requireNonNull(MILLISECONDS.get(parts.group(2)))
            : 0;
    if (milliseconds < 1) {
      throw PanelException.usage(
          "expected a time of at least 1ms, such as 250ms, 1s, 5m or 1h, not \"" + text + "\"");
    }
    return Duration.ofMillis(Math.round(milliseconds));
  }
}
