package org.panelstream.internal.serve;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.config.ServiceConfig;
import org.panelstream.internal.state.Checkpoint;
import org.panelstream.internal.state.CheckpointFormat;
import org.panelstream.internal.state.StateFolder;
import org.panelstream.internal.store.Snapshot;

/**
 * Writes checkpoints on a thread of its own, one at a time. A failure is reported and tried again
 * later.
 */
final class Checkpointer implements AutoCloseable {
  private final StateFolder folder;
  private final ServiceConfig.State settings;
  private final Consumer<String> warnings;
  private final AtomicLong failures = new AtomicLong();
  private CompletableFuture<?> writing = CompletableFuture.completedFuture(null);
  private long due = System.nanoTime();
  private volatile @Nullable Checkpoint written;
  private volatile @Nullable Instant currentAt;

  Checkpointer(ServiceConfig.State settings, Consumer<String> warnings) {
    this.settings = settings;
    this.warnings = warnings;
    folder = StateFolder.open(settings.folder());
  }

  Optional<CheckpointFormat.Contents> read() {
    return folder.read(warnings);
  }

  boolean isDue() {
    return writing.isDone() && System.nanoTime() - due >= 0;
  }

  /**
   * Starts a checkpoint once any earlier one is finished, unless nothing has changed since that.
   */
  void write(Checkpoint checkpoint, Supplier<Snapshot> rows) {
    writing.join();
    due = System.nanoTime() + settings.every().toNanos();
    Instant now = Instant.now();
    if (checkpoint.equals(written)) {
      currentAt = now;
      return;
    }
    Snapshot snapshot = rows.get();
    writing =
        CompletableFuture.runAsync(
            () -> {
              try {
                folder.write(checkpoint, snapshot);
                written = checkpoint;
                currentAt = now;
              } catch (IOException failure) {
                failures.incrementAndGet();
                warnings.accept(
                    "cannot write a checkpoint in "
                        + settings.folder()
                        + ": "
                        + failure.getMessage()
                        + "; the earlier ones stand, and estimates go on");
              }
            },
            work -> new Thread(work, "panelstream-checkpoint").start());
  }

  /** Returns the time since the newest checkpoint was known to hold everything, or null. */
  @Nullable Duration age() {
    Instant at = currentAt;
    return at == null ? null : Duration.between(at, Instant.now());
  }

  long failures() {
    return failures.get();
  }

  @Override
  public void close() {
    try {
      writing.join();
    } finally {
      folder.close();
    }
  }
}
