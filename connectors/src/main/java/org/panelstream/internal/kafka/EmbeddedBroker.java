package org.panelstream.internal.kafka;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.common.utils.Utils;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;

/** A real single-node Kafka broker and KRaft controller in this process, on loopback only. */
public final class EmbeddedBroker implements AutoCloseable {
  public static final int DEFAULT_PORT = 9092;

  private static final String HOST = "127.0.0.1";
  private static final String CONTROLLER = "CONTROLLER";
  private static final int NODE = 1;

  private final KafkaRaftServer server;
  private final int port;
  private final @Nullable Path scratch;

  private EmbeddedBroker(KafkaRaftServer server, int port, @Nullable Path scratch) {
    this.server = server;
    this.port = port;
    this.scratch = scratch;
  }

  /**
   * Starts a broker, and returns when it takes connections.
   *
   * @param port 0 for any that is free
   * @param folder where the topics are kept; null for a temporary folder, removed on closing
   */
  public static EmbeddedBroker start(int port, @Nullable Path folder) {
    return start(port, folder, Map.of());
  }

  /** Starts a broker with more settings. Its clients' listener is named {@code PLAINTEXT}. */
  public static EmbeddedBroker start(int port, @Nullable Path folder, Map<String, String> more) {
    int clientPort;
    int controllerPort;
    try (ServerSocket clients = new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
        ServerSocket controller = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      clientPort = clients.getLocalPort();
      controllerPort = controller.getLocalPort();
    } catch (IOException | IllegalArgumentException taken) {
      throw PanelException.usage(
          "the broker cannot listen on " + address(port) + ": " + taken.getMessage());
    }
    try {
      Path logs = folder == null ? Files.createTempDirectory("panelstream-broker") : folder;
      format(logs.toAbsolutePath());
      Map<String, String> settings = settings(logs, clientPort, controllerPort);
      settings.putAll(more);
      KafkaConfig config = new KafkaConfig(settings, false);
      KafkaRaftServer server = new KafkaRaftServer(config, Time.SYSTEM);
      server.startup();
      return new EmbeddedBroker(server, clientPort, folder == null ? logs : null);
    } catch (PanelException refused) {
      throw refused;
    } catch (Exception failure) {
      throw PanelException.data(
          "the broker cannot start: " + KafkaClients.rootCause(failure).getMessage());
    }
  }

  /** Returns the value of {@code bootstrap.servers} for an embedded broker on a port. */
  public static String address(int port) {
    return HOST + ":" + port;
  }

  public String address() {
    return address(port);
  }

  private static void format(Path logs) throws Exception {
    if (Files.exists(logs.resolve("meta.properties"))) {
      return;
    }
    if (Files.isRegularFile(logs)) {
      throw PanelException.usage(logs + " is a file; the broker needs a folder");
    }
    // Kafka takes everything in its folder for a topic, and halts on what is not.
    try (Stream<Path> entries = Files.list(Files.createDirectories(logs))) {
      if (entries.findAny().isPresent()) {
        throw PanelException.usage(
            logs + " holds other files; give the broker a folder of its own");
      }
    }
    new Formatter()
        .setPrintStream(
            new PrintStream(OutputStream.nullOutputStream(), false, StandardCharsets.UTF_8))
        .setNodeId(NODE)
        .setClusterId(Uuid.randomUuid().toString())
        .addDirectory(logs.toString())
        .setMetadataLogDirectory(logs.toString())
        .setControllerListenerName(CONTROLLER)
        .setReleaseVersion(MetadataVersion.LATEST_PRODUCTION)
        .run();
  }

  private static Map<String, String> settings(Path logs, int port, int controllerPort) {
    Map<String, String> settings = new HashMap<>();
    String listener = "PLAINTEXT://" + address(port);
    settings.put("process.roles", "broker,controller");
    settings.put("node.id", Integer.toString(NODE));
    settings.put("listeners", listener + "," + CONTROLLER + "://" + address(controllerPort));
    settings.put("advertised.listeners", listener);
    settings.put("controller.listener.names", CONTROLLER);
    settings.put("controller.quorum.voters", NODE + "@" + address(controllerPort));
    settings.put("log.dirs", logs.toAbsolutePath().toString());
    settings.put("log.retention.ms", "-1");
    settings.put("log.cleaner.dedupe.buffer.size", Integer.toString(8 << 20));
    settings.put("transaction.abort.timed.out.transaction.cleanup.interval.ms", "1000");
    settings.put("group.initial.rebalance.delay.ms", "0");
    for (String internal :
        List.of("offsets.topic", "transaction.state.log", "share.coordinator.state.topic")) {
      settings.put(internal + ".replication.factor", "1");
      settings.put(internal + ".num.partitions", "1");
    }
    settings.put("transaction.state.log.min.isr", "1");
    settings.put("share.coordinator.state.topic.min.isr", "1");
    return settings;
  }

  @Override
  public void close() {
    server.shutdown();
    server.awaitShutdown();
    if (scratch != null) {
      try {
        Utils.delete(scratch.toFile());
      } catch (IOException failure) {
        throw PanelException.data("cannot remove " + scratch + ": " + failure.getMessage());
      }
    }
  }
}
