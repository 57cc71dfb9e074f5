package org.panelstream.internal.kafka;

import java.util.Collection;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.panelstream.Model;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.model.Specification;

/**
 * The topic of changes, and what to keep of its records.
 *
 * @param declared types known beforehand; if there are any, other columns are kept only if needed
 * @param needed the columns that the models read
 */
public record SourceTopic(
    String name, PanelKeys keys, Map<String, ColumnType> declared, Set<String> needed) {

  public static SourceTopic of(
      String name, PanelKeys keys, Map<String, ColumnType> declared, Collection<Model> models) {
    Set<String> needed = new HashSet<>();
    models.forEach(model -> needed.addAll(Specification.of(model, keys).columns()));
    return new SourceTopic(name, keys, declared, needed);
  }

  boolean keeps(String column) {
    return declared.isEmpty() || declared.containsKey(column) || needed.contains(column);
  }
}
