package org.panelstream;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An upsert or a delete of one unit-period, as named fields. A value is a {@link Number}, a {@link
 * Boolean}, null for missing, or anything else for its text.
 */
public final class Change {
  private final boolean delete;
  private final Map<String, @Nullable Object> fields;

  private Change(boolean delete, Map<String, ?> fields) {
    this.delete = delete;
    this.fields = Collections.unmodifiableMap(new LinkedHashMap<>(fields));
  }

  /** Adds a row, or replaces the whole row that has the same unit and time. */
  public static Change upsert(Map<String, ?> fields) {
    return new Change(false, fields);
  }

  /** Deletes the row with this unit and time, or the whole unit if the time is left out. */
  public static Change delete(Map<String, ?> keys) {
    return new Change(true, keys);
  }

  public boolean isDelete() {
    return delete;
  }

  public Map<String, @Nullable Object> fields() {
    return fields;
  }

  @Override
  public String toString() {
    return (delete ? "delete " : "upsert ") + fields;
  }
}
