package org.panelstream.internal.design;

import org.jspecify.annotations.Nullable;
import org.panelstream.internal.text.Numerals;

/** A value of a factor, the same on every shard: a text, or else a number. */
public record Level(double number, @Nullable String text) implements Comparable<Level> {
  public static Level of(double number) {
    return new Level(number + 0.0, null);
  }

  public static Level of(String text) {
    return new Level(0, text);
  }

  public String label() {
    return text == null ? Numerals.of(number) : text;
  }

  /** Orders numbers by size, and then texts by code point. */
  @Override
  public int compareTo(Level other) {
    if (text == null || other.text == null) {
      return text != null ? 1 : other.text != null ? -1 : Double.compare(number, other.number);
    }
    int at = 0;
    while (at < text.length()
        && at < other.text.length()
        && text.charAt(at) == other.text.charAt(at)) {
      at++;
    }
    return at < text.length() && at < other.text.length()
        ? Integer.compare(text.codePointAt(at), other.text.codePointAt(at))
        : Integer.compare(text.length(), other.text.length());
  }
}
