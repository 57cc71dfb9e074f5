package org.panelstream.internal.serve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.panelstream.internal.config.ConfigFile;
import org.panelstream.internal.config.ServiceConfig;
import org.panelstream.internal.kafka.EmbeddedBroker;
import org.panelstream.internal.launch.Server;
import org.panelstream.internal.runtime.EngineSettings;
import org.panelstream.testing.Daemon;
import org.panelstream.testing.Run;
import org.panelstream.testing.Topics;

/** Real worker processes join, leave and are killed, on a real broker. */
class ClusterIT {
  private static final String EXPORTS = "exports ~ productivity + leverage";

  /** Each model's formula, and then its options. */
  private static final Map<String, List<String>> MODELS =
      new TreeMap<>(
          Map.of(
              "linear", List.of("investment ~ cash_flow + lag(tobin_q) | year"),
              "logit", List.of(EXPORTS, "family=logit"),
              "probit", List.of(EXPORTS, "family=probit", "method=re"),
              "simulated",
                  List.of(
                      EXPORTS,
                      "family=probit",
                      "method=random-parameters",
                      "random=1",
                      "draws=2000")));

  private static final List<String> LOG =
      Run.of("simulate", "--units=600", "--periods=10", "--format=jsonl").out().lines().toList();

  @TempDir Path folder;
  private final List<Daemon> workers = new ArrayList<>();
  private EmbeddedBroker broker;
  private Topics topics;
  private String config;

  @BeforeEach
  void start() throws IOException {
    broker = EmbeddedBroker.start(0, null);
    topics = Topics.at(broker.address());
    // The last partition stays idle.
    topics.create("in", 3);
    String models =
        MODELS.entrySet().stream()
            .map(
                model ->
                    "  %s: {formula: '%s'%s}\n"
                        .formatted(
                            model.getKey(),
                            model.getValue().get(0),
                            model.getValue().stream()
                                .skip(1)
                                .map(option -> ", " + option.replace("=", ": "))
                                .collect(Collectors.joining())))
            .collect(Collectors.joining());
    String text =
        """
        kafka: {bootstrap.servers: "%s"}
        cluster: {application.id: panel, shards: 4, main.consumer.session.timeout.ms: 6000, acceptable.recovery.lag: 1000000}
        source: {topic: in, unit: firm, time: year}
        publish: {every: 200ms}
        state: state
        http: 0
        models:
        """;
    config =
        Files.writeString(folder.resolve("c.yaml"), text.formatted(broker.address()) + models)
            .toString();
  }

  @AfterEach
  void stop() throws IOException {
    for (Daemon worker : workers) {
      worker.close();
      System.out.print(worker.log());
    }
    topics.close();
    broker.close();
  }

  private Daemon join() throws IOException {
    Daemon worker = new Daemon(folder, "", "serve", config);
    workers.add(worker);
    worker.awaitLog("Dashboard");
    return worker;
  }

  private static String get(Daemon worker, String path) throws IOException {
    Matcher address = Pattern.compile("http://[\\d.:]+").matcher(worker.log());
    assertThat(address.find()).isTrue();
    try (InputStream page = URI.create(address.group() + path).toURL().openStream()) {
      return new String(page.readAllBytes(), StandardCharsets.UTF_8);
    }
  }

  private static double metric(Daemon worker, String name) throws IOException {
    return get(worker, "/metrics")
        .lines()
        .filter(line -> line.startsWith("panelstream_" + name + " "))
        .mapToDouble(line -> Double.parseDouble(line.replaceAll(".* ", "")))
        .sum();
  }

  private void assertEqualsFit(List<String> rows, long offsets) {
    MODELS.forEach(
        (name, model) -> {
          String[] options =
              Stream.concat(Stream.of("format=json"), model.stream().skip(1))
                  .map(option -> "--" + option)
                  .toArray(String[]::new);
          Run.assertSameEstimate(
              topics.awaitConverged("estimates", name, offsets),
              Run.model("fit", String.join("\n", rows), model.get(0), options).lastEstimate());
        });
  }

  @Test
  void theEstimateEqualsFitWhateverHappensToTheWorkers() throws Exception {
    // Wrong values are corrected, and a ghost deleted, through the other partition.
    List<String> wrong =
        new ArrayList<>(
            LOG.subList(0, 301).stream()
                .map(row -> row.replaceFirst("\"leverage\": ?", "\"leverage\":7e2,\"was\":"))
                .toList());
    wrong.add(LOG.get(0).replaceFirst("\"firm\": ?\\d+", "\"firm\":\"ghost\""));
    topics.send("in", 1, wrong);
    Thread.sleep(2);
    topics.send(
        "in",
        2,
        Stream.concat(
                Stream.of("not a change", "{\"_op\":\"delete\",\"firm\":\"ghost\"}"),
                LOG.stream().limit(3000))
            .toList());
    Daemon first = join();
    Daemon second = join();
    assertEqualsFit(LOG.subList(0, 3000), 3304);
    assertThat(topics.read("in-rejected"))
        .extracting(record -> record.value())
        .containsOnly("not a change");
    await()
        .atMost(Topics.PATIENCE)
        .until(
            () ->
                metric(first, "passes_total") > 0
                    && metric(second, "passes_total") > 0
                    && metric(first, "rows") + metric(second, "rows") == 3000);
    for (Daemon worker : workers) {
      await()
          .atMost(Topics.PATIENCE)
          .ignoreExceptions()
          .until(() -> Topics.covered(Run.parse(get(worker, "/api/models/simulated"))) == 3304);
    }

    // The coordinator's host dies while the shards are in a search's passes, with nothing published
    // yet.
    Daemon coordinator = metric(first, "rows") > 0 ? first : second;
    Daemon survivor = coordinator == first ? second : first;
    double passes = metric(survivor, "passes_total");
    topics.send("in", 2, LOG.subList(3000, 5000));
    await()
        .atMost(Topics.PATIENCE)
        .pollInterval(Duration.ofMillis(5))
        .until(() -> metric(survivor, "passes_total") >= passes + 16);
    coordinator.kill();
    JsonNode before = Run.parse(get(survivor, "/api/models/simulated"));
    assertThat(Topics.covered(before)).isEqualTo(3304);
    assertEqualsFit(LOG.subList(0, 5000), 5304);

    // Data keeps arriving while a worker joins and another leaves.
    join();
    for (int from = 5000; from < LOG.size(); from += 100) {
      topics.send("in", 2, LOG.subList(from, from + 100));
      Thread.sleep(100);
    }
    assertThat(survivor.terminate()).isEqualTo(143);
    assertEqualsFit(LOG, 6304);
  }

  @Test
  void aModelAddedAtOneProcessIsEstimatedWhileDataKeepsArriving() throws Exception {
    Files.writeString(
        Path.of(config),
        Files.readString(Path.of(config)).replaceAll("(?m)^  (simulated|probit).*\n", ""));
    ServiceConfig settings = ConfigFile.read(Path.of(config), Map.of());
    topics.send("in", 2, LOG.subList(0, 2000));
    try (Server server = new Server(settings, EngineSettings.of(settings.source().keys()))) {
      topics.awaitConverged("estimates", "logit", 2000);
      assertThatThrownBy(
              () ->
                  server
                      .models()
                      .put(
                          "dummies",
                          "{\"formula\": \"investment ~ factor(firm)\", \"method\": \"pooled\"}")
                      .get())
          .hasMessageContaining("factor(firm) has a parameter for each");
      CompletableFuture<Published> added =
          server
              .models()
              .put(
                  "added",
                  "{\"formula\": \"" + EXPORTS + "\", \"family\": \"probit\", \"method\": \"re\"}");
      for (int row = 0; !added.isDone(); row = (row + 1) % 2000) {
        topics.send("in", 1, List.of(LOG.get(row)));
      }
      Run.assertSameEstimate(
          Run.parse(added.get().json()),
          Run.model(
                  "fit",
                  String.join("\n", LOG.subList(0, 2000)),
                  EXPORTS,
                  "--format=json",
                  "--family=probit",
                  "--method=re")
              .lastEstimate());
      assertThat(server.models().remove("added").get()).isTrue();
      await().atMost(Topics.PATIENCE).until(() -> server.models().latest("added").isEmpty());
    }
  }

  @Test
  void whatGathersOrReadsNeighboursEqualsFit() throws IOException {
    Path links =
        Files.write(
            folder.resolve("links.csv"),
            Stream.concat(
                    Stream.of("from,to"),
                    IntStream.rangeClosed(1, 600).mapToObj(firm -> firm + "," + (firm % 600 + 1)))
                .toList());
    List<List<String>> models =
        List.of(
            List.of("investment ~ cash_flow + near(tobin_q)", "spatial=lag", "neighbours=" + links),
            List.of(
                "investment ~ 1", "method=did", "treatment=year - first(year) >= 3 + firm %% 20"),
            List.of("investment ~ leverage", "method=matching", "treatment=exports"),
            List.of(
                "investment ~ {a} * exp({b=0.1} * cash_flow)",
                "method=pooled",
                "iv=tobin_q+cash_flow"),
            List.of("investment ~ cash_flow", "method=pooled", "selection=exports~productivity"),
            List.of("investment ~ cash_flow", "equation=tobin_q~leverage"),
            List.of("exports ~ lag(exports,1)", "family=logit", "method=conditional"));
    String head = Files.readString(Path.of(config));
    Files.writeString(
        Path.of(config),
        "neighbours: {'%s': links.csv}\n".formatted(links)
            + head.substring(0, head.indexOf("models:"))
            + "models:\n"
            + models.stream()
                .map(
                    model ->
                        "  m%d: {formula: '%s'%s}\n"
                            .formatted(
                                models.indexOf(model),
                                model.get(0),
                                model.stream()
                                    .skip(1)
                                    .map(option -> ", " + option.replaceFirst("=", ": '") + "'")
                                    .collect(Collectors.joining())))
                .collect(Collectors.joining()));
    topics.send("in", 2, LOG);
    join();
    for (List<String> model : models) {
      String[] options =
          Stream.concat(Stream.of("format=json"), model.stream().skip(1))
              .map(option -> "--" + option)
              .toArray(String[]::new);
      Run.assertSameEstimate(
          topics.awaitConverged("estimates", "m" + models.indexOf(model), LOG.size()),
          Run.model("fit", String.join("\n", LOG), model.get(0), options).lastEstimate());
    }
  }
}
