package org.panelstream.internal.serve;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.cluster.RemoteShards;
import org.panelstream.internal.config.ModelDefinition;
import org.panelstream.internal.config.ServiceConfig;
import org.panelstream.internal.kafka.KafkaClients;
import org.panelstream.internal.kafka.OutputTopic;
import org.panelstream.internal.kafka.SourceEnds;
import org.panelstream.internal.state.SourcePosition;

/**
 * The time for which this process is a cluster's coordinator. It publishes in transactions under an
 * id that all coordinators share, so starting one fences off the last, and a version never goes
 * back.
 */
final class Reign implements AutoCloseable {
  private final Closers closers = new Closers();
  private final RemoteShards shards;
  private final ModelRegistry registry;
  private final Announcer announcer;
  private final OutputTopic estimates;
  final ClusterFeed feed;
  final Refresher refresher;

  Reign(
      ServiceConfig config,
      KafkaClients kafka,
      RemoteShards shards,
      ModelRegistry registry,
      String backend,
      Consumer<String> warnings) {
    this.shards = shards;
    this.registry = registry;
    try {
      String id = requireNonNull(config.cluster()).applicationId() + "-coordinator";
      estimates =
          closers.add(
              new OutputTopic(
                  kafka
                      .withDefault("transactional.id", id)
                      .withDefault("transaction.timeout.ms", "10000"),
                  config.topics().estimates(),
                  true));
      announcer =
          new Announcer(
              estimates,
              closers.add(new OutputTopic(kafka, config.topics().alerts(), false)),
              new Board(),
              warnings);
      announcer.succeed(registry.version(), registry.definitions());
      feed =
          new ClusterFeed(
              config.source(),
              shards,
              closers.add(new SourceEnds(kafka, config.source().name())),
              backend);
      refresher = new Refresher(config.triggers(), feed, announcer, SourcePosition.START);
    } catch (RuntimeException notStarted) {
      closers.close();
      throw notStarted;
    }
  }

  /** Coordinates until the role is lost, a transaction fails, or the service stops. */
  void run(BooleanSupplier running) throws InterruptedException {
    Map<String, ModelDefinition> models = Map.of();
    while (running.getAsBoolean() && !shards.isDeposed() && !estimates.isBroken()) {
      Map<String, ModelDefinition> before = models;
      Map<String, ModelDefinition> now = registry.definitions();
      before.keySet().stream().filter(name -> !now.containsKey(name)).forEach(announcer::withdraw);
      models = now;
      if (feed.follow(now) || shards.takeRefreshWanted()) {
        var unused = refresher.request();
      }
      try {
        refresher.step(now);
      } catch (RemoteShards.Disrupted moved) {
        // The refresh stays owed, and starts again from an advance.
      }
    }
  }

  @Nullable String trouble() {
    return shards.awaited();
  }

  @Override
  public void close() {
    closers.close();
  }
}
