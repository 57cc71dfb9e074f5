package org.panelstream.internal.serve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.kafka.EmbeddedBroker;
import org.panelstream.internal.state.StateFolder;
import org.panelstream.testing.Daemon;
import org.panelstream.testing.Run;
import org.panelstream.testing.Topics;

/** Real processes are killed, starved of disk, and cut off from their broker. */
class CrashIT {
  private static final String FORMULA = "exports ~ productivity + leverage";
  private static final List<String> LOG =
      Run.of("simulate", "--units=4000", "--periods=12", "--format=jsonl").out().lines().toList();

  @TempDir Path folder;
  private EmbeddedBroker broker;
  private Topics topics;
  private String config;

  /**
   * There is no time column, so a record that is counted twice or not at all changes the estimate.
   */
  @BeforeEach
  void start() throws IOException {
    broker = EmbeddedBroker.start(0, folder.resolve("broker"));
    topics = Topics.at(broker.address());
    topics.create("in", 2);
    String text =
        """
        kafka: {bootstrap.servers: "%s"}
        source: {topic: in, unit: firm}
        publish: {every: 50ms}
        state: state
        checkpoint-every: 1ms
        http: 0
        models: {m: {formula: %s, family: logit}}
        """;
    config =
        Files.writeString(folder.resolve("c.yaml"), text.formatted(broker.address(), FORMULA))
            .toString();
  }

  @AfterEach
  void stop() {
    topics.close();
    broker.close();
  }

  private void assertEqualsFit(int changes, long afterVersion) {
    JsonNode estimate =
        topics.awaitConverged(
            "estimates",
            "m",
            one -> Topics.covered(one) == changes && one.get("version").asLong() > afterVersion);
    Run.assertSameEstimate(
        estimate,
        Run.model(
                "fit",
                String.join("\n", LOG.subList(0, changes)),
                FORMULA,
                "--family=logit",
                "--format=json")
            .lastEstimate());
  }

  private long version() {
    return topics.json("estimates", "m").stream()
        .mapToLong(one -> one.get("version").asLong())
        .max()
        .orElse(0);
  }

  @Test
  void afterKillsAtAnyMomentTheEstimateEqualsFit() throws Exception {
    Random random = new Random(1);
    int sent = 0;
    for (int life = 0; life < 4; life++) {
      long before = version();
      try (Daemon serve = new Daemon(folder, "", "serve", config)) {
        await().atMost(Topics.PATIENCE).until(() -> version() > before);
        for (int burst = 5 + random.nextInt(15); burst > 0; burst--) {
          topics.send("in", 2, LOG.subList(sent, sent += 500));
          Thread.sleep(random.nextInt(40));
        }
        assertThat(serve.log()).doesNotContain("damaged");
      }
    }
    long last = version();
    try (Daemon serve = new Daemon(folder, "", "serve", config)) {
      topics.send("in", 2, LOG.subList(sent, LOG.size()));
      assertEqualsFit(LOG.size(), last);
      try (Daemon second = new Daemon(folder, "", "serve", config)) {
        assertThat(second.awaitExit()).isEqualTo(2);
        second.awaitLog("another process is using the state folder");
      }
      assertThat(serve.log()).doesNotContain("damaged");
    }
  }

  @Test
  void aFullDiskAndABrokerRestartLoseNothingAndSigtermCheckpoints() throws Exception {
    Files.writeString(Path.of(config), Files.readString(Path.of(config)).replace("1ms", "200ms"));
    // No file may grow past 200 KB, so writes fail part-way as they do on a full disk.
    try (Daemon serve = new Daemon(folder, "ulimit -f 200", "serve", config)) {
      topics.send("in", 2, LOG.subList(0, 20_000));
      serve.awaitLog("cannot write a checkpoint");
      assertEqualsFit(20_000, 0);
      broker.close();
      serve.awaitLog("trying again");
      broker =
          EmbeddedBroker.start(
              Integer.parseInt(broker.address().replaceAll(".*:", "")), folder.resolve("broker"));
      topics.send("in", 2, LOG.subList(20_000, 30_000));
      assertEqualsFit(30_000, 0);
    }
    Files.writeString(Path.of(config), Files.readString(Path.of(config)).replace("200ms", "1h"));
    try (Daemon serve = new Daemon(folder, "", "serve", config)) {
      assertEqualsFit(30_000, version());
      topics.send("in", 2, LOG.subList(30_000, 31_000));
      assertEqualsFit(31_000, 0);
      assertThat(serve.terminate()).isEqualTo(143);
    }
    try (StateFolder state = StateFolder.open(folder.resolve("state"))) {
      assertThat(
              state.read(warning -> {}).orElseThrow().rows().stream()
                  .mapToInt(ChangeBatch::size)
                  .sum())
          .isEqualTo(31_000);
    }
  }
}
