package org.panelstream.internal.web;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import io.javalin.http.Context;
import java.util.List;

/** The shapes of the API's bodies. */
final class Replies {
  private static final String JSON = "application/json; charset=utf-8";

  private Replies() {}

  static void json(Context request, String json) {
    request.contentType(JSON).result(json + "\n");
  }

  static void list(Context request, List<String> jsonValues) {
    json(request, "[" + String.join(",", jsonValues) + "]");
  }

  static void field(Context request, String name, String text) {
    json(request, object(name, text));
  }

  /** Returns a JSON object with one text field. */
  static String object(String name, String text) {
    String escaped = new String(JsonStringEncoder.getInstance().quoteAsString(text));
    return "{\"" + name + "\":\"" + escaped + "\"}";
  }
}
