package org.panelstream.internal.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.luben.zstd.Zstd;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.panelstream.PanelException;

/** Whatever the damage, a file is read or is refused by name. */
class DamagedFilesTest {
  private static final int TRIALS = Integer.getInteger("fuzz.trials", 300);
  private static final ReadOptions FIRMS = Panels.options("firm", "year");

  private final Random random = new Random(20_260_101);

  @ParameterizedTest
  @ValueSource(ints = {113, 115, 117, 118, 119})
  void stata(int release) {
    byte[] file = StataFixture.write(release, release % 2 == 0, release < 118 ? "%td" : "%tC", 0);
    assertThat(refusals(() -> damage(file), Panels.ID_AND_T)).isPositive();
  }

  @ParameterizedTest
  @ValueSource(strings = {"decimals.parquet", "title-and-dates.xlsx"})
  void typedFiles(String name) throws IOException {
    byte[] file = Panels.resource(name);
    assertThat(refusals(() -> damage(file), FIRMS)).isPositive();
  }

  @Test
  void archives() throws IOException {
    byte[] csv = Panels.resource("clean.csv");
    for (byte[] file :
        List.of(Panels.gzip(csv), Zstd.compress(csv), Panels.zip(Map.of("p.csv", csv)))) {
      assertThat(refusals(() -> damage(file), FIRMS)).isPositive();
      for (int length = 4; length < file.length; length += 7) {
        byte[] cut = Arrays.copyOf(file, length);
        assertThatThrownBy(() -> Panels.rows(cut, FIRMS)).isInstanceOf(PanelException.class);
      }
    }
  }

  @Test
  void theXmlWithinASoundWorkbook() {
    Supplier<byte[]> books =
        () -> {
          Map<String, byte[]> parts =
              WorkbookFilesTest.parts(WorkbookFilesTest.variedRows(), false);
          parts.compute(
              List.copyOf(parts.keySet()).get(random.nextInt(parts.size())),
              (name, xml) -> damage(xml));
          try {
            return Panels.zip(parts);
          } catch (IOException impossible) {
            throw new UncheckedIOException(impossible);
          }
        };
    assertThat(refusals(books, Panels.ID_AND_T)).isPositive();
  }

  private byte[] damage(byte[] file) {
    if (random.nextInt(5) == 0) {
      return Arrays.copyOf(file, random.nextInt(file.length));
    }
    byte[] damaged = file.clone();
    for (int count = 1 + random.nextInt(4); count > 0; count--) {
      damaged[random.nextInt(file.length)] =
          (byte) (random.nextBoolean() ? random.nextInt(256) : 127 + 128 * random.nextInt(2));
    }
    return damaged;
  }

  private static int refusals(Supplier<byte[]> files, ReadOptions options) {
    int refused = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
      try {
        assertThat(Panels.rows(files.get(), options)).isNotEmpty();
      } catch (PanelException clear) {
        assertThat(clear.getMessage()).contains("data").doesNotContain("Exception");
        refused++;
      }
    }
    return refused;
  }
}
