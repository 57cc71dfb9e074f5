package org.panelstream.internal.state;

import java.util.List;
import java.util.Map;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.TimeKind;

/**
 * All that a checkpoint holds beside the rows.
 *
 * @param kept the columns that were being kept, or none if all were
 * @param version the highest that had been published
 * @param models for each model added, replaced or removed over HTTP, the JSON of that edit
 * @param raised the alerts whose condition held
 */
public record Checkpoint(
    String topic,
    PanelKeys keys,
    List<String> kept,
    Map<String, ColumnType> columns,
    TimeKind timeKind,
    SourcePosition position,
    long version,
    Map<String, String> models,
    List<String> raised) {}
