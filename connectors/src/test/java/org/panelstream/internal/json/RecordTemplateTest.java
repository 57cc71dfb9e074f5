package org.panelstream.internal.json;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.panelstream.PanelException;
import org.panelstream.internal.data.ChangeWriter;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.PanelKeys;

class RecordTemplateTest {
  private static final PanelKeys KEYS = new PanelKeys("id", "t");
  private static final String USUAL =
      "{\"id\": 17, \"t\": 2020, \"x\": -0.25e1, \"s\": \"mill\", \"n\": null, \"y\": 10.5}";

  private static String outcome(String record, boolean trained) {
    ChangeWriter writer =
        new ChangeWriter(
            KEYS,
            Map.of("x", ColumnType.NUMBER, "s", ColumnType.TEXT, "y", ColumnType.NUMBER),
            column -> true);
    JsonChangeDecoder decoder = new JsonChangeDecoder(KEYS, column -> true, writer);
    try {
      for (String text : trained ? List.of(USUAL, record) : List.of(record)) {
        writer.drain();
        byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
        decoder.decode(bytes, 0, bytes.length);
      }
      return new String(
          new JsonChangeEncoder(KEYS).encode(writer.drain(), 0), StandardCharsets.UTF_8);
    } catch (PanelException refused) {
      return refused.getMessage();
    }
  }

  @Test
  void anyRecordIsReadOrRefusedJustAsTheParserDoes() {
    byte[] usual = USUAL.getBytes(StandardCharsets.UTF_8);
    assertThat(RecordTemplate.of(usual, 0, usual.length, KEYS)).isNotNull();
    Random random = new Random(1);
    String alphabet = "0123456789..--+eE\"\\ ,:{}nulé\t";
    for (int attempt = 0; attempt < 20_000; attempt++) {
      StringBuilder record = new StringBuilder(USUAL);
      for (int edits = 1 + random.nextInt(2); edits > 0; edits--) {
        int at = random.nextInt(record.length());
        record.replace(
            at,
            at + random.nextInt(2),
            random.nextInt(4) == 0
                ? ""
                : String.valueOf(alphabet.charAt(random.nextInt(alphabet.length()))));
      }
      assertThat(outcome(record.toString(), true))
          .as("%s", record)
          .isEqualTo(outcome(record.toString(), false));
    }
  }
}
