package org.panelstream.internal.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.panelstream.Change;
import org.panelstream.Model;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.ChangeWriter;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.TimeKind;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.EngineSettings;
import org.panelstream.internal.store.Snapshot;

class StateFolderTest {
  private static final PanelKeys KEYS = new PanelKeys("firm", "quarter");
  private static final Model MODEL = Model.of("sales ~ lag(price) + sector");

  @TempDir Path folder;
  private final List<String> warnings = new ArrayList<>();

  private static Engine engine(List<ChangeBatch> rows) {
    Engine engine = new Engine(EngineSettings.of(KEYS));
    rows.forEach(engine::submit);
    engine.advance();
    return engine;
  }

  private static ChangeBatch rows(int from, int to) {
    ChangeWriter writer = new ChangeWriter(KEYS, Map.of(), column -> true);
    for (int i = from; i < to; i++) {
      Map<String, Object> row =
          new TreeMap<>(
              Map.of(
                  "firm",
                  List.of("Müller", "007", 7, "9007199254740993").get(i % 4),
                  "quarter",
                  (2019 + i / 16) + "Q" + (i / 4 % 4 + 1),
                  "sales",
                  i * i % 17 + 0.25));
      row.put("price", i == 9 ? null : i * i * i % 13);
      row.put("sector", i % 3 == 0 ? "mill" : "café");
      writer.write(Change.upsert(row));
    }
    return writer.drain();
  }

  private static Checkpoint checkpoint(Engine engine, long version) {
    return new Checkpoint(
        "firms",
        KEYS,
        List.of("price", "sales", "sector"),
        engine.catalog().columns(),
        TimeKind.QUARTER,
        new SourcePosition("an-id", Map.of("firms-0", 32L), List.of("a loss")),
        version,
        Map.of("added", "{\"definition\":null,\"replaces\":\"\",\"version\":3}"),
        List.of("m price above 1"));
  }

  private static void assertHolds(CheckpointFormat.Contents contents, long version) {
    try (Engine original = engine(List.of(rows(0, 32)));
        Engine restored = engine(contents.rows())) {
      assertThat(contents.checkpoint()).isEqualTo(checkpoint(original, version));
      assertThat(restored.catalog()).isEqualTo(original.catalog());
      assertThat(restored.fit(MODEL).coefficients())
          .hasSize(2)
          .usingRecursiveComparison()
          .withEqualsForType((a, b) -> Math.abs(a - b) < 1e-12, Double.class)
          .isEqualTo(original.fit(MODEL).coefficients());
    }
  }

  private void write(long... versions) throws IOException {
    try (StateFolder state = StateFolder.open(folder);
        Engine engine = engine(List.of(rows(0, 20), rows(16, 32)))) {
      Snapshot snapshot = engine.snapshot();
      // What comes after a snapshot must not show in it.
      engine.submit(rows(32, 40));
      engine.advance();
      for (long version : versions) {
        state.write(checkpoint(engine, version), snapshot);
      }
    }
  }

  @Test
  void theLatestTwoAreKeptAndTheNewestIsRead() throws IOException {
    write(1, 2, 3);
    try (StateFolder state = StateFolder.open(folder)) {
      assertHolds(state.read(warnings::add).orElseThrow(), 3);
    }
    assertThat(folder.toFile().list())
        .containsExactlyInAnyOrder("lock", "checkpoint-000000000002", "checkpoint-000000000003");
    assertThat(warnings).isEmpty();
  }

  @Test
  void formatVersion1Opens() throws IOException {
    assertHolds(
        CheckpointFormat.read(Path.of("src", "test", "resources", "checkpoint-version-1")), 3);
  }

  @Test
  void anyChangedByteOrCutIsNoticed() throws IOException {
    write(1);
    Path file = folder.resolve("checkpoint-000000000001");
    byte[] whole = Files.readAllBytes(file);
    for (int at = 0; at < whole.length; at++) {
      byte[] changed = whole.clone();
      changed[at] ^= 0x10;
      for (byte[] damaged : List.of(changed, Arrays.copyOf(whole, at))) {
        Files.write(file, damaged);
        assertThatThrownBy(() -> CheckpointFormat.read(file)).isInstanceOf(IOException.class);
      }
    }
  }

  @Test
  void aDamagedOneFallsBackAndSaysSo() throws IOException {
    write(1, 2);
    Files.writeString(folder.resolve("checkpoint-000000000002"), "noise");
    try (StateFolder state = StateFolder.open(folder)) {
      assertHolds(state.read(warnings::add).orElseThrow(), 1);
      Files.writeString(folder.resolve("checkpoint-000000000001"), "");
      assertThat(state.read(warnings::add)).isEmpty();
    }
    assertThat(warnings.get(0))
        .contains("checkpoint-000000000002 is damaged")
        .endsWith("falling back to the checkpoint before");
    assertThat(warnings.get(1)).endsWith("falling back to the topic");
  }
}
