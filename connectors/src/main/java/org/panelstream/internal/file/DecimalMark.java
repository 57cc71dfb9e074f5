package org.panelstream.internal.file;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.panelstream.internal.data.Cells;

/** What stands before a number's fraction. The other mark may group thousands. */
public enum DecimalMark {
  POINT('.', ','),
  COMMA(',', '.');

  private static final String CURRENCY =
      "(?:[A-Z]{0,2}\\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN|kr\\.?|zł|Kč)";
  private static final Pattern DRESSED =
      Pattern.compile(
          "(?<before>[-+−]?)(?:"
              + CURRENCY
              + "\\h*+)?(?<open>\\(?)(?:"
              + CURRENCY
              + "\\h*+)?(?<sign>[-+−]?)"
              + "(?<digits>[.,]?+\\d(?:[\\d.,'’\\h]{0,400}\\d)?)(?<power>[eE][-+]?\\d++)?"
              + "\\h*+(?:%|"
              + CURRENCY
              + ")?(?<close>\\)?)(?<after>-?)");

  private final char mark;
  private final String grammar;

  DecimalMark(char mark, char group) {
    this.mark = mark;
    // Groups of three, or the Indian groups of two before the last three.
    grammar =
        "(?:\\d*+|[1-9]\\d{0,2}(?:[G'’\\h]\\d{3})++|[1-9]\\d?(?:,\\d\\d(?=,))++[G]\\d{3})(?:[M]\\d++)?"
            .replace('G', group)
            .replace('M', mark);
  }

  private static final List<Pattern> GRAMMARS =
      Arrays.stream(values()).map(one -> Pattern.compile(one.grammar)).toList();

  /** Returns the number that a spreadsheet shows as this text, or NaN. 12% is 12. */
  double parse(String text) {
    Matcher parts = DRESSED.matcher(text);
    if (!parts.matches()) {
      return this == COMMA && text.indexOf('.') >= 0 ? Double.NaN : Cells.number(text);
    }
    String digits = parts.group("digits");
    String sign =
        parts.group("before") + parts.group("open") + parts.group("sign") + parts.group("after");
    if (sign.length() > 1
        || parts.group("open").length() != parts.group("close").length()
        || !GRAMMARS.get(this == POINT ? 0 : 1).matcher(digits).matches()) {
      return Double.NaN;
    }
    StringBuilder plain = new StringBuilder(sign.isEmpty() || sign.equals("+") ? "" : "-");
    for (int at = 0; at < digits.length(); at++) {
      char next = digits.charAt(at);
      if (next == mark || Character.isDigit(next)) {
        plain.append(next == mark ? '.' : next);
      }
    }
    return Double.parseDouble(plain + Objects.toString(parts.group("power"), ""));
  }

  /** Tells whether a text is a number under either mark. */
  static boolean isNumber(String text) {
    return !Double.isNaN(POINT.parse(text)) || !Double.isNaN(COMMA.parse(text));
  }
}
