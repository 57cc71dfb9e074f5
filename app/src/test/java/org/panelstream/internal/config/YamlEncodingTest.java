package org.panelstream.internal.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.panelstream.internal.data.PanelKeys;

class YamlEncodingTest {
  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void readsAFileWithAByteOrderMark(String encoding, @TempDir Path folder) throws IOException {
    String yaml =
        "\ufeffsource:\r\n  topic: rows\r\n  unit: société\r\n  time: on\r\nmodels:\r\n  m:\r\n    formula: y ~ x\r\n";
    Path file =
        Files.write(folder.resolve("config.yaml"), yaml.getBytes(Charset.forName(encoding)));
    assertThat(ConfigFile.read(file, Map.of()).source().keys())
        .isEqualTo(new PanelKeys("société", "on"));
  }
}
