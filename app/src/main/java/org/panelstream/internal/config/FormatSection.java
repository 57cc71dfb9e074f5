package org.panelstream.internal.config;

import java.nio.file.Path;
import java.util.List;
import org.panelstream.internal.record.SourceFormat;

/** The keys of {@code source} that say how its records are written. */
final class FormatSection {
  static final List<String> KEYS = List.of("format");

  private FormatSection() {}

  /**
   * Reads the format.
   *
   * @param folder that of the configuration file, against which other files are found
   */
  static SourceFormat read(YamlNode source, Path folder) {
    source
        .optional("format")
        .filter(format -> !format.text().equals("json"))
        .ifPresent(
            format -> {
              throw format.error(
                  "the format \""
                      + format.text()
                      + "\" is not supported; records are read as json");
            });
    return SourceFormat.JSON;
  }
}
