package org.panelstream.internal.data;

/** What a column holds. A text column is a factor. */
public enum ColumnType {
  NUMBER,
  TEXT
}
