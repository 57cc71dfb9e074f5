package org.panelstream.internal.serve;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.cluster.ClusterSettings;
import org.panelstream.internal.cluster.RemoteShards;
import org.panelstream.internal.cluster.Worker;
import org.panelstream.internal.config.ServiceConfig;
import org.panelstream.internal.json.Alert;
import org.panelstream.internal.json.EstimateReader;
import org.panelstream.internal.kafka.DeadLetters;
import org.panelstream.internal.kafka.KafkaClients;
import org.panelstream.internal.kafka.OutputTopic;
import org.panelstream.internal.kafka.TopicFollower;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.runtime.EngineSettings;
import org.panelstream.internal.state.StateFolder;

/**
 * One process of a cluster. It hosts whatever tasks Kafka Streams gives it, shows what the topics
 * say, and coordinates while it has that task.
 */
public final class ClusterService extends RunningService {
  private static final Duration POLL = Duration.ofMillis(20);
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final int RECALLED_OFFSETS = 1000;

  private final ServiceConfig config;
  private final KafkaClients kafka;
  private final Consumer<String> warnings;
  private final ModelRegistry registry;
  private final DeadLetters deadLetters;
  private final Worker worker;
  private final Thread follower = new Thread(() -> guarded(this::follow), "panelstream-follower");
  private final Thread coordinator =
      new Thread(() -> guarded(this::coordinate), "panelstream-coordinator");
  private final CountDownLatch modelsLoaded = new CountDownLatch(1);
  private volatile @Nullable Reign reign;

  private interface Work {
    void run() throws InterruptedException;
  }

  /** Starts every part, or leaves none running. The settings' notices receive all warnings. */
  public ClusterService(ServiceConfig config, KafkaClients kafka, EngineSettings settings) {
    this.config = config;
    this.kafka = kafka;
    warnings = settings.notices();
    try {
      ClusterSettings cluster = requireNonNull(config.cluster());
      Path root =
          config.state() == null
              ? Path.of(
                  System.getProperty("java.io.tmpdir"), "panelstream-" + cluster.applicationId())
              : config.state().folder();
      StateFolder folder = closers.add(StateFolder.openFirstFree(root));
      registry =
          new ModelRegistry(
              config, closers.add(new OutputTopic(kafka, config.topics().models(), true)));
      new OutputTopic(kafka, config.topics().estimates(), true).close();
      new OutputTopic(kafka, config.topics().alerts(), false).close();
      deadLetters = closers.add(new DeadLetters(kafka, config.topics().deadLetters(), warnings));
      worker =
          closers.add(
              new Worker(kafka, cluster, config.source(), folder.path(), settings, deadLetters));
    } catch (RuntimeException | Error notStarted) {
      closers.close();
      throw notStarted;
    }
    follower.start();
    coordinator.start();
  }

  private void guarded(Work work) {
    try {
      work.run();
    } catch (InterruptedException | RuntimeException | Error cause) {
      failure = running ? cause : failure;
    }
  }

  private void follow() {
    try (TopicFollower models = new TopicFollower(kafka, config.topics().models(), Long.MAX_VALUE);
        TopicFollower estimates =
            new TopicFollower(kafka, config.topics().estimates(), RECALLED_OFFSETS);
        TopicFollower alerts =
            new TopicFollower(kafka, config.topics().alerts(), RECALLED_OFFSETS)) {
      while (running) {
        models.poll(POLL).forEach(entry -> registry.follow(entry, warnings));
        if (models.isCurrent()) {
          modelsLoaded.countDown();
        }
        estimates.poll(POLL).forEach(board::follow);
        alerts
            .poll(POLL)
            .forEach(
                entry ->
                    Optional.ofNullable(entry.json())
                        .flatMap(EstimateReader::of)
                        .map(EstimateReader::alert)
                        .ifPresent(board::post));
      }
    }
  }

  private void coordinate() throws InterruptedException {
    modelsLoaded.await();
    for (boolean first = true; running && !worker.tryStart(); first = false) {
      if (first) {
        warnings.accept(
            "the topic " + config.source().name() + " does not exist yet; waiting for it");
      }
      Thread.sleep(500);
    }
    while (running) {
      Optional<RemoteShards> role = worker.role();
      if (role.isPresent()) {
        try (Reign current =
            new Reign(config, kafka, role.get(), registry, worker.backend().name(), warnings)) {
          reign = current;
          current.run(() -> running);
        } catch (OutputTopic.Outage outage) {
          warnings.accept(outage.getMessage() + "; trying again");
        } finally {
          reign = null;
        }
      }
      Thread.sleep(5 * POLL.toMillis());
    }
  }

  @Override
  ModelRegistry registry() {
    return registry;
  }

  @Override
  DeadLetters deadLetters() {
    return deadLetters;
  }

  private long version() {
    return names().stream()
        .flatMap(name -> latest(name).stream())
        .mapToLong(one -> one.position().version())
        .max()
        .orElse(0);
  }

  /** Completes with the next estimate of which something holds, or with null if none comes soon. */
  private CompletableFuture<@Nullable Published> next(Predicate<Published> wanted) {
    CompletableFuture<@Nullable Published> next = new CompletableFuture<>();
    Runnable unsubscribe =
        board.subscribe(
            new Listener() {
              @Override
              public void published(Published estimate) {
                if (wanted.test(estimate)) {
                  next.complete(estimate);
                }
              }

              @Override
              public void alerted(Alert alert) {}

              @Override
              public void removed(String model) {}
            });
    return next.completeOnTimeout(null, PATIENCE.toMillis(), TimeUnit.MILLISECONDS)
        .whenComplete((estimate, never) -> unsubscribe.run());
  }

  @Override
  public CompletableFuture<@Nullable Published> put(String model, String json) {
    try {
      Specification wanted =
          Specification.of(registry.check(model, json).model(), config.source().keys());
      CompletableFuture<@Nullable Published> first =
          next(
              one ->
                  one.estimate().model().equals(model)
                      && one.estimate().formula().equals(wanted.formula().text())
                      && one.estimate().method() == wanted.method()
                      && one.estimate().family() == wanted.family());
      registry.edit(model, json, version());
      worker.requestRefresh();
      return first;
    } catch (PanelException refused) {
      return CompletableFuture.failedFuture(refused);
    }
  }

  @Override
  public CompletableFuture<Boolean> remove(String model) {
    try {
      boolean known = names().contains(model);
      if (known) {
        registry.edit(model, null, version());
      }
      return CompletableFuture.completedFuture(known);
    } catch (PanelException refused) {
      return CompletableFuture.failedFuture(refused);
    }
  }

  @Override
  public CompletableFuture<?> refresh() {
    List<String> names = names();
    CompletableFuture<@Nullable Published> last =
        next(
            one ->
                names.indexOf(one.estimate().model()) == names.size() - 1
                    && one.estimate().status() != Estimate.Status.INCREMENTAL);
    worker.requestRefresh();
    return last.thenAccept(
        estimate -> {
          if (estimate == null && !names.isEmpty()) {
            throw PanelException.data(
                "the cluster has not published in "
                    + PATIENCE.toSeconds()
                    + " seconds; it will when it can");
          }
        });
  }

  /** The panel's size, the lag and the refreshes are known only to the coordinator. */
  @Override
  public ServiceStatus status() {
    Reign now = reign;
    Refresher.Progress progress = now == null ? Refresher.Progress.NONE : now.refresher.progress();
    String trouble =
        failure != null || worker.failure() != null
            ? "the service has stopped"
            : now == null ? null : now.trouble();
    return new ServiceStatus(
        trouble == null && version() == 0 && !names().isEmpty()
            ? "catching up with the source topic"
            : trouble,
        worker.records(),
        deadLetters.count(),
        now == null ? 0 : now.feed.lag(),
        now == null ? 0 : now.feed.catalog().rows(),
        now == null ? 0 : now.feed.catalog().units(),
        now == null ? Duration.ZERO : now.refresher.staleness(),
        null,
        0,
        progress.refreshes(),
        progress.refreshTime(),
        worker.passes(),
        board.alertCount(),
        worker.backend().name(),
        worker.backend().fallbacks());
  }

  @Override
  public void checkRunning() {
    super.checkRunning();
    Closers.rethrow(worker.failure());
  }

  @Override
  public void close() {
    stop(coordinator);
    stop(follower);
    closers.close();
  }
}
