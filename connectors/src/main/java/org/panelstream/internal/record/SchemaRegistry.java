package org.panelstream.internal.record;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.record.RecordDecoder.Unavailable;

/** Reads Avro in the Confluent wire format: a zero, a schema's id in four bytes, and the datum. */
public final class SchemaRegistry implements Payload {
  private static final int HEADER_BYTES = 5;
  private static final int SCHEMA_NOT_FOUND = 40403;
  private static final Duration TIMEOUT = Duration.ofSeconds(10);
  private static final JsonMapper JSON = new JsonMapper();

  private final String url;
  private final @Nullable String authorization;
  private final Map<Integer, Schema> schemas = new HashMap<>();
  private @Nullable HttpClient client;

  /**
   * Checks the address, without connecting.
   *
   * @param login {@code user:password} for basic authentication
   */
  public SchemaRegistry(String url, @Nullable String login) {
    if (!isPlainAddress(url)) {
      // The address is not quoted, since it may hold a password.
      throw PanelException.usage(
          "expected an address such as https://registry:8081; a login goes in the keys user and password, beside url");
    }
    this.url = url.replaceFirst("/+$", "");
    this.authorization =
        login == null ? null : "Basic " + Base64.getEncoder().encodeToString(login.getBytes(UTF_8));
  }

  private static boolean isPlainAddress(String url) {
    try {
      URI address = new URI(url);
      return url.matches("https?://[^@?#]+")
          && address.getHost() != null
          && address.getPort() <= 65_535;
    } catch (URISyntaxException broken) {
      return false;
    }
  }

  static boolean isFramed(byte[] bytes) {
    return bytes.length >= HEADER_BYTES && bytes[0] == 0;
  }

  /** Returns the reader of keys, which are often text even where values are Avro. */
  public Payload keys() {
    return bytes -> isFramed(bytes) ? read(bytes) : TextKey.read(bytes);
  }

  @Override
  public @Nullable Object read(byte[] bytes) {
    if (!isFramed(bytes)) {
      throw PanelException.data(
          "it does not start with a zero and a schema's id; for bare Avro set source.schema in place of source.registry");
    }
    return AvroDatum.read(schema(ByteBuffer.wrap(bytes).getInt(1)), bytes, HEADER_BYTES);
  }

  private synchronized Schema schema(int id) {
    return schemas.computeIfAbsent(
        id, absent -> load("/schemas/ids/" + id, new Schema.Parser(), new HashSet<>()));
  }

  private Schema load(String path, Schema.Parser parser, Set<String> loaded) {
    JsonNode entry = get(path);
    String type = entry.path("schemaType").asText("AVRO");
    if (!type.equals("AVRO")) {
      throw PanelException.data("the registry's " + path + " is " + type + ", not Avro");
    }
    for (JsonNode reference : entry.path("references")) {
      String subject =
          URLEncoder.encode(reference.path("subject").asText(), UTF_8).replace("+", "%20");
      String referred = "/subjects/" + subject + "/versions/" + reference.path("version").asInt();
      if (loaded.add(referred)) {
        load(referred, parser, loaded);
      }
    }
    try {
      return parser.setValidateDefaults(false).parse(entry.path("schema").asText());
    } catch (RuntimeException broken) {
      throw PanelException.data("the registry's " + path + " is not a valid Avro schema");
    }
  }

  private JsonNode get(String path) {
    HttpResponse<byte[]> response = send(path);
    int status = response.statusCode();
    if (status == 401 || status == 403) {
      throw unavailable(
          "refuses the login (HTTP " + status + "); check source.registry.user and password");
    }
    JsonNode body;
    try {
      body = JSON.readTree(response.body());
    } catch (IOException notJson) {
      body = JSON.missingNode();
    }
    // Any other 404 comes from a wrong address or a proxy, and would discard every good record.
    if (status == 404 && body.path("error_code").asInt() == SCHEMA_NOT_FOUND) {
      throw PanelException.data("the schema registry has no " + path);
    }
    if (status != 200 || !body.has("schema")) {
      throw unavailable("answers " + path + " with HTTP " + status + " and no schema");
    }
    return body;
  }

  private HttpResponse<byte[]> send(String path) {
    if (client == null) {
      client =
          HttpClient.newBuilder()
              .version(HttpClient.Version.HTTP_1_1)
              .connectTimeout(TIMEOUT)
              .build();
    }
    HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url + path)).timeout(TIMEOUT);
    if (authorization != null) {
      request.header("Authorization", authorization);
    }
    try {
      return client.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
    } catch (IOException down) {
      throw unavailable("does not answer (" + down.getClass().getSimpleName() + ")");
    } catch (InterruptedException stopping) {
      Thread.currentThread().interrupt();
      throw unavailable("had not answered when the request was interrupted");
    }
  }

  private Unavailable unavailable(String problem) {
    return new Unavailable("the schema registry at " + url + " " + problem);
  }
}
