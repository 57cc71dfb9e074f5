package org.panelstream.internal.terminal;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Turns Ctrl-C and SIGTERM into a request to stop, and holds the process open until the command has
 * cleaned up and closed this.
 */
public final class StopSignal implements AutoCloseable {
  /**
   * Long enough for a large checkpoint. A supervisor that cannot wait sends SIGKILL, which is safe.
   */
  private static final long GRACE_SECONDS = 600;

  private final CountDownLatch requested = new CountDownLatch(1);
  private final CountDownLatch cleanedUp = new CountDownLatch(1);

  private StopSignal() {}

  public static StopSignal install() {
    StopSignal signal = new StopSignal();
    Runtime.getRuntime().addShutdownHook(new Thread(signal::onShutdown, "panelstream-stop"));
    return signal;
  }

  private void onShutdown() {
    requested.countDown();
    try {
      cleanedUp.await(GRACE_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException interruption) {
      Thread.currentThread().interrupt();
    }
  }

  public void await() throws InterruptedException {
    requested.await();
  }

  /** Waits at most this long, and tells whether a stop has been requested. */
  public boolean await(Duration timeout) throws InterruptedException {
    return requested.await(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  @Override
  public void close() {
    cleanedUp.countDown();
  }
}
