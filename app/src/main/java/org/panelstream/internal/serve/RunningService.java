package org.panelstream.internal.serve;

/** A service, as whoever starts and stops it sees it. */
public interface RunningService extends LiveModels, AutoCloseable {
  /** Throws whatever has stopped the service, if anything has. */
  void checkRunning();

  @Override
  void close();
}
