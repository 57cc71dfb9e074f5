package org.panelstream.internal.record;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.ChangeWriter;
import org.panelstream.internal.data.PanelKeys;

class JoinedUnitTest {
  static List<SourceFormat> formats() {
    return List.of(
        SourceFormat.JSON, SourceFormat.rows(Payload.CONNECT_JSON, Payload.TEXT_KEY, Map.of()));
  }

  private static byte[] json(String text) {
    return text.replace('\'', '"').getBytes(StandardCharsets.UTF_8);
  }

  @ParameterizedTest
  @MethodSource("formats")
  void valuesKeysAndTombstonesNameOneUnit(SourceFormat format) {
    PanelKeys keys = new PanelKeys("a,b", "t");
    ChangeWriter writer = new ChangeWriter(keys, Map.of(), name -> true);
    RecordDecoder decoder = format.decoder(keys, name -> true, writer);
    decoder.decode(null, json("{'a':7.0,'b':'NA','t':1}"));
    decoder.decode(json("7/NA"), json("{'t':2}"));
    decoder.decode(json("{'a':'7','b':'NA','t':1}"), null);
    assertThatThrownBy(() -> decoder.decode(json("7"), json("{'a':7,'t':2}")))
        .hasMessageContaining("is missing");

    ChangeBatch batch = writer.drain();
    assertThat(
            IntStream.range(0, batch.size())
                .mapToObj(row -> batch.op(row) + " " + batch.unitLabel(row)))
        .containsExactly("UPSERT 7/NA", "UPSERT 7/NA", "DELETE_ROW 7/NA");
  }
}
