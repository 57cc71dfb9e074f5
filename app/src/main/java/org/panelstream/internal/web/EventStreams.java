package org.panelstream.internal.web;

import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import org.panelstream.internal.serve.LiveModels;

/** Server-sent events. Each client is written to by its own request's thread, from a mailbox. */
final class EventStreams implements AutoCloseable {
  /** Leaves most of Jetty's 250 threads to the other routes. */
  private static final int MAX_CLIENTS = 100;

  private static final long STATUS_NANOS = Duration.ofSeconds(1).toNanos();

  private final LiveModels models;
  private final StatusJson status;
  private final Semaphore places = new Semaphore(MAX_CLIENTS);
  private volatile boolean closed;

  EventStreams(LiveModels models, StatusJson status) {
    this.models = models;
    this.status = status;
  }

  void stream(Context request) {
    if (!places.tryAcquire()) {
      throw new Refusal(
          HttpStatus.SERVICE_UNAVAILABLE, MAX_CLIENTS + " event streams are open; try again later");
    }
    Mailbox mailbox = new Mailbox();
    Runnable unsubscribe = models.subscribe(mailbox);
    try {
      request.contentType("text/event-stream; charset=utf-8").header("X-Accel-Buffering", "no");
      deliver(mailbox, request.res().getOutputStream());
    } catch (IOException gone) {
      // A failed write is the only sign that a client has left.
    } catch (InterruptedException stopping) {
      Thread.currentThread().interrupt();
    } finally {
      unsubscribe.run();
      places.release();
    }
  }

  private void deliver(Mailbox mailbox, OutputStream client)
      throws IOException, InterruptedException {
    long statusDue = System.nanoTime();
    while (!closed && mailbox.isOpen()) {
      long wait = statusDue - System.nanoTime();
      Mailbox.Event event = wait > 0 ? mailbox.next(wait) : null;
      if (event == null) {
        event = new Mailbox.Event("status", status.write());
        statusDue = System.nanoTime() + STATUS_NANOS;
      }
      String frame = "event: " + event.name() + "\ndata: " + event.json() + "\n\n";
      client.write(frame.getBytes(StandardCharsets.UTF_8));
      client.flush();
    }
  }

  @Override
  public void close() {
    closed = true;
  }
}
