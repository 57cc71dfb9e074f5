package org.panelstream.internal.file;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.TimeKind;
import org.panelstream.internal.data.TimeSpelling;

/**
 * What each cell of a record is, as far as is known when a chunk is decoded.
 *
 * @param roles for each column of the header
 * @param timeKind null until a period has been seen
 */
record CsvLayout(
    CsvDialect dialect,
    PanelKeys keys,
    List<String> names,
    List<Role> roles,
    @Nullable TimeKind timeKind,
    TimeSpelling times,
    NumberSpelling numbers) {

  enum Role {
    UNIT,
    TIME,
    OP,
    NUMBER,
    TEXT,
    /** Not wanted, or without a value so far. */
    SKIPPED
  }
}
