package org.panelstream.internal.record;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.json.JsonMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AvroRecordsTest {
  private static final String ROW =
      """
      {"type":"record","name":"Row","fields":[{"name":"firm","type":"long"},
        {"name":"tags","type":{"type":"array","items":"string"}},
        {"name":"t","type":{"type":"long","logicalType":"timestamp-micros"}},
        {"name":"x","type":["null",{"type":"bytes","logicalType":"decimal","precision":9,"scale":2}]}]}
      """;
  private static final String KEY =
      """
      {"type":"record","name":"Key","fields":[{"name":"firm","type":"string"},
        {"name":"t","type":{"type":"int","connect.name":"io.debezium.time.Date"}}]}
      """;
  private static final String EVENT =
      """
      {"type":"record","name":"Envelope","fields":[{"name":"after","type":["null",%s]},{"name":"op","type":"string"}]}
      """
          .formatted(ROW);
  private static final Map<String, String> SCHEMAS =
      Map.of("/schemas/ids/1", ROW, "/schemas/ids/2", KEY, "/schemas/ids/3", EVENT);
  private static final String DATUM =
      "{'firm':7,'tags':['a'],'t':1585612800000000,'x':{'bytes':'09'}}";
  private static final String CHANGE = "UPSERT 7 2020-03-31 x=123.45";

  private final AtomicInteger requests = new AtomicInteger();
  private volatile boolean down;
  private HttpServer server;

  @BeforeEach
  void startRegistry() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::answer);
    server.start();
  }

  @AfterEach
  void stopRegistry() {
    server.stop(0);
  }

  private void answer(HttpExchange exchange) throws IOException {
    requests.incrementAndGet();
    String login = "Basic " + Base64.getEncoder().encodeToString("ann:right".getBytes(UTF_8));
    boolean known = login.equals(exchange.getRequestHeaders().getFirst("Authorization"));
    String schema = SCHEMAS.get(exchange.getRequestURI().getPath());
    byte[] body =
        new JsonMapper()
            .writeValueAsBytes(
                schema == null ? Map.of("error_code", 40403) : Map.of("schema", schema));
    exchange.sendResponseHeaders(
        down ? 503 : !known ? 401 : schema == null ? 404 : 200, body.length);
    exchange.getResponseBody().write(body);
    exchange.close();
  }

  private SchemaRegistry registry(String login) {
    return new SchemaRegistry("http://127.0.0.1:" + server.getAddress().getPort(), login);
  }

  private Topic topic(String login) {
    SchemaRegistry registry = registry(login);
    return new Topic(SourceFormat.rows(registry, registry.keys(), Map.of()));
  }

  private static byte[] framed(int id, String schemaText, String json) throws IOException {
    Schema schema = new Schema.Parser().parse(schemaText);
    Object datum =
        new GenericDatumReader<>(schema)
            .read(null, DecoderFactory.get().jsonDecoder(schema, json.replace('\'', '"')));
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    bytes.writeBytes(new byte[] {0, 0, 0, 0, (byte) id});
    new GenericDatumWriter<>(schema)
        .write(datum, EncoderFactory.get().directBinaryEncoder(bytes, null));
    return bytes.toByteArray();
  }

  @Test
  void readsBareAvroAndRefusesEveryTruncation(@TempDir Path folder) throws IOException {
    Payload file = new AvroSchemaFile(Files.writeString(folder.resolve("row.avsc"), ROW));
    Topic topic = new Topic(SourceFormat.rows(file, Payload.TEXT_KEY, Map.of()));
    byte[] framed = framed(1, ROW, DATUM);
    assertThat(topic.send(null, Arrays.copyOfRange(framed, 5, framed.length))).isEqualTo(CHANGE);
    for (int end = 5; end < framed.length; end++) {
      topic.refuses(null, Arrays.copyOfRange(framed, 5, end), "do not fit the Avro schema Row");
    }
    topic.refuses(null, framed, "source.registry");
  }

  @Test
  void asksOnceForEachSchemaAndOutlastsAnOutage() throws IOException {
    Topic topic = topic("ann:right");
    byte[] row = framed(1, ROW, DATUM);
    down = true;
    assertThatThrownBy(() -> topic.send(null, row)).isInstanceOf(RecordDecoder.Unavailable.class);
    down = false;
    assertThat(topic.send(null, row)).isEqualTo(CHANGE);
    assertThat(topic.send(null, row)).isEqualTo(CHANGE);
    assertThat(requests).hasValue(2);
    assertThat(topic.send(framed(2, KEY, "{'firm':'a','t':18352}"), null))
        .isEqualTo("DELETE_ROW a 2020-03-31");
    topic.refuses(null, framed(9, ROW, DATUM), "has no /schemas/ids/9");
    topic.refuses(
        null,
        framed(1, ROW, DATUM.replace("15856128", "15856129")),
        "the time of day must be 00:00");
  }

  @Test
  void aWrongLoginIsNotTheRecordsFaultAndIsNotRepeated() {
    assertThatThrownBy(() -> topic("ann:s3cret").send(null, framed(1, ROW, DATUM)))
        .isInstanceOf(RecordDecoder.Unavailable.class)
        .hasMessageContaining("refuses the login")
        .hasMessageNotContaining("s3cret");
  }

  @Test
  void readsDebeziumInAvro() throws IOException {
    SchemaRegistry registry = registry("ann:right");
    Topic topic = new Topic(SourceFormat.debezium(registry, registry.keys(), Map.of()));
    assertThat(topic.send(null, framed(3, EVENT, "{'after':{'Row':" + DATUM + "},'op':'c'}")))
        .isEqualTo(CHANGE);
  }
}
