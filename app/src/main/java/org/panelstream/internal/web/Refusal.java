package org.panelstream.internal.web;

import io.javalin.http.HttpStatus;

/** Ends a request with an error that the client can act on. */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final HttpStatus status;
  private final String reason;

  Refusal(HttpStatus status, String reason) {
    super(reason, null, false, false);
    this.status = status;
    this.reason = reason;
  }

  HttpStatus status() {
    return status;
  }

  String reason() {
    return reason;
  }
}
