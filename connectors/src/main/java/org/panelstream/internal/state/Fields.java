package org.panelstream.internal.state;

import java.io.ByteArrayOutputStream;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Texts, lists and maps in the binary formats: a size as an int, and then the contents. */
public final class Fields {
  /** Writes to a stream in memory. */
  public interface Writer {
    void write(DataOutputStream out) throws IOException;
  }

  private Fields() {}

  public static byte[] write(Writer writer) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      writer.write(new DataOutputStream(bytes));
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return bytes.toByteArray();
  }

  public static void text(DataOutput out, String text) throws IOException {
    byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
    out.writeInt(bytes.length);
    out.write(bytes);
  }

  public static String text(ByteBuffer in) {
    byte[] bytes = new byte[in.getInt()];
    in.get(bytes);
    return new String(bytes, StandardCharsets.UTF_8);
  }

  public static void texts(DataOutput out, Collection<String> texts) throws IOException {
    out.writeInt(texts.size());
    for (String text : texts) {
      text(out, text);
    }
  }

  public static List<String> texts(ByteBuffer in) {
    return IntStream.range(0, in.getInt()).mapToObj(i -> text(in)).toList();
  }

  /** Writes a map with its values as text. */
  public static <V> void map(DataOutput out, Map<String, V> map, Function<V, String> spelling)
      throws IOException {
    out.writeInt(map.size());
    for (Map.Entry<String, V> entry : map.entrySet()) {
      text(out, entry.getKey());
      text(out, spelling.apply(entry.getValue()));
    }
  }

  public static <V> Map<String, V> map(ByteBuffer in, Supplier<V> value) {
    Map<String, V> map = new LinkedHashMap<>();
    for (int left = in.getInt(); left > 0; left--) {
      map.put(text(in), value.get());
    }
    return map;
  }
}
