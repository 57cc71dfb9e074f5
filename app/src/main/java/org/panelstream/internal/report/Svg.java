package org.panelstream.internal.report;

import java.util.Arrays;
import java.util.stream.Collectors;
import org.panelstream.internal.text.Numerals;

/** A drawing of a few kinds of shape. A chart library would need fonts, which a bare JRE lacks. */
final class Svg {
  static final String GREY = "#d1d5db";

  private final StringBuilder text = new StringBuilder();

  Svg(int width, int height) {
    text.append(
        "<svg xmlns='http://www.w3.org/2000/svg' width='%1$d' height='%2$d' viewBox='0 0 %1$d %2$d' font-family='sans-serif' font-size='12'>\n"
            .formatted(width, height));
    text.append("<rect width='100%' height='100%' fill='white'/>\n");
  }

  private static String at(double coordinate) {
    return Numerals.of(Math.rint(10 * coordinate) / 10);
  }

  private static String points(double[] coordinates) {
    return Arrays.stream(coordinates).mapToObj(Svg::at).collect(Collectors.joining(" "));
  }

  /** Draws a line through points given as x, y, x, y. */
  void line(String colour, double width, double... coordinates) {
    text.append(
        "<polyline points='%s' fill='none' stroke='%s' stroke-width='%s'/>\n"
            .formatted(points(coordinates), colour, at(width)));
  }

  void band(String colour, double... coordinates) {
    text.append(
        "<polygon points='%s' fill='%s' opacity='0.2'/>\n".formatted(points(coordinates), colour));
  }

  void dot(String colour, double x, double y) {
    text.append("<circle cx='%s' cy='%s' r='3.5' fill='%s'/>\n".formatted(at(x), at(y), colour));
  }

  /** Writes a user's text, aligned at its start, middle or end. */
  void label(String anchor, double x, double y, String label) {
    String escaped =
        TextGrid.printable(label)
            .replaceAll("[\\x{FFFE}\\x{FFFF}]", "")
            .replace("&", "&amp;")
            .replace("<", "&lt;")
            .replace(">", "&gt;");
    text.append(
        "<text x='%s' y='%s' text-anchor='%s'>%s</text>\n"
            .formatted(at(x), at(y), anchor, escaped));
  }

  String finish() {
    return text + "</svg>\n";
  }
}
