package org.panelstream.internal.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.panelstream.internal.data.Neighbours;

class NeighbourFileTest {
  @TempDir Path folder;

  private Neighbours read(String text) throws IOException {
    return NeighbourFile.read(Files.writeString(folder.resolve("links.csv"), text));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "from,to,weight\n1,2,3\n1,3,1\n2,1,5\n3,1,1\n",
        "from;To;Weight\n1.0;2.0;3\n1.0;3.0;1\n2.0;1.0;5\n3.0;1.0;1\n"
      })
  void eachUnitsWeightsAddUpToOne(String text) throws IOException {
    assertThat(read(text).among(List.of("1", "2", "3"), "id").get(1, 0)).isEqualTo(0.75);
  }

  @Test
  void aColumnThatMayBeMeantForWeightsIsNotIgnored() {
    assertThatThrownBy(() -> read("from,to,distance\n1,2,3\n"))
        .hasMessageContaining("called weight");
    assertThatThrownBy(() -> read("from,to\n1,2\n1,2\n"))
        .hasMessageContaining("from 1 to 2 comes twice");
  }
}
