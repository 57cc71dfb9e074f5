package org.panelstream.internal.serve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.io.TempDir;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.config.ConfigFile;
import org.panelstream.internal.config.ServiceConfig;
import org.panelstream.internal.kafka.EmbeddedBroker;
import org.panelstream.internal.kafka.KafkaClients;
import org.panelstream.internal.launch.Server;
import org.panelstream.internal.runtime.EngineSettings;
import org.panelstream.testing.Run;

/** The service against a real broker, seen as its users see it: through Kafka and HTTP. */
class ServiceIT {
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final String INVESTMENT = "inv ~ value + capital";
  private static final HttpClient HTTP = HttpClient.newHttpClient();
  private static EmbeddedBroker broker;

  @TempDir Path folder;
  private final List<String> warnings = new CopyOnWriteArrayList<>();
  private final List<JsonNode> published = new ArrayList<>();
  private String topic;
  private Path configFile;
  private KafkaConsumer<String, String> estimates;

  @BeforeAll
  static void startBroker() {
    broker = EmbeddedBroker.start(0, null);
  }

  @AfterAll
  static void stopBroker() {
    broker.close();
  }

  @BeforeEach
  void listen(TestInfo test) {
    topic = test.getTestMethod().orElseThrow().getName();
    estimates =
        new KafkaConsumer<>(
            client("auto.offset.reset", "earliest"),
            new StringDeserializer(),
            new StringDeserializer());
    estimates.assign(List.of(new TopicPartition(topic + "-estimates", 0)));
  }

  @AfterEach
  void stopListening() {
    estimates.close();
  }

  private static Map<String, Object> client(String property, String value) {
    return Map.of(KafkaClients.SERVERS, broker.address(), property, value);
  }

  private void configure(String models) throws IOException {
    String text =
        """
        kafka: {bootstrap.servers: "%s"}
        source: {topic: %s, unit: firm, time: year}
        publish: {topic: %2$s-estimates, every: 50ms}
        http: 127.0.0.1:0
        models: {%s}
        """
            .formatted(broker.address(), topic, models);
    configFile = Files.writeString(folder.resolve("config.yaml"), text);
  }

  private Server start() {
    ServiceConfig config = ConfigFile.read(configFile, Map.of());
    return new Server(
        config,
        new EngineSettings(config.source().keys(), BackendChoice.AUTO, 2, false, warnings::add));
  }

  private void send(String data) {
    Run run = Run.withInput(data, "send", "-", "--config", configFile.toString());
    assertThat(run.status()).as(run.err()).isZero();
  }

  private static long covered(JsonNode estimate) {
    return estimate.get("offsets").valueStream().mapToLong(JsonNode::asLong).sum();
  }

  /** Reads the estimates topic up to a model's next estimate of this status and extent. */
  private JsonNode awaitPublished(String model, String status, long offsets) {
    int from = published.size();
    Supplier<Optional<JsonNode>> found =
        () ->
            published.stream()
                .skip(from)
                .filter(one -> one.get("model").asText().equals(model))
                .filter(one -> one.get("status").asText().equals(status) && covered(one) == offsets)
                .findFirst();
    await()
        .atMost(PATIENCE)
        .pollInSameThread()
        .until(
            () -> {
              poll();
              return found.get().isPresent();
            });
    return found.get().orElseThrow();
  }

  private void poll() {
    estimates
        .poll(Duration.ofMillis(100))
        .forEach(
            record -> {
              JsonNode estimate = Run.parse(record.value());
              assertThat(estimate.get("model").asText()).isEqualTo(record.key());
              published.add(estimate);
            });
  }

  private static HttpResponse<String> get(Server service, String path) throws Exception {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create("http://" + service.http() + path)).build();
    return HTTP.send(request, HttpResponse.BodyHandlers.ofString());
  }

  private static JsonNode fit(String data, String formula, String... options) {
    String[] all =
        Stream.concat(Stream.of("--format=json"), Stream.of(options)).toArray(String[]::new);
    return Run.model("fit", data, formula, all).lastEstimate();
  }

  @Test
  void followsCorrectionsAndDeletes() throws Exception {
    configure("investment: {formula: " + INVESTMENT + "}, early: {formula: inv ~ absent}");
    String grunfeld = Run.example("grunfeld.csv");
    try (Server service = start()) {
      awaitPublished("investment", "waiting", 0);
      send(grunfeld);
      Run.assertSameEstimate(
          awaitPublished("investment", "converged", 200), fit(grunfeld, INVESTMENT));

      try (KafkaProducer<String, String> producer =
          new KafkaProducer<>(
              client("acks", "all"), new StringSerializer(), new StringSerializer())) {
        producer
            .send(new ProducerRecord<>(topic, "{\"firm\": 1, \"year\": 1935, \"inv\": \"soon\"}"))
            .get();
      }
      send(Run.example("grunfeld-changes.jsonl"));
      String mended =
          grunfeld
              .replace("1,1954,1486.7,", "1,1954,1200,")
              .replaceAll("(?m)^(?:7,1941|10),.*\\R", "");
      JsonNode estimate = awaitPublished("investment", "converged", 204);
      assertThat(estimate.get("observations").asInt()).isEqualTo(179);
      Run.assertSameEstimate(estimate, fit(mended, INVESTMENT));
      assertThat(warnings).anyMatch(warning -> warning.contains("offset 200: column \"inv\""));

      await()
          .atMost(PATIENCE)
          .until(() -> covered(Run.parse(get(service, "/api/models/investment").body())) == 204);
      JsonNode all = Run.parse(get(service, "/api/models").body());
      Run.assertSameEstimate(all.get(0), estimate);
      assertThat(all.get(1).get("status").asText()).isEqualTo("waiting");
      assertThat(all.get(1).get("reason").asText()).contains("absent");
      HttpResponse<String> unknown = get(service, "/api/models/investmnet");
      assertThat(unknown.statusCode()).isEqualTo(404);
      assertThat(Run.parse(unknown.body()).get("error").asText())
          .contains("did you mean \"investment\"");
      assertThat(get(service, "/health/live").statusCode()).isEqualTo(200);
      assertThat(get(service, "/health/ready").statusCode()).isEqualTo(200);
      assertThat(get(service, "/metrics").body())
          .contains(
              "panelstream_records_total 204.0",
              "panelstream_rejections_total 1.0",
              "panelstream_rows 179.0",
              "panelstream_refresh_seconds_count",
              "panelstream_model_status{model=\"early\",status=\"waiting\"} 1.0");
    }
  }

  @Test
  void settlesAndRestartsWithoutGoingBack() throws Exception {
    try (Admin admin = Admin.create(client("client.id", "test"))) {
      admin.createTopics(List.of(new NewTopic(topic, 3, (short) 1))).all().get();
    }
    String formula = "exports ~ productivity + leverage";
    configure("exports: {formula: " + formula + ", family: logit}");
    String log = Run.of("simulate", "--units=5000", "--periods=10", "--disorder").out();
    long changes = log.lines().count() - 1;
    JsonNode expected = fit(log, formula, "--family=logit", "--duplicates=last");

    long lastVersion;
    try (Server service = start()) {
      send(log);
      Run.assertSameEstimate(awaitPublished("exports", "converged", changes), expected);
      service.checkRunning();
      lastVersion = published.get(published.size() - 1).get("version").asLong();
    }
    int before = published.size();
    try (Server service = start()) {
      JsonNode rebuilt = awaitPublished("exports", "converged", changes);
      Run.assertSameEstimate(rebuilt, expected);
      assertThat(rebuilt.get("version").asLong()).isGreaterThan(lastVersion);
      service.checkRunning();
    }
    assertThat(published.subList(before, published.size()))
        .allMatch(one -> covered(one) == changes);
    assertThat(published.stream().map(one -> one.get("version").asLong()).toList())
        .isSorted()
        .doesNotHaveDuplicates();
  }

  @Test
  void readsOnlyCommittedRecords() throws Exception {
    configure("investment: {formula: " + INVESTMENT + "}");
    send(Run.example("grunfeld.csv"));
    try (KafkaProducer<String, String> producer =
        new KafkaProducer<>(
            client("transactional.id", topic), new StringSerializer(), new StringSerializer())) {
      producer.initTransactions();
      producer.beginTransaction();
      producer.send(new ProducerRecord<>(topic, "{\"_op\": \"delete\", \"firm\": 1}")).get();
      producer.abortTransaction();
    }
    try (Server service = start()) {
      assertThat(awaitPublished("investment", "converged", 202).get("units").asInt()).isEqualTo(10);
      service.checkRunning();
    }
  }

  @Test
  void refusesPortsThatAreTaken() throws Exception {
    configure("investment: {formula: " + INVESTMENT + "}");
    try (Server service = start()) {
      Files.writeString(
          configFile,
          Files.readString(configFile).replace("127.0.0.1:0", service.http().toString()));
      assertThatThrownBy(this::start).hasMessageContaining("cannot listen on " + service.http());
      assertThatThrownBy(() -> EmbeddedBroker.start(service.http().port(), null))
          .hasMessageContaining("cannot listen on " + service.http());
    }
  }
}
