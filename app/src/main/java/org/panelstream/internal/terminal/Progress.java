package org.panelstream.internal.terminal;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.panelstream.internal.file.Input;

/** A bar that appears on a terminal once work has taken a while, and is erased when it ends. */
public final class Progress implements AutoCloseable {
  private static final long DELAY_MILLIS = 400;
  private static final int FRAME_MILLIS = 100;
  private static final int WIDTH = 78;
  private static final long MEGABYTE = 1_000_000;

  private record Task(String name, long total, String unit, long unitSize, LongSupplier done) {}

  private final Console console;
  private final CountDownLatch finished = new CountDownLatch(1);
  private boolean drawn;

  private Progress(Console console) {
    this.console = console;
  }

  /** Follows the bytes read from an input. */
  public static Progress reading(Console console, Input input) {
    return start(console, new Task("reading", input.size(), " MB", MEGABYTE, input::position));
  }

  /**
   * Follows a count, which is read from another thread.
   *
   * @param total -1 if it is not known
   */
  public static Progress counting(
      Console console, String name, long total, String unit, LongSupplier done) {
    return start(console, new Task(name, total, " " + unit, 1, done));
  }

  /** Returns a bar that never appears. */
  public static Progress hidden(Console console) {
    return new Progress(console);
  }

  private static Progress start(Console console, Task task) {
    Progress progress = new Progress(console);
    if (console.errIsTerminal()) {
      Thread thread = new Thread(() -> progress.follow(task), "panelstream-progress");
      thread.setDaemon(true);
      thread.start();
    }
    return progress;
  }

  private void follow(Task task) {
    try {
      if (finished.await(DELAY_MILLIS, TimeUnit.MILLISECONDS)) {
        return;
      }
      try (ProgressBar bar = bar(task)) {
        while (!finished.await(FRAME_MILLIS, TimeUnit.MILLISECONDS)) {
          bar.stepTo(task.done().getAsLong());
        }
      }
    } catch (InterruptedException interruption) {
      Thread.currentThread().interrupt();
    }
  }

  private ProgressBar bar(Task task) {
    return new ProgressBarBuilder()
        .setTaskName(task.name())
        .setInitialMax(task.total())
        .startsFrom(task.done().getAsLong(), Duration.ofMillis(DELAY_MILLIS))
        .setUnit(task.unit(), task.unitSize())
        .setStyle(ProgressBarStyle.UNICODE_BLOCK)
        .setUpdateIntervalMillis(FRAME_MILLIS)
        .continuousUpdate()
        .setConsumer(new DelegatingProgressBarConsumer(this::draw, WIDTH))
        .build();
  }

  private synchronized void draw(String line) {
    if (finished.getCount() > 0) {
      drawn = true;
      console.err().print(Console.ERASE_LINE + line);
      console.err().flush();
    }
  }

  @Override
  public synchronized void close() {
    finished.countDown();
    if (drawn) {
      console.err().print(Console.ERASE_LINE);
      console.err().flush();
    }
  }
}
