package org.panelstream.internal.serve;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.config.ModelDefinition;
import org.panelstream.internal.config.ServiceConfig;
import org.panelstream.internal.json.Alert;
import org.panelstream.internal.kafka.ChangeSource;
import org.panelstream.internal.kafka.DeadLetters;
import org.panelstream.internal.kafka.KafkaClients;
import org.panelstream.internal.kafka.OutputTopic;
import org.panelstream.internal.kafka.Rejection;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.EngineSettings;
import org.panelstream.internal.state.Checkpoint;

/**
 * Keeps a configuration's models current in one process: one thread reads the topic, one estimates
 * and publishes, and one writes checkpoints. Whatever touches the engine runs on the estimator's
 * thread.
 */
public final class Service implements RunningService {
  private record Started(ChangeSource source, Refresher refresher) {}

  private final ServiceConfig config;
  private final KafkaClients kafka;
  private final EngineSettings settings;
  private final Closers closers = new Closers();
  private final Board board = new Board();
  private final Queue<Consumer<Refresher>> commands = new ConcurrentLinkedQueue<>();
  private final Thread estimator = new Thread(this::run, "panelstream-estimator");
  private final Engine engine;
  private final ModelRegistry registry;
  private final Announcer announcer;
  private final DeadLetters deadLetters;
  private final @Nullable Checkpointer checkpointer;
  private volatile @Nullable Started started;
  private volatile boolean running = true;
  private volatile @Nullable Throwable failure;

  /**
   * Starts every part, or leaves none running. The settings' notices receive all warnings.
   *
   * @param brokers is called once the state folder is held
   */
  public Service(ServiceConfig config, Supplier<KafkaClients> brokers, EngineSettings settings) {
    this.config = config;
    this.settings = settings;
    try {
      checkpointer =
          config.state() == null
              ? null
              : closers.add(new Checkpointer(config.state(), settings.notices()));
      engine = closers.add(new Engine(settings));
      kafka = brokers.get();
      ServiceConfig.Topics topics = config.topics();
      registry =
          new ModelRegistry(config, closers.add(new OutputTopic(kafka, topics.models(), true)));
      announcer =
          new Announcer(
              closers.add(new OutputTopic(kafka, topics.estimates(), true)),
              closers.add(new OutputTopic(kafka, topics.alerts(), false)),
              board,
              settings.notices());
      deadLetters = closers.add(new DeadLetters(kafka, topics.deadLetters(), settings.notices()));
    } catch (RuntimeException | Error notStarted) {
      closers.close();
      throw notStarted;
    }
    estimator.start();
  }

  private void run() {
    try {
      Recovery recovery =
          Recovery.load(
              config,
              checkpointer == null ? Optional.empty() : checkpointer.read(),
              engine,
              settings);
      Checkpoint last = recovery.checkpoint();
      registry.load(last == null ? Map.of() : last.models(), settings.notices());
      registry
          .definitions()
          .forEach((name, definition) -> engine.addModel(name, definition.model()));
      announcer.resume(
          Math.max(registry.version(), last == null ? 0 : last.version()),
          last == null ? List.of() : last.raised(),
          registry.definitions().keySet());
      try (ChangeSource source =
          new ChangeSource(
              kafka,
              config.source(),
              recovery.writer(),
              recovery.position(),
              deadLetters,
              settings.notices())) {
        Refresher refresher = new Refresher(config, engine, source, registry, announcer, recovery);
        started = new Started(source, refresher);
        follow(refresher);
      }
    } catch (InterruptedException | RuntimeException | Error cause) {
      failure = cause;
    }
  }

  private void follow(Refresher refresher) throws InterruptedException {
    try {
      while (running) {
        for (Consumer<Refresher> command = commands.poll();
            command != null;
            command = commands.poll()) {
          command.accept(refresher);
        }
        refresher.step();
        if (checkpointer != null && checkpointer.isDue()) {
          refresher.checkpoint(checkpointer);
        }
      }
    } catch (InterruptedException | PanelException stopped) {
      if (running) {
        throw stopped;
      }
    }
    Thread.interrupted();
    if (checkpointer != null) {
      refresher.checkpoint(checkpointer);
    }
  }

  /**
   * Runs work on the estimator's thread. An error that the user can mend fails only the request.
   */
  private <T extends @Nullable Object> CompletableFuture<T> command(
      Function<Refresher, CompletableFuture<T>> work) {
    CompletableFuture<CompletableFuture<T>> outcome = new CompletableFuture<>();
    commands.add(
        refresher -> {
          try {
            outcome.complete(work.apply(refresher));
          } catch (PanelException refused) {
            outcome.completeExceptionally(refused);
          }
        });
    Started now = started;
    if (now != null) {
      now.source().backlog().wake();
    }
    return outcome.thenCompose(Function.identity());
  }

  @Override
  public CompletableFuture<@Nullable Published> put(String model, String json) {
    return this.<@Nullable Published>command(
        refresher -> {
          ModelDefinition definition = registry.check(model, json);
          boolean replaces = registry.definitions().containsKey(model);
          registry.edit(model, json, announcer.version());
          engine.addModel(model, definition.model());
          if (replaces) {
            announcer.withdraw(model);
          }
          CompletableFuture<Boolean> published =
              refresher.isCaughtUp()
                  ? refresher.request()
                  : CompletableFuture.completedFuture(false);
          return published.<@Nullable Published>thenApply(done -> board.latest(model).orElse(null));
        });
  }

  @Override
  public CompletableFuture<Boolean> remove(String model) {
    return command(
        refresher -> {
          boolean known = registry.definitions().containsKey(model);
          if (known) {
            registry.edit(model, null, announcer.version());
            engine.removeModel(model);
            announcer.withdraw(model);
          }
          return CompletableFuture.completedFuture(known);
        });
  }

  @Override
  public CompletableFuture<?> refresh() {
    return command(Refresher::request);
  }

  @Override
  public List<String> names() {
    return List.copyOf(registry.definitions().keySet());
  }

  @Override
  public Optional<Published> latest(String model) {
    return board.latest(model);
  }

  @Override
  public List<String> history(String model) {
    return board.history(model);
  }

  @Override
  public List<Alert> alerts() {
    return board.alerts();
  }

  @Override
  public List<Rejection> rejections() {
    return deadLetters.latest();
  }

  @Override
  public Runnable subscribe(Listener listener) {
    return board.subscribe(listener);
  }

  @Override
  public ServiceStatus status() {
    Started now = started;
    Refresher.Progress progress =
        now == null ? Refresher.Progress.NONE : now.refresher().progress();
    String trouble =
        failure != null ? "the service has stopped" : now == null ? null : now.source().trouble();
    return new ServiceStatus(
        trouble == null && !progress.published() ? "catching up with the source topic" : trouble,
        now == null ? 0 : now.source().records(),
        deadLetters.count(),
        now == null ? 0 : now.source().lag(),
        progress.rows(),
        progress.units(),
        now == null ? Duration.ZERO : now.refresher().staleness(),
        checkpointer == null ? null : checkpointer.age(),
        checkpointer == null ? 0 : checkpointer.failures(),
        progress.refreshes(),
        progress.refreshTime(),
        engine.passes(),
        board.alertCount(),
        engine.backend(),
        engine.fallbacks());
  }

  @Override
  public void checkRunning() {
    Closers.rethrow(failure);
  }

  /** Lets a refresh under way finish, writes a last checkpoint, and stops every part. */
  @Override
  public void close() {
    running = false;
    try {
      // A publication to brokers that are gone would hold up the checkpoint for minutes.
      estimator.join(3000);
      estimator.interrupt();
      estimator.join();
    } catch (InterruptedException interruption) {
      Thread.currentThread().interrupt();
    }
    closers.close();
  }
}
