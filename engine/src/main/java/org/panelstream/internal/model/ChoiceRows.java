package org.panelstream.internal.model;

import java.util.stream.Stream;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.option.Usage;

/** How the rows of choices are known: by their unit, their time and their alternative. */
public final class ChoiceRows {
  /** The names of the options. */
  public static final String ALTERNATIVES = "alternatives";

  public static final String OCCASION = "occasion";

  private ChoiceRows() {}

  /**
   * Returns the keys of a panel whose rows are alternatives. It has no time, since a unit has
   * several rows in a period.
   *
   * @param replaces whether a later record replaces the one of its unit, time and alternative
   */
  public static PanelKeys keys(PanelKeys given, String alternatives, boolean replaces) {
    Usage.refuseIf(
        given.shaping().takesEvents() || given.shaping().retain() > 0,
        "choices have no periods to aggregate or retain");
    return new PanelKeys(
            given.unit(),
            null,
            !given.key().isEmpty() || !replaces
                ? given.key()
                : Stream.concat(
                        Stream.of(given.unit(), alternatives), Stream.ofNullable(given.time()))
                    .toList())
        .withLevels(given.levels());
  }
}
