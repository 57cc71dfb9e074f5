package org.panelstream.internal.decimal;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DecimalScannerTest {
  private final DecimalScanner scanner = new DecimalScanner();

  private double whole(String text) {
    byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
    double value = scanner.scan(bytes, 0, bytes.length);
    return scanner.stop() == bytes.length ? value : Double.NaN;
  }

  @Test
  void roundsAsTheJdkDoes() {
    SplittableRandom random = new SplittableRandom(1);
    for (int i = 0; i < 100_000; i++) {
      StringBuilder text = new StringBuilder();
      random.ints(random.nextInt(1, 24), 0, 10).forEach(text::append);
      text.insert(random.nextInt(text.length() + 1), '.');
      text.insert(0, random.nextBoolean() ? "-" : "");
      text.append(random.nextInt(5) == 0 ? "e" + random.nextInt(-330, 330) : "");
      assertThat(Double.doubleToLongBits(whole(text.toString())))
          .as("%s", text)
          .isEqualTo(Double.doubleToLongBits(Double.parseDouble(text.toString())));
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "-", ".", "1d", "2f", "0x10", "1e", "1e+", "1.2.3", "--1", "1 2", "é"})
  void findsNoNumberIn(String text) {
    assertThat(whole(text)).isNaN();
  }
}
