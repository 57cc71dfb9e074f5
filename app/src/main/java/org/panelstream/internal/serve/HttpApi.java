package org.panelstream.internal.serve;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import io.javalin.Javalin;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import io.javalin.util.JavalinException;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.panelstream.PanelException;
import org.panelstream.internal.config.HttpAddress;
import org.panelstream.internal.config.ServiceConfig;
import org.panelstream.internal.data.Cells;
import org.panelstream.internal.text.Names;

/** The routes. They read what the estimator last published, and never wait for it. */
final class HttpApi implements AutoCloseable {
  private static final String JSON = "application/json; charset=utf-8";
  private static final String PROMETHEUS = "text/plain; version=0.0.4; charset=utf-8";
  private static final String CATCHING_UP = "catching up with the source topic";

  private final Set<String> models;
  private final Supplier<Optional<Publication>> latest;
  private final BooleanSupplier connected;
  private final ServiceMetrics metrics;
  private final Javalin server;
  private final HttpAddress address;

  HttpApi(
      ServiceConfig config,
      Supplier<Optional<Publication>> latest,
      BooleanSupplier connected,
      ServiceMetrics metrics) {
    this.models = config.models().keySet();
    this.latest = latest;
    this.connected = connected;
    this.metrics = metrics;
    server =
        Javalin.create(
            javalin -> {
              javalin.startup.showJavalinBanner = false;
              javalin.startup.showOldJavalinVersionWarning = false;
              javalin.http.prefer405over404 = true;
              route(javalin.routes);
            });
    HttpAddress wanted = config.http();
    try {
      server.start(wanted.host(), wanted.port());
    } catch (JavalinException refused) {
      throw PanelException.usage(
          "cannot listen on "
              + wanted
              + ": the port is taken, or the host is not this machine; set http to another address");
    }
    address = new HttpAddress(wanted.host(), server.port());
  }

  HttpAddress address() {
    return address;
  }

  private void route(RoutesConfig routes) {
    routes.get("/", request -> request.redirect("/api/models"));
    routes.get("/api/models", this::allModels);
    routes.get("/api/models/{name}", this::oneModel);
    routes.get("/metrics", request -> request.contentType(PROMETHEUS).result(metrics.scrape()));
    routes.get("/health/live", request -> answer(request, HttpStatus.OK, "status", "live"));
    routes.get("/health/ready", this::readiness);
  }

  private void allModels(Context request) {
    withPublication(
        request,
        all -> all.estimates().stream().map(all::json).collect(Collectors.joining(",", "[", "]")));
  }

  private void oneModel(Context request) {
    String name = request.pathParam("name");
    if (models.contains(name)) {
      withPublication(request, all -> all.json(all.estimate(name).orElseThrow()));
    } else {
      String problem = "no model " + Cells.quoted(name) + "; " + Names.hint(name, models);
      answer(request, HttpStatus.NOT_FOUND, "error", problem);
    }
  }

  private void withPublication(Context request, Function<Publication, String> body) {
    latest
        .get()
        .ifPresentOrElse(
            publication -> request.contentType(JSON).result(body.apply(publication) + "\n"),
            () -> answer(request, HttpStatus.SERVICE_UNAVAILABLE, "error", CATCHING_UP));
  }

  private void readiness(Context request) {
    if (!connected.getAsBoolean()) {
      answer(request, HttpStatus.SERVICE_UNAVAILABLE, "error", "the brokers do not answer");
    } else if (latest.get().isEmpty()) {
      answer(request, HttpStatus.SERVICE_UNAVAILABLE, "error", CATCHING_UP);
    } else {
      answer(request, HttpStatus.OK, "status", "ready");
    }
  }

  private static void answer(Context request, HttpStatus status, String field, String text) {
    String escaped = new String(JsonStringEncoder.getInstance().quoteAsString(text));
    request.status(status).contentType(JSON).result("{\"" + field + "\":\"" + escaped + "\"}\n");
  }

  @Override
  public void close() {
    server.stop();
  }
}
