package org.panelstream.internal.record;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.record.Fields.Unusable;

/**
 * Reads one Avro datum into {@link Fields}. It walks the schema itself, so that a damaged length is
 * refused before it is allocated, and arrays and maps are skipped and never built.
 */
final class AvroDatum {
  private final BinaryDecoder in;
  private final int size;

  private AvroDatum(byte[] bytes, int start) {
    size = bytes.length - start;
    in = DecoderFactory.get().binaryDecoder(bytes, start, size, null);
  }

  static @Nullable Object read(Schema schema, byte[] bytes, int start) {
    AvroDatum datum = new AvroDatum(bytes, start);
    try {
      Object value = datum.value(schema);
      if (!datum.in.isEnd()) {
        throw mismatch(schema, "bytes are left over");
      }
      return value;
    } catch (IOException
        | AvroRuntimeException
        | IndexOutOfBoundsException
        | UnsupportedOperationException broken) {
      throw mismatch(schema, "they end early or are damaged");
    } catch (StackOverflowError tooDeep) {
      throw mismatch(schema, "they are nested too deeply");
    }
  }

  private static PanelException mismatch(Schema schema, String how) {
    return PanelException.data(
        "the bytes do not fit the Avro schema " + schema.getFullName() + ": " + how);
  }

  private @Nullable Object value(Schema schema) throws IOException {
    return switch (schema.getType()) {
      case NULL -> null;
      case BOOLEAN -> in.readBoolean();
      case INT, LONG -> LogicalValues.whole(typeName(schema), in.readLong());
      // By way of its digits, so that 0.1f is 0.1, as it is in JSON.
      case FLOAT -> Double.valueOf(Float.toString(in.readFloat()));
      case DOUBLE -> in.readDouble();
      case STRING -> LogicalValues.text(typeName(schema), new String(bytes(in.readLong()), UTF_8));
      case BYTES -> binary(schema, bytes(in.readLong()));
      case FIXED -> binary(schema, bytes(schema.getFixedSize()));
      case ENUM -> schema.getEnumSymbols().get(in.readEnum());
      case UNION -> value(schema.getTypes().get(in.readIndex()));
      case RECORD -> fields(schema.getFields());
      case ARRAY, MAP -> {
        GenericDatumReader.skip(schema, in);
        yield Unusable.NESTED;
      }
    };
  }

  private Fields fields(List<Schema.Field> schemas) throws IOException {
    Fields fields = new Fields();
    for (Schema.Field field : schemas) {
      fields.put(field.name(), value(field.schema()));
    }
    return fields;
  }

  private byte[] bytes(long length) throws IOException {
    if (length < 0 || length > size) {
      throw new IOException("a length exceeds the record");
    }
    byte[] bytes = new byte[(int) length];
    in.readFixed(bytes);
    return bytes;
  }

  private static Object binary(Schema schema, byte[] bytes) {
    return schema.getLogicalType() instanceof LogicalTypes.Decimal decimal
        ? LogicalValues.decimal(bytes, decimal.getScale())
        : bytes;
  }

  private static String typeName(Schema schema) {
    String logical = schema.getProp("logicalType");
    return logical != null ? logical : Objects.toString(schema.getProp("connect.name"), "");
  }
}
