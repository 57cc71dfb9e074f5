package org.panelstream.internal.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.luben.zstd.Zstd;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.LocalOutputFile;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.panelstream.internal.data.ChangeBatch;
import org.xerial.snappy.Snappy;

class ParquetFilesTest {
  @TempDir Path folder;

  private Path write(
      String fields, CompressionCodecName codec, int rows, BiConsumer<Group, Integer> fill)
      throws IOException {
    Path file = folder.resolve("panel.parquet");
    MessageType schema = MessageTypeParser.parseMessageType("message m {" + fields + "}");
    try (ParquetWriter<Group> writer =
        ExampleParquetWriter.builder(new LocalOutputFile(file))
            .withConf(new PlainParquetConfiguration())
            .withType(schema)
            .withCodecFactory(new Compressors())
            .withCompressionCodec(codec)
            .withRowGroupRowCountLimit(40_000)
            .build()) {
      for (int row = 0; row < rows; row++) {
        Group group = new SimpleGroup(schema);
        fill.accept(group, row);
        writer.write(group);
      }
    }
    return file;
  }

  /** The writer's own codecs need more of Hadoop than is there. */
  private record Compressors() implements CompressionCodecFactory {
    @Override
    public BytesInputCompressor getCompressor(CompressionCodecName codec) {
      return new BytesInputCompressor() {
        @Override
        public BytesInput compress(BytesInput page) throws IOException {
          ByteArrayOutputStream all = new ByteArrayOutputStream();
          page.writeAllTo(all);
          byte[] bytes = all.toByteArray();
          return BytesInput.from(
              switch (codec) {
                case SNAPPY -> Snappy.compress(bytes);
                case GZIP -> Panels.gzip(bytes);
                case ZSTD -> Zstd.compress(bytes);
                default -> bytes;
              });
        }

        @Override
        public CompressionCodecName getCodecName() {
          return codec;
        }

        @Override
        public void release() {}
      };
    }

    @Override
    public BytesInputDecompressor getDecompressor(CompressionCodecName codec) {
      throw new UnsupportedOperationException();
    }

    @Override
    public void release() {}
  }

  @ParameterizedTest
  @EnumSource(names = {"UNCOMPRESSED", "SNAPPY", "GZIP", "ZSTD"})
  void readsEveryType(CompressionCodecName codec) throws IOException {
    Path file =
        write(
            "required int64 id; required int32 t (DATE); optional boolean b; optional fixed_len_byte_array(2) d (DECIMAL(4,2)); optional int32 u (INTEGER(32,false)); optional binary s (STRING); repeated int32 list;",
            codec,
            2,
            (group, row) -> {
              group.append("id", Long.MAX_VALUE - row).append("t", 18_352);
              if (row == 0) {
                group
                    .append("b", true)
                    .append("d", Binary.fromConstantByteArray(new byte[] {-1, 0}))
                    .append("u", -1)
                    .append("s", " Köln");
              }
            });
    assertThat(Panels.rows(file, Panels.ID_AND_T))
        .containsExactly(
            "9223372036854775807|2020-03-31|1|-2.56|4294967295|'Köln",
            "9223372036854775806|2020-03-31||||");
    assertThatThrownBy(() -> Panels.rows(file, Panels.options("list", "t")))
        .hasMessageContaining("holds lists");
  }

  @Test
  void timestampsAtMidnightAreDatesAndNumbersStoredAsTextAreNumbers() throws IOException {
    long micros = LocalDateTime.of(1969, 12, 31, 0, 0).toEpochSecond(ZoneOffset.UTC) * 1_000_000;
    Path file =
        write(
            "required binary id (STRING); required int64 t (TIMESTAMP(MICROS,true)); required binary x (STRING);",
            CompressionCodecName.SNAPPY,
            2,
            (group, row) ->
                group
                    .append("id", row == 0 ? "007" : "NA")
                    .append("t", micros)
                    .append("x", row + ".5"));
    assertThat(Panels.rows(file, Panels.ID_AND_T))
        .containsExactly("007|1969-12-31|0.5", "NA|1969-12-31|1.5");
  }

  @Test
  void batchesAreExactlySizedAcrossRowGroups() throws IOException {
    Path file =
        write(
            "required int32 id; required int32 t; required double x;",
            CompressionCodecName.SNAPPY,
            50_000,
            (group, row) ->
                group.append("id", row / 10).append("t", row % 10).append("x", (double) row));
    List<ChangeBatch> batches = new ArrayList<>();
    ChangeFile.Read read =
        ChangeFile.read(List.of(file), Input::open, Panels.ID_AND_T, batches::add);
    assertThat(batches).map(ChangeBatch::capacity).containsExactly(32_768, 7232, 10_000);
    assertThat(batches.stream().flatMapToDouble(batch -> Arrays.stream(batch.values(0))).toArray())
        .isEqualTo(IntStream.range(0, 50_000).asDoubleStream().toArray());
    assertThat(read).isEqualTo(new ChangeFile.Read(50_000, List.of(file + ": Parquet, snappy")));
  }
}
