package org.panelstream.internal.web;

import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.panelstream.PanelException;
import org.panelstream.internal.data.Cells;
import org.panelstream.internal.json.Alert;
import org.panelstream.internal.serve.LiveModels;
import org.panelstream.internal.serve.Published;
import org.panelstream.internal.text.Names;

/** The routes about models. Only those that change something wait for the estimator. */
final class ModelRoutes {
  private static final int MAX_DEFINITION_BYTES = 64 * 1024;
  private static final String CATCHING_UP = "catching up with the source topic";

  private final LiveModels models;

  ModelRoutes(LiveModels models) {
    this.models = models;
  }

  void all(Context request) {
    List<String> names = models.names();
    List<String> estimates =
        names.stream().map(models::latest).flatMap(Optional::stream).map(Published::json).toList();
    if (estimates.isEmpty() && !names.isEmpty()) {
      throw catchingUp();
    }
    Replies.list(request, estimates);
  }

  void latest(Context request) {
    Replies.json(
        request, models.latest(knownName(request)).orElseThrow(ModelRoutes::catchingUp).json());
  }

  void history(Context request) {
    Replies.list(request, models.history(knownName(request)));
  }

  void alerts(Context request) {
    Replies.list(request, models.alerts().stream().map(Alert::json).toList());
  }

  void put(Context request) throws IOException {
    // A chunked body declares no length, so the bound is on what is read.
    byte[] body = request.bodyInputStream().readNBytes(MAX_DEFINITION_BYTES + 1);
    if (body.length > MAX_DEFINITION_BYTES) {
      throw new Refusal(HttpStatus.CONTENT_TOO_LARGE, "a model's definition is at most 64 KiB");
    }
    String definition = new String(body, StandardCharsets.UTF_8);
    answerLater(
        request,
        models
            .put(request.pathParam("name"), definition)
            .thenAccept(
                first -> {
                  if (first == null) {
                    Replies.field(request.status(HttpStatus.ACCEPTED), "status", CATCHING_UP);
                  } else {
                    Replies.json(request, first.json());
                  }
                }));
  }

  void remove(Context request) {
    String name = request.pathParam("name");
    answerLater(
        request,
        models
            .remove(name)
            .thenAccept(
                existed -> {
                  if (!existed) {
                    throw unknown(name);
                  }
                  request.status(HttpStatus.NO_CONTENT);
                }));
  }

  void refresh(Context request) {
    answerLater(request, models.refresh().thenRun(() -> all(request)));
  }

  /** Frees the request's thread, because a fit can take minutes. */
  private static void answerLater(Context request, CompletableFuture<?> work) {
    request.future(
        () ->
            work.exceptionally(
                failure -> {
                  Throwable cause =
                      failure instanceof CompletionException ? failure.getCause() : failure;
                  if (cause instanceof PanelException problem) {
                    throw new Refusal(
                        problem.kind() == PanelException.Kind.USAGE
                            ? HttpStatus.BAD_REQUEST
                            : HttpStatus.UNPROCESSABLE_CONTENT,
                        String.valueOf(problem.getMessage()));
                  }
                  throw new CompletionException(cause);
                }));
  }

  private String knownName(Context request) {
    String name = request.pathParam("name");
    if (!models.names().contains(name)) {
      throw unknown(name);
    }
    return name;
  }

  private Refusal unknown(String name) {
    List<String> names = models.names();
    String hint = names.isEmpty() ? "there are none" : Names.hint(name, names);
    return new Refusal(HttpStatus.NOT_FOUND, "no model " + Cells.quoted(name) + "; " + hint);
  }

  private static Refusal catchingUp() {
    return new Refusal(HttpStatus.SERVICE_UNAVAILABLE, CATCHING_UP);
  }
}
