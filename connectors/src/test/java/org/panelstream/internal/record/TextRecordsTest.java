package org.panelstream.internal.record;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class TextRecordsTest {
  private final Topic json = new Topic(SourceFormat.JSON);
  private final Topic csv = new Topic(SourceFormat.csv(List.of("firm", "t", "x", "_op"), ';'));

  @Test
  void theKeySuppliesWhatTheValueLacks() {
    assertThat(json.send("{'firm':7,'t':1941}", "{'x':2}")).isEqualTo("UPSERT 7 1941 x=2.0");
    assertThat(json.send("acme", "{'t':1941}")).isEqualTo("UPSERT acme 1941");
    assertThat(json.send("{broken", "{'firm':8,'t':1941}")).isEqualTo("UPSERT 8 1941");
    json.refuses(new byte[] {0, 0, 0, 7}, "{'t':1941}", "neither text nor JSON");
  }

  @Test
  void onlyAnExplicitDeleteTakesAWholeUnit() {
    assertThat(json.send("{'firm':7,'t':1941}", null)).isEqualTo("DELETE_ROW 7 1941");
    assertThat(json.send("{'firm':7,'t':1941}", "{'_op':'delete'}")).isEqualTo("DELETE_ROW 7 1941");
    for (String key :
        new String[] {null, "7", "{'firm':7}", "{'firm':7,'t':null}", "{'firm':7,'t':''}"}) {
      json.refuses(key, null, "tombstone");
    }
    assertThat(json.send("7", "{'_op':'delete','firm':7}")).isEqualTo("DELETE_UNIT 7");
  }

  @Test
  void readsOneLineOfCsv() {
    assertThat(csv.send(null, "firm;t;x;_op")).isEmpty();
    assertThat(csv.send(null, "'a;b';2020Q1;1.5;\r\n")).isEqualTo("UPSERT a;b 2020Q1 x=1.5");
    assertThat(csv.send(null, "7;2020Q1;;delete")).isEqualTo("DELETE_ROW 7 2020Q1");
    csv.refuses(null, "7;2020Q1", "2 fields", "source.header");
    csv.refuses(null, "7;2020Q1;1;\n8;2020Q1;1;", "more follows");
    csv.refuses(null, "'7;2020Q1;1;", "badly quoted");
    csv.refuses(null, "7;;;delete", "is null");
    csv.refuses(null, "", "fields");
  }
}
