package org.panelstream.internal.config;

import static java.util.Objects.requireNonNull;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.panelstream.PanelException;
import org.panelstream.internal.catalog.ModelCatalog;
import org.panelstream.internal.cluster.ClusterSettings;
import org.panelstream.internal.data.Neighbours;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.file.NeighbourFile;
import org.panelstream.internal.kafka.KafkaClients;

/** The keys of the configuration file, and their meaning. */
public final class ConfigFile {
  private static final List<String> SECTIONS =
      List.of(
          "kafka",
          "source",
          "publish",
          "dead-letters",
          "alerts",
          "webhook",
          "state",
          "checkpoint-every",
          "cluster",
          "http",
          "http-tls",
          "http-token",
          "http-read-token",
          "neighbours",
          "models");
  private static final Pattern TOPIC = Pattern.compile("[A-Za-z0-9._-]{1,249}");

  private static final Pattern INTERVAL = Pattern.compile("(\\d{1,6}(?:\\.\\d+)?) ?(ms|s|m|h|d)");
  private static final Map<String, Long> MILLISECONDS =
      Map.of("ms", 1L, "s", 1000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);

  private ConfigFile() {}

  /** Reads a file, or throws a usage error that names the line and key at fault. */
  public static ServiceConfig read(Path file, Map<String, String> environment) {
    YamlNode root = YamlNode.read(file, environment).allowing(SECTIONS, Map.of());
    Path folder = requireNonNull(file.toAbsolutePath().getParent());
    YamlNode source = root.required("source");
    SourceSection section =
        new SourceSection(source, root.required("models"), folder, neighbours(root, folder));
    PanelKeys keys = section.keys();
    Map<String, ModelDefinition> models = models(root.required("models"), keys);
    Optional<YamlNode> publish =
        root.optional("publish")
            .map(
                node ->
                    node.allowing(
                        List.of("topic", "every", "after", "on-new-period", "stale-after"),
                        Map.of()));
    ServiceConfig.Topics topics = topics(root, publish, source.required("topic"));
    Optional<YamlNode> every = root.optional("checkpoint-every");
    if (every.isPresent() && root.optional("state").isEmpty()) {
      throw every.get().error("there are no checkpoints without a state folder");
    }
    ServiceConfig config =
        new ServiceConfig(
            root.optional("kafka").map(ConfigFile::kafka).orElse(null),
            section.topic(models.values().stream().map(ModelDefinition::model).toList()),
            source.optional("registry").isPresent(),
            source.optional("backfill").map(node -> path(node, folder)).orElse(null),
            topics,
            publish.map(node -> triggers(node, keys)).orElse(Triggers.every(Duration.ofSeconds(1))),
            root.optional("state")
                .map(
                    node ->
                        new ServiceConfig.State(
                            path(node, folder),
                            every
                                .map(time -> time.parse(ConfigFile::interval))
                                .orElse(Duration.ofMinutes(1))))
                .orElse(null),
            root.optional("cluster").map(node -> cluster(node, root, models, keys)).orElse(null),
            root.optional("http")
                .map(node -> node.parse(HttpAddress::parse))
                .orElse(HttpAddress.DEFAULT),
            security(root, folder),
            root.optional("webhook").map(WebhookAddress::read).orElse(null),
            models);
    requireDistinctTopics(config, source.required("topic"));
    return config;
  }

  private static Map<String, Neighbours> neighbours(YamlNode root, Path folder) {
    Map<String, Neighbours> tables = new HashMap<>();
    root.optional("neighbours")
        .ifPresent(
            section ->
                section
                    .entries()
                    .forEach(
                        (name, node) -> {
                          Path file = path(node, folder);
                          tables.put(name, node.placed(() -> NeighbourFile.read(file)));
                        }));
    return tables;
  }

  private static ClusterSettings cluster(
      YamlNode section, YamlNode root, Map<String, ModelDefinition> models, PanelKeys keys) {
    if (root.optional("kafka").isEmpty()) {
      throw section.error(
          "the processes of a cluster share their brokers, so a kafka section is needed");
    }
    refuse(
        root.optional("checkpoint-every"),
        "a cluster keeps its rows in a changelog, and takes no checkpoints");
    models.forEach(
        (name, definition) ->
            root.required("models")
                .required(name)
                .placed(() -> ModelCatalog.specify(definition.model(), keys).requireSummable()));
    Map<String, String> properties = new HashMap<>();
    section
        .entries()
        .forEach(
            (name, value) ->
                properties.put(
                    value.placed(() -> ClusterSettings.checkedProperty(name)),
                    String.join(",", value.texts())));
    properties.remove("shards");
    int shards = section.optional("shards").map(node -> (int) node.number(1, 4096)).orElse(8);
    return new ClusterSettings(
        section.required("application.id").parse(ConfigFile::topic), shards, properties);
  }

  static void refuse(Optional<YamlNode> key, String reason) {
    if (key.isPresent()) {
      throw key.get().error(reason);
    }
  }

  private static Path path(YamlNode node, Path folder) {
    try {
      return folder.resolve(node.text()).normalize();
    } catch (InvalidPathException wrong) {
      throw node.error("this is not a path: " + wrong.getReason());
    }
  }

  private static HttpSecurity security(YamlNode root, Path folder) {
    String change = root.optional("http-token").map(ConfigFile::token).orElse(null);
    String read = root.optional("http-read-token").map(ConfigFile::token).orElse(null);
    if (read != null && read.equals(change)) {
      throw root.required("http-read-token")
          .error("this is the value of http-token, so every reader could make changes");
    }
    return new HttpSecurity(
        root.optional("http-tls")
            .map(node -> node.allowing(List.of("certificate", "key"), Map.of()))
            .map(
                node ->
                    new HttpSecurity.Tls(
                        path(node.required("certificate"), folder),
                        path(node.required("key"), folder)))
            .orElse(null),
        change,
        read);
  }

  static String token(YamlNode node) {
    if (!node.text().strip().matches("[!-~]+")) {
      throw node.error("a token is one or more visible ASCII characters");
    }
    return node.text().strip();
  }

  private static ServiceConfig.Topics topics(
      YamlNode root, Optional<YamlNode> publish, YamlNode source) {
    String estimates =
        publish
            .flatMap(node -> node.optional("topic"))
            .map(node -> node.parse(ConfigFile::topic))
            .orElse("estimates");
    return new ServiceConfig.Topics(
        estimates,
        root.optional("alerts")
            .map(node -> node.parse(ConfigFile::topic))
            .orElse(estimates + "-alerts"),
        root.optional("dead-letters")
            .map(node -> node.parse(ConfigFile::topic))
            .orElse(source.parse(ConfigFile::topic) + "-rejected"));
  }

  private static void requireDistinctTopics(ServiceConfig config, YamlNode source) {
    ServiceConfig.Topics topics = config.topics();
    if (topics.estimates().equals(config.source().name())) {
      throw source.error("the estimates go to this topic too; set publish.topic");
    }
    List<String> names =
        List.of(
            config.source().name(),
            topics.estimates(),
            topics.alerts(),
            topics.deadLetters(),
            topics.models(),
            config.historyTopic());
    if (Set.copyOf(names).size() < names.size()) {
      throw source.error(
          "the source, estimates, alerts, dead letters, %s and %s each need a topic of their own"
              .formatted(topics.models(), config.historyTopic()));
    }
  }

  /** The interval is a default only where no other trigger is named. */
  private static Triggers triggers(YamlNode publish, PanelKeys keys) {
    long after = publish.optional("after").map(node -> Math.round(node.number(1, 1e15))).orElse(0L);
    boolean onNewPeriod = publish.optional("on-new-period").map(YamlNode::flag).orElse(false);
    if (onNewPeriod && keys.time() == null) {
      throw publish.required("on-new-period").error("there are no periods without source.time");
    }
    Optional<YamlNode> every = publish.optional("every");
    Duration interval =
        every.isEmpty()
            ? (after > 0 || onNewPeriod ? null : Duration.ofSeconds(1))
            : every.get().text().equals("never") ? null : every.get().parse(ConfigFile::interval);
    return new Triggers(
        interval,
        after,
        onNewPeriod,
        publish
            .optional("stale-after")
            .map(node -> node.parse(ConfigFile::interval))
            .orElse(Triggers.STALE_AFTER));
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

  private static Map<String, ModelDefinition> models(YamlNode section, PanelKeys keys) {
    Map<String, ModelDefinition> models = new LinkedHashMap<>();
    section
        .entries()
        .forEach(
            (name, node) ->
                models.put(
                    node.placed(() -> ModelDefinition.checkedName(name)),
                    ModelDefinition.read(node, keys)));
    if (models.isEmpty()) {
      throw section.error("there must be at least one model");
    }
    return models;
  }

  static String topic(String name) {
    if (!TOPIC.matcher(name).matches()) {
      throw PanelException.usage(
          "a topic's name has only ASCII letters, digits, \"-\", \"_\" and \".\", unlike \""
              + name
              + "\"");
    }
    return name;
  }

  static Duration interval(String text) {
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
