package org.panelstream.internal.cli;

import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.runtime.EngineSettings;
import org.panelstream.internal.terminal.Console;
import picocli.CommandLine.Option;

/** The flags of every command that estimates. */
final class EngineFlags {
  @Option(
      names = "--backend",
      paramLabel = "NAME",
      order = 90,
      description = "auto (default), cuda, simd or scalar. Only auto falls back to another.")
  BackendChoice backend = BackendChoice.AUTO;

  @Option(
      names = "--threads",
      paramLabel = "N",
      order = 91,
      description = "Threads to use (default: one for each core).")
  int threads = Runtime.getRuntime().availableProcessors();

  EngineSettings settings(PanelKeys keys, boolean refuseDuplicates, Console console) {
    return new EngineSettings(keys, backend, threads, refuseDuplicates, console::warn);
  }
}
