package org.panelstream.internal.web;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.panelstream.testing.Run;

/** The routes and metrics of a real service. */
@Timeout(120)
class WebServerIT {
  private static final HttpClient HTTP = HttpClient.newHttpClient();
  private static final String POOLED = "{\"formula\": \"inv ~ value\", \"method\": \"pooled\"}";
  private static ServedPanel panel;

  @BeforeAll
  static void start(@TempDir Path folder) throws IOException {
    panel = new ServedPanel(folder);
  }

  @AfterAll
  static void stop() {
    panel.close();
  }

  private static HttpRequest.Builder to(String path) {
    return HttpRequest.newBuilder(URI.create(panel.url(path)));
  }

  private static HttpResponse<String> send(HttpRequest.Builder request) throws Exception {
    return HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
  }

  private static HttpResponse<String> change(String method, String path, String body)
      throws Exception {
    return send(
        to(path)
            .method(method, HttpRequest.BodyPublishers.ofString(body))
            .header("Content-Type", "application/json")
            .header("Authorization", "Bearer " + ServedPanel.TOKEN));
  }

  private static JsonNode next(Iterator<String> lines, String event) {
    String line = lines.next();
    while (!line.equals("event: " + event)) {
      line = lines.next();
    }
    return Run.parse(lines.next().substring("data: ".length()));
  }

  @Test
  void aModelComesAndGoesInRoutesEventsAndMetrics() throws Exception {
    try (Stream<String> stream =
        HTTP.send(to("/api/events").build(), HttpResponse.BodyHandlers.ofLines()).body()) {
      Iterator<String> events = stream.iterator();
      assertThat(next(events, "status").get("changes").asText()).isEqualTo("token");

      JsonNode added = Run.parse(change("PUT", "/api/models/pooled", POOLED).body());
      assertThat(added.get("observations").asInt()).isEqualTo(200);
      assertThat(Stream.generate(() -> next(events, "estimate")).anyMatch(added::equals)).isTrue();
      assertThat(Run.parse(send(to("/api/models/pooled/history")).body())).contains(added);
      assertThat(send(to("/metrics")).body())
          .contains(
              "panelstream_coefficient{model=\"pooled\",term=\"value\"} "
                  + added.at("/coefficients/1/estimate").asDouble());

      assertThat(change("DELETE", "/api/models/pooled", "").statusCode()).isEqualTo(204);
      assertThat(next(events, "removed").get("model").asText()).isEqualTo("pooled");
      assertThat(send(to("/metrics")).body()).doesNotContain("pooled");
      assertThat(change("DELETE", "/api/models/pooled", "").statusCode()).isEqualTo(404);
    }
  }

  @Test
  void aRefreshAnswersWithConvergedEstimates() throws Exception {
    JsonNode estimates = Run.parse(change("POST", "/api/refresh", "").body());
    assertThat(estimates.at("/0/status").asText()).isEqualTo("converged");
  }

  @Test
  void everyChangeNeedsTheToken() throws Exception {
    HttpRequest.BodyPublisher body = HttpRequest.BodyPublishers.ofString(POOLED);
    assertThat(send(to("/api/models/other").PUT(body)).statusCode()).isEqualTo(401);
    assertThat(send(to("/api/models/investment").DELETE()).statusCode()).isEqualTo(401);
    assertThat(send(to("/api/refresh").POST(body)).statusCode()).isEqualTo(401);
  }

  @Test
  void mistakesAreExplained() throws Exception {
    HttpResponse<String> misspelt = change("PUT", "/api/models/bad", POOLED.replace("hod", "hd"));
    assertThat(misspelt.statusCode()).isEqualTo(400);
    assertThat(misspelt.body()).contains("method");
    assertThat(change("PUT", "/api/models/big", " ".repeat(65_537)).statusCode()).isEqualTo(413);
    assertThat(send(to("/api/models/investmnet/history")).body()).contains("did you mean");
    assertThat(send(to("/assets/..%2Fdashboard%2Fmain.js")).statusCode()).isIn(400, 404);
  }

  @Test
  void theMetricsHaveTheirDocumentedNames() throws Exception {
    String metrics = send(to("/metrics")).body();
    String names =
        """
        records_total rejections_total lag_records rows units refresh_seconds_count
        refresh_seconds_sum passes_total model_status model_observations backend_info
        backend_fallbacks_total staleness_seconds checkpoint_failures_total alerts_total
        coefficient coefficient_std_error""";
    assertThat(names.split("\\s+", -1))
        .allSatisfy(name -> assertThat(metrics).containsPattern("\npanelstream_" + name + "[ {]"));
  }
}
