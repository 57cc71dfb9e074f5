package org.panelstream.internal.data;

import java.time.Month;
import java.time.format.TextStyle;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The names of months, full and short, in the languages of western Europe. */
final class MonthNames {
  private static final Map<String, Integer> NUMBERS = new HashMap<>(Map.of("sept", 9, "mrz", 3));

  static {
    for (String language : List.of("en", "de", "fr", "es", "it", "pt", "nl")) {
      for (Month month : Month.values()) {
        for (TextStyle style :
            List.of(TextStyle.FULL, TextStyle.SHORT, TextStyle.SHORT_STANDALONE)) {
          String name = month.getDisplayName(style, Locale.forLanguageTag(language));
          NUMBERS.putIfAbsent(name.toLowerCase(Locale.ROOT).replace(".", ""), month.getValue());
        }
      }
    }
  }

  private MonthNames() {}

  /** Returns 1 for January, and 0 for a word that is no month. */
  static int number(String name) {
    return NUMBERS.getOrDefault(name.toLowerCase(Locale.ROOT), 0);
  }
}
