package org.panelstream.internal.runtime;

import java.util.function.Consumer;
import org.panelstream.PanelException;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.data.PanelKeys;

/**
 * How an engine runs.
 *
 * @param refuseDuplicates whether a repeated unit and time is an error rather than a correction
 * @param notices receives what the user should be told once, such as why a back end fell back
 */
public record EngineSettings(
    PanelKeys keys,
    BackendChoice backend,
    int threads,
    boolean refuseDuplicates,
    Consumer<String> notices) {
  public EngineSettings {
    if (threads < 1 || threads > 4096) {
      throw PanelException.usage("threads must be from 1 to 4096, not " + threads);
    }
  }

  /** Returns the settings for a stream on all cores with the best back end, and no notices. */
  public static EngineSettings of(PanelKeys keys) {
    return new EngineSettings(
        keys, BackendChoice.AUTO, Runtime.getRuntime().availableProcessors(), false, notice -> {});
  }
}
