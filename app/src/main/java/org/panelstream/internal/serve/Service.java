package org.panelstream.internal.serve;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.config.HttpAddress;
import org.panelstream.internal.config.ServiceConfig;
import org.panelstream.internal.kafka.ChangeSource;
import org.panelstream.internal.kafka.EmbeddedBroker;
import org.panelstream.internal.kafka.EstimatePublisher;
import org.panelstream.internal.kafka.KafkaClients;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.EngineSettings;

/**
 * Keeps a configuration's models current: one thread reads the topic, one estimates and publishes,
 * and HTTP serves the result. Without Kafka settings it runs a broker of its own.
 */
public final class Service implements AutoCloseable {
  private final Deque<Runnable> closers = new ArrayDeque<>();
  private final Thread estimator = new Thread(this::estimate, "panelstream-estimator");
  private final KafkaClients kafka;
  private final Refresher refresher;
  private final HttpAddress http;
  private volatile boolean running = true;
  private volatile @Nullable Throwable failure;

  /** Starts every part, or leaves none running. The settings' notices receive all warnings. */
  public Service(ServiceConfig config, EngineSettings settings) {
    Consumer<String> warnings = settings.notices();
    try {
      Engine engine = new Engine(settings);
      closers.push(engine::close);
      config.models().forEach(engine::addModel);
      kafka = config.kafka() != null ? config.kafka() : startBroker();
      EstimatePublisher publisher = new EstimatePublisher(kafka, config.estimatesTopic());
      closers.push(publisher::close);
      ChangeSource source = ChangeSource.start(kafka, config.source(), warnings);
      closers.push(source::close);
      ServiceMetrics metrics = new ServiceMetrics(engine, source);
      closers.push(metrics::close);
      refresher =
          new Refresher(engine, source.backlog(), publisher, config.every(), metrics, warnings);
      config.models().keySet().forEach(model -> metrics.watch(model, refresher::latest));
      HttpApi api = new HttpApi(config, refresher::latest, source::isReachable, metrics);
      closers.push(api::close);
      http = api.address();
    } catch (RuntimeException | Error notStarted) {
      closeParts();
      throw notStarted;
    }
    estimator.start();
  }

  private KafkaClients startBroker() {
    EmbeddedBroker broker = EmbeddedBroker.start(EmbeddedBroker.DEFAULT_PORT, null);
    closers.push(broker::close);
    return KafkaClients.at(broker.address());
  }

  private void estimate() {
    try {
      while (running) {
        refresher.step();
      }
    } catch (InterruptedException | RuntimeException | Error cause) {
      failure = cause;
    }
  }

  /** Throws whatever has stopped the service, if anything has. */
  public void checkRunning() {
    Throwable cause = failure;
    if (cause instanceof Error error) {
      throw error;
    } else if (cause instanceof PanelException problem) {
      throw problem;
    } else if (cause != null) {
      throw new IllegalStateException("the estimator stopped", cause);
    }
  }

  /** Returns what was last published, or nothing while catching up. */
  public Optional<Publication> latest() {
    return refresher.latest();
  }

  public String brokers() {
    return kafka.servers();
  }

  public HttpAddress http() {
    return http;
  }

  /** Lets a refresh under way finish, and then stops every part. */
  @Override
  public void close() {
    running = false;
    try {
      estimator.join();
    } catch (InterruptedException interruption) {
      Thread.currentThread().interrupt();
    }
    closeParts();
  }

  private void closeParts() {
    while (!closers.isEmpty()) {
      closers.pop().run();
    }
  }
}
