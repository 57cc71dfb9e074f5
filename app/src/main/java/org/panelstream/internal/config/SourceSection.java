package org.panelstream.internal.config;

import java.nio.file.Path;
import java.time.ZoneId;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.Model;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.MissingMarks;
import org.panelstream.internal.data.Neighbours;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.Spelling;
import org.panelstream.internal.data.TimeSpelling;
import org.panelstream.internal.kafka.SourceTopic;
import org.panelstream.internal.model.ChoiceRows;
import org.panelstream.internal.record.SourceFormat;

/** The keys under {@code source}. */
final class SourceSection {
  private static final List<String> KEYS =
      List.of(
          "topic",
          "unit",
          "time",
          "key",
          ChoiceRows.ALTERNATIVES,
          "columns",
          "zone",
          "missing",
          "backfill",
          "accept-data-loss");

  private final YamlNode source;
  private final SourceFormat format;
  private final PanelKeys keys;

  SourceSection(YamlNode source, YamlNode models, Path folder, Map<String, Neighbours> neighbours) {
    this.source =
        source.allowing(
            Stream.of(KEYS, FormatSection.KEYS, ShapingSection.KEYS).flatMap(List::stream).toList(),
            Map.of());
    format = FormatSection.read(source, folder);
    PanelKeys given =
        ShapingSection.read(source, models, keys(source), zone(source)).with(neighbours);
    keys =
        source
            .optional(ChoiceRows.ALTERNATIVES)
            .or(
                () ->
                    models.entries().values().stream()
                        .filter(model -> model.optional(ChoiceRows.OCCASION).isEmpty())
                        .flatMap(model -> model.optional(ChoiceRows.ALTERNATIVES).stream())
                        .findFirst())
            .map(column -> column.parse(name -> ChoiceRows.keys(given, name, true)))
            .orElse(given);
  }

  PanelKeys keys() {
    return keys;
  }

  SourceTopic topic(List<Model> models) {
    return SourceTopic.of(
        source.required("topic").parse(ConfigFile::topic),
        keys,
        format,
        source.optional("columns").map(this::columns).orElse(Map.of()),
        models,
        spelling(),
        source.optional("accept-data-loss").map(YamlNode::flag).orElse(false));
  }

  private static @Nullable ZoneId zone(YamlNode source) {
    ConfigFile.refuse(
        source.optional("zone").filter(name -> source.optional("time").isEmpty()),
        "a zone needs source.time");
    return source.optional("zone").map(name -> name.parse(TimeSpelling::zoneNamed)).orElse(null);
  }

  private Spelling spelling() {
    return new Spelling(
        TimeSpelling.PLAIN.in(zone(source)),
        new MissingMarks(source.optional("missing").map(YamlNode::texts).orElse(List.of())));
  }

  private static PanelKeys keys(YamlNode source) {
    String unit = source.required("unit").text();
    String time = source.optional("time").map(YamlNode::text).orElse(null);
    List<String> key = source.optional("key").map(YamlNode::texts).orElse(List.of());
    return source.placed(() -> new PanelKeys(unit, time, key));
  }

  private Map<String, ColumnType> columns(YamlNode section) {
    Map<String, ColumnType> declared = columns(section, keys);
    return section.placed(() -> keys.shaping().withTypes(declared));
  }

  private static Map<String, ColumnType> columns(YamlNode columns, PanelKeys keys) {
    if (!columns.isMapping()) {
      List<String> declarations = columns.texts();
      return columns.placed(() -> ColumnDeclarations.parse(declarations, keys));
    }
    Map<String, ColumnType> types = new LinkedHashMap<>();
    columns
        .entries()
        .forEach(
            (name, type) ->
                types.put(name, type.parse(text -> ColumnDeclarations.type(name, text, keys))));
    return types;
  }
}
