package org.panelstream.internal.state;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.store.Snapshot;

/** A folder that one process holds, with its two latest checkpoints. */
public final class StateFolder implements AutoCloseable {
  private static final Pattern NAME = Pattern.compile("checkpoint-\\d{12}");
  private static final int KEPT = 2;

  /**
   * Closing any channel to a file drops the process's lock on it, so this process must not try
   * twice.
   */
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  private final Path folder;
  private final FileChannel lock;

  private StateFolder(Path folder, FileChannel lock) {
    this.folder = folder;
    this.lock = lock;
  }

  /** Takes a folder, making it if need be. The system lets go of it when the process dies. */
  public static StateFolder open(Path path) {
    return tryOpen(path)
        .orElseThrow(
            () ->
                PanelException.usage(
                    "another process is using the state folder " + path + "; give each its own"));
  }

  /** Takes the first of the numbered folders within one that no other process holds. */
  public static StateFolder openFirstFree(Path parent) {
    return IntStream.iterate(0, number -> number + 1)
        .mapToObj(number -> tryOpen(parent.resolve("worker-" + number)))
        .filter(Optional::isPresent)
        .findFirst()
        .orElseThrow()
        .orElseThrow();
  }

  private static Optional<StateFolder> tryOpen(Path path) {
    try {
      Path folder = Files.createDirectories(path).toRealPath();
      FileChannel lock =
          HELD.contains(folder) ? null : FileChannel.open(folder.resolve("lock"), CREATE, WRITE);
      if (lock != null && lock.tryLock() != null && HELD.add(folder)) {
        return Optional.of(new StateFolder(folder, lock));
      }
      if (lock != null) {
        lock.close();
      }
      return Optional.empty();
    } catch (IOException failure) {
      throw PanelException.usage("cannot use " + path + " as the state folder: " + failure);
    }
  }

  public Path path() {
    return folder;
  }

  private List<Path> newestFirst() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .filter(file -> NAME.matcher(String.valueOf(file.getFileName())).matches())
          .sorted(Comparator.reverseOrder())
          .toList();
    }
  }

  /**
   * Reads the newest checkpoint that is whole. The last damaged one is kept aside, for inspection.
   */
  public Optional<CheckpointFormat.Contents> read(Consumer<String> warnings) {
    try {
      List<Path> files = newestFirst();
      for (Path file : files) {
        try {
          return Optional.of(CheckpointFormat.read(file));
        } catch (AccessDeniedException forbidden) {
          throw forbidden;
        } catch (IOException damage) {
          boolean last = file.equals(files.get(files.size() - 1));
          warnings.accept(
              file
                  + " is damaged: "
                  + damage.getMessage()
                  + "; falling back to "
                  + (last ? "the topic" : "the checkpoint before"));
          Files.move(file, folder.resolve("damaged"), StandardCopyOption.REPLACE_EXISTING);
        }
      }
      return Optional.empty();
    } catch (IOException failure) {
      throw PanelException.data("cannot read the state folder " + folder + ": " + failure);
    }
  }

  /** Writes a checkpoint, which appears whole or not at all. */
  public void write(Checkpoint checkpoint, Snapshot rows) throws IOException {
    List<Path> older = newestFirst();
    long number =
        older.isEmpty()
            ? 1
            : Long.parseLong(String.valueOf(older.get(0).getFileName()).replaceAll("\\D", "")) + 1;
    Path partial = folder.resolve("partial");
    try {
      try (FileChannel file = FileChannel.open(partial, CREATE, WRITE, TRUNCATE_EXISTING)) {
        CheckpointFormat.write(file, checkpoint, rows);
        file.force(true);
      }
      Files.move(
          partial,
          folder.resolve(String.format(Locale.ROOT, "checkpoint-%012d", number)),
          StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(partial);
    }
    // The new name must be on the disk before an old checkpoint leaves it. Windows cannot open a
    // folder.
    if (!System.getProperty("os.name", "").startsWith("Windows")) {
      try (FileChannel directory = FileChannel.open(folder)) {
        directory.force(true);
      }
    }
    for (Path old : older.subList(Math.min(older.size(), KEPT - 1), older.size())) {
      Files.delete(old);
    }
  }

  @Override
  public void close() {
    try {
      lock.close();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    } finally {
      HELD.remove(folder);
    }
  }
}
