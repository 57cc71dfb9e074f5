package org.panelstream.internal.check;

import static org.apache.kafka.common.acl.AclOperation.CREATE;
import static org.apache.kafka.common.acl.AclOperation.DELETE;
import static org.apache.kafka.common.acl.AclOperation.DESCRIBE;
import static org.apache.kafka.common.acl.AclOperation.READ;
import static org.apache.kafka.common.acl.AclOperation.WRITE;
import static org.apache.kafka.common.resource.ResourceType.GROUP;
import static org.apache.kafka.common.resource.ResourceType.TOPIC;
import static org.apache.kafka.common.resource.ResourceType.TRANSACTIONAL_ID;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.ListTopicsOptions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.config.ConfigFile;
import org.panelstream.internal.config.ServiceConfig;
import org.panelstream.internal.launch.Server;
import org.panelstream.internal.runtime.EngineSettings;
import org.panelstream.testing.Credential;
import org.panelstream.testing.Run;

/** The check, and the rights in docs/live/topics.md, against a broker that enforces them. */
class CheckIT {
  private static GuardedBroker broker;

  @TempDir Path folder;
  private final List<String> warnings = new CopyOnWriteArrayList<>();

  @BeforeAll
  static void startBroker() {
    broker = new GuardedBroker();
  }

  @AfterAll
  static void stopBroker() {
    broker.close();
  }

  /** Returns a configuration whose source is NAME and whose estimates go to NAME.out. */
  private static String config(String name, String more) {
    return broker.section()
        + """
        source: {topic: %s, unit: firm, time: year}
        publish: {topic: %s.out, every: 100ms}
        models: {m: {formula: y ~ x}}
        http: 127.0.0.1:0
        """
            .formatted(name, name)
        + more;
  }

  private Path file(String text) throws IOException {
    return Files.writeString(folder.resolve("c.yaml"), text);
  }

  private String check(String text, int status) throws IOException {
    Run run = Run.of("check", file(text).toString());
    assertThat(run.status()).as(run.out() + run.err()).isEqualTo(status);
    assertThat(run.out()).doesNotContain("sesame");
    return run.out().replaceAll(" +", " ");
  }

  private Server serve(ServiceConfig config) {
    return new Server(
        config,
        new EngineSettings(config.source().keys(), BackendChoice.AUTO, 2, false, warnings::add));
  }

  private static Set<String> allTopics() throws Exception {
    return broker.topics.admin.listTopics(new ListTopicsOptions().listInternal(true)).names().get();
  }

  private static void sendYear(String topic, int year) {
    broker.topics.send(
        topic,
        1,
        IntStream.range(0, 6)
            .mapToObj(
                firm ->
                    "{\"firm\": %d, \"year\": %d, \"x\": %d, \"y\": %d}"
                        .formatted(firm, year, firm * year % 7, (firm + year) * year % 5))
            .toList());
  }

  private static void awaitRows(String name, int rows) {
    broker.topics.awaitConverged(
        name + ".out", "m", one -> one.get("observations").asInt() == rows);
  }

  /** Makes the source, with two years and a bad record, and grants what every service needs. */
  private static void prepare(String name) throws Exception {
    broker.topics.create(name, 1);
    sendYear(name, 1);
    sendYear(name, 2);
    broker.topics.send(name, 1, List.of("not JSON"));
    broker.grant(TOPIC, name, READ);
    broker.grant(TOPIC, name + "-rejected", CREATE, WRITE);
    for (String suffix : List.of(".out", ".out-models", ".out-alerts")) {
      broker.grant(TOPIC, name + suffix, CREATE, READ, WRITE);
    }
  }

  @Test
  void oneProcessRunsWithTheListedRights() throws Exception {
    prepare("alone");
    broker.grant(TOPIC, "alone.out-history", CREATE, READ, WRITE);
    Credential.of("server", "EC", null).write(folder);
    String text = config("alone", "state: a/b\nhttp-tls: {certificate: tls.crt, key: tls.key}");
    Set<String> before = allTopics();

    assertThat(check(text, 0))
        .contains(
            "ok model m: linear, fe; the records must have",
            "ok TLS files: CN=server",
            "ok topic alone: may read\n",
            "untried topic alone.out: serve may create it");
    assertThat(allTopics()).isEqualTo(before);
    assertThat(folder.resolve("a")).doesNotExist();

    try (Server server = serve(ConfigFile.read(file(text), Map.of()))) {
      awaitRows("alone", 12);
      assertThat(check(text.replace("127.0.0.1:0", server.http().toString()), 0))
          .contains("a running panelstream answers", "ok topic alone.out: may read and write");
      assertThat(broker.topics.read("alone-rejected")).hasSize(1);
    }
    try (Server again = serve(ConfigFile.read(file(text), Map.of()))) {
      sendYear("alone", 3);
      awaitRows("alone", 18);
      again.checkRunning();
    }
    assertThat(warnings).allMatch(warning -> warning.startsWith("skipped"));
  }

  @Test
  void aClusterRunsWithTheListedRightsAndIsNotFenced() throws Exception {
    prepare("shared");
    broker.grant(TOPIC, "app-*", CREATE, READ, WRITE, DELETE);
    String text = config("shared", "state: s\ncluster: {application.id: app, shards: 2}");
    Set<String> before = allTopics();
    assertThat(check(text, 0)).contains("untried group app: needs read");
    assertThat(allTopics()).isEqualTo(before);

    broker.grant(GROUP, "app", READ);
    broker.grant(TRANSACTIONAL_ID, "app-*", WRITE);
    ServiceConfig config = ConfigFile.read(file(text), Map.of());
    try (Server server = serve(config)) {
      awaitRows("shared", 12);
      int epoch = coordinatorEpoch();
      assertThat(check(text, 0))
          .contains("ok group app: may read", "ok topic app-rows-changelog", "may describe;");
      // Each commit raises the epoch too, but nothing is being published.
      assertThat(coordinatorEpoch()).isEqualTo(epoch);
      assertThat(check(text.replace("shards: 2", "shards: 3"), 1))
          .contains("failed topic app-requests: it has 2 partitions, not 3");

      sendYear("shared", 3);
      awaitRows("shared", 18);
      server.checkRunning();
    }
    assertThat(allTopics().stream().filter(name -> name.matches("shared.*|app-.*")))
        .containsExactlyInAnyOrderElementsOf(
            TopicNeed.of(config).stream().map(TopicNeed::name).toList());
    assertThat(broker.topics.read("shared-rejected")).isNotEmpty();
  }

  private static int coordinatorEpoch() throws Exception {
    String id = "app-coordinator";
    return broker
        .topics
        .admin
        .describeTransactions(List.of(id))
        .description(id)
        .get()
        .producerEpoch();
  }

  @Test
  void namesEachRightThatIsMissing() throws Exception {
    for (String topic : List.of("poor", "poor.out", "poor.out-models", "old-rows-changelog")) {
      broker.topics.create(topic, 1);
    }
    broker.grant(TOPIC, "poor", WRITE);
    broker.grant(TOPIC, "poor.out", READ);
    broker.grant(TOPIC, "poor.out-alerts", READ, WRITE);
    broker.grant(TOPIC, "old-*", DESCRIBE);
    broker.grant(TOPIC, "pooor", READ);

    assertThat(check(config("poor", ""), 1))
        .contains(
            "failed topic poor: may not read\n remedy: allow this login to read the topic poor\n",
            "failed topic poor.out: may not write",
            "failed topic poor.out-models: may not even describe",
            "failed topic poor.out-alerts: it does not exist, and may not be created",
            "failed topic poor-rejected",
            "warning topic poor.out-history");
    assertThat(check(config("pooor", "cluster: {application.id: old, poll.ms: soon}"), 1))
        .contains(
            "did you mean \"poor\"?",
            "failed cluster:",
            "failed topic old-history",
            "failed group old: may not even describe",
            "failed transactional ids");
  }

  @Test
  void namesEachThingThatCannotBeUsed() throws Exception {
    HttpServer other =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    other.createContext(
        "/registry/schemas/ids/",
        request -> {
          byte[] body = "{\"error_code\": 40403}".getBytes(StandardCharsets.UTF_8);
          boolean known = request.getRequestHeaders().containsKey("Authorization");
          request.sendResponseHeaders(known ? 404 : 401, body.length);
          request.getResponseBody().write(body);
          request.close();
        });
    other.start();
    try {
      String address = "127.0.0.1:" + other.getAddress().getPort();
      String text =
          config("in", "state: c.yaml/state\nhttp-tls: {certificate: c.yaml, key: c.yaml}")
              .replace(GuardedBroker.PASSWORD, "wrong-sesame")
              .replace("127.0.0.1:0", address)
              .replace(
                  "time: year",
                  "time: year, backfill: old.csv, format: avro, registry: {url: 'http://"
                      + address
                      + "/registry'}");
      assertThat(check(text, 1))
          .contains(
              "c.yaml is not a folder",
              "old.csv: it does not exist",
              "failed TLS files",
              "cannot listen there",
              "refuses the login",
              "Authentication failed",
              "failed: 6");
      String withLogin = text.replace("registry'", "registry', user: a, password: sesame");
      assertThat(check(withLogin, 1)).contains("ok schema registry");
      assertThat(check(withLogin.replace("/registry", "/wrong"), 1))
          .contains("failed schema registry");
      assertThat(check(text.replace("{bootstrap", "{acks: some, bootstrap"), 1)).contains("acks");
      check(text.replace("y ~ x", "y ~"), 2);
    } finally {
      other.stop(0);
    }
  }
}
