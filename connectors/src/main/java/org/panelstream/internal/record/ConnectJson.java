package org.panelstream.internal.record;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.io.IOException;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.record.Fields.Untyped;
import org.panelstream.internal.record.Fields.Unusable;

/**
 * Reads JSON, typed by Kafka Connect's {@code {"schema": …, "payload": …}} wrapper if it has one.
 */
final class ConnectJson {
  private static final JsonMapper JSON =
      JsonMapper.builder()
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .build();
  private static final JsonNode NO_SCHEMA = MissingNode.getInstance();

  private ConnectJson() {}

  static @Nullable Object read(byte[] bytes) {
    JsonNode root;
    try {
      root = JSON.readTree(bytes);
    } catch (IOException broken) {
      String problem =
          broken instanceof JsonProcessingException json
              ? json.getOriginalMessage()
              : String.valueOf(broken.getMessage());
      // Jackson goes on to speak of its own settings and locations.
      throw PanelException.data(
          "broken JSON: "
              + problem.replaceFirst("(?s)(?:: enable `| \\((?:start|for|bound) |\n).*", ""));
    }
    boolean wrapped = root.size() == 2 && root.has("schema") && root.has("payload");
    return wrapped ? value(root.path("payload"), root.path("schema")) : value(root, NO_SCHEMA);
  }

  private static @Nullable Object value(JsonNode node, JsonNode schema) {
    String type = schema.path("name").asText();
    return switch (node.getNodeType()) {
      case NULL -> null;
      case OBJECT -> fields(node, schema);
      case BOOLEAN -> node.booleanValue();
      case STRING -> text(node.asText(), type, schema);
      case NUMBER ->
          node.isIntegralNumber() && node.canConvertToLong()
              ? LogicalValues.whole(type, node.longValue())
              : node.numberValue();
      default -> Unusable.NESTED;
    };
  }

  private static Object text(String text, String type, JsonNode schema) {
    if (type.equals(LogicalValues.CONNECT_DECIMAL)) {
      JsonNode scale = schema.path("parameters").path("scale");
      if (scale.asText().matches("-?\\d{1,9}")) {
        return LogicalValues.decimal(text, scale.asInt());
      }
    }
    String literal = schema.path("type").asText();
    if (literal.equals("bytes")) {
      try {
        return Base64.getDecoder().decode(text);
      } catch (IllegalArgumentException notBase64) {
        return Unusable.BYTES;
      }
    }
    return literal.isEmpty() ? new Untyped(text) : LogicalValues.text(type, text);
  }

  private static Fields fields(JsonNode object, JsonNode schema) {
    Map<String, JsonNode> schemas = new HashMap<>();
    for (JsonNode field : schema.path("fields")) {
      schemas.put(field.path("field").asText(), field);
    }
    Fields fields = new Fields();
    for (Map.Entry<String, JsonNode> field : object.properties()) {
      String name = field.getKey();
      fields.put(name, value(field.getValue(), schemas.getOrDefault(name, NO_SCHEMA)));
    }
    return fields;
  }
}
