package org.panelstream.internal.file;

import java.time.LocalTime;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.data.DateOrder;
import org.panelstream.internal.data.TimeKind;
import org.panelstream.internal.data.TimeSpelling;
import org.panelstream.internal.data.TimeValue;

/** Finds how a file writes its periods, from the first of them. */
final class TimeEvidence {
  private final Set<String> seen = new HashSet<>();
  private TimeSpelling spelling;
  private @Nullable TimeKind kind;
  private boolean open = true;
  private int count;

  TimeEvidence(ReadOptions options) {
    spelling = new TimeSpelling(options.text().dates(), LocalTime.MIDNIGHT);
    open = options.keys().time() != null;
  }

  boolean wantsSample() {
    return open;
  }

  void sample(String text) {
    open = kind == null || ++count < Chunk.MAX_RECORDS;
    if (seen.size() < Chunk.MAX_RECORDS && !seen.add(text)) {
      return;
    }
    LocalTime clock = kind == null ? TimeSpelling.timeOfDay(text) : null;
    TimeSpelling tried = clock == null ? spelling : new TimeSpelling(spelling.order(), clock);
    TimeValue dayFirst = tried.with(DateOrder.DMY).parse(text);
    TimeValue monthFirst = tried.with(DateOrder.MDY).parse(text);
    TimeValue either = dayFirst != null ? dayFirst : monthFirst;
    if (either == null) {
      return;
    }
    kind = kind == null ? either.kind() : kind;
    spelling = tried;
    if (spelling.order() == null && (dayFirst == null || monthFirst == null)) {
      spelling = tried.with(dayFirst == null ? DateOrder.MDY : DateOrder.DMY);
    }
    open &= kind == TimeKind.DATE && spelling.order() == null && !text.matches("\\d{4}.*");
  }

  TimeSpelling spelling() {
    return spelling;
  }

  /** Returns null until a period has been seen. */
  @Nullable TimeKind kind() {
    return kind;
  }
}
