package org.panelstream.internal.cluster;

import com.fasterxml.jackson.annotation.JsonAutoDetect;
import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.annotation.PropertyAccessor;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.MapperConfig;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.AnnotatedClass;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.jsontype.BasicPolymorphicTypeValidator;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.state.SourcePosition;

/**
 * Messages as JSON: each record by its components, and with its class where an interface leaves
 * that open. Only this project's classes are ever made. Doubles are written so that they read back
 * exactly.
 */
final class MessageFormat {
  /** Whatever is declared as one of this project's interfaces goes with its class. */
  private static final class OpenInterfaces extends JacksonAnnotationIntrospector {
    private static final long serialVersionUID = 1;

    @Override
    public JsonTypeInfo.@Nullable Value findPolymorphicTypeInfo(
        MapperConfig<?> config, Annotated declared) {
      return declared instanceof AnnotatedClass type && isOpen(type.getRawType())
          ? JsonTypeInfo.Value.construct(
              JsonTypeInfo.Id.CLASS, JsonTypeInfo.As.PROPERTY, "@class", null, false, null)
          : null;
    }

    private static boolean isOpen(Class<?> type) {
      return (type.isInterface() && type.getName().startsWith("org.panelstream."))
          || Arrays.stream(type.getInterfaces()).anyMatch(OpenInterfaces::isOpen);
    }
  }

  @SuppressWarnings("unused")
  private abstract static class NumbersAsArray {
    @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
    static Numbers of(double... values) {
      return Numbers.of(values);
    }

    @JsonValue
    abstract double[] toArray();
  }

  private static final ObjectMapper JSON =
      JsonMapper.builder()
          .polymorphicTypeValidator(
              BasicPolymorphicTypeValidator.builder()
                  .allowIfSubType("org.panelstream.internal.")
                  .build())
          .visibility(PropertyAccessor.IS_GETTER, JsonAutoDetect.Visibility.NONE)
          .addMixIn(Numbers.class, NumbersAsArray.class)
          .annotationIntrospector(new OpenInterfaces())
          .build();

  private MessageFormat() {}

  static byte[] write(Object message) {
    try {
      return JSON.writeValueAsBytes(message);
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  /** Returns a message, or throws if another release wrote it. */
  static Message read(byte[] bytes) throws IOException {
    return JSON.readValue(bytes, Message.class);
  }

  /** Returns a position that a router sent or a shard stored. */
  static SourcePosition readPosition(byte[] bytes) {
    try {
      return JSON.readValue(bytes, SourcePosition.class);
    } catch (IOException damaged) {
      throw new UncheckedIOException("a shard's position cannot be read", damaged);
    }
  }
}
