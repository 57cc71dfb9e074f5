package org.panelstream.internal.file;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;

/** Writes a small Stata file in any format and byte order, as Stata's specification lays it out. */
final class StataFixture {
  private static final List<String> NAMES = List.of("id", "t", "b", "i", "f", "d", "s");

  private final ByteBuffer out = ByteBuffer.allocate(1 << 14);
  private final int release;
  private final boolean big;
  private final boolean tagged;
  private final int nameWidth;
  private final long[] map = new long[14];

  private StataFixture(int release, boolean big) {
    this.release = release;
    this.big = big;
    tagged = release >= 117;
    nameWidth = release >= 118 ? 129 : 33;
    out.order(big ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
  }

  /** Three rows: the largest values, then the first missing value, then the last. */
  static byte[] write(int release, boolean big, String timeFormat, double time) {
    StataFixture file = new StataFixture(release, big);
    int mapAt = file.header();
    file.descriptors(timeFormat);
    file.data(time);
    file.appendices();
    for (int i = 0; file.tagged && i < file.map.length; i++) {
      file.out.putLong(mapAt + 8 * i, file.map[i]);
    }
    return Arrays.copyOf(file.out.array(), file.out.position());
  }

  private int header() {
    if (!tagged) {
      out.put((byte) release).put((byte) (big ? 1 : 2)).put((byte) 1).put((byte) 0);
      out.putShort((short) NAMES.size()).putInt(3).put(new byte[99]);
      return 0;
    }
    tag(
        "<stata_dta><header><release>"
            + release
            + "</release><byteorder>"
            + (big ? "MSF" : "LSF")
            + "</byteorder><K>");
    whole(NAMES.size(), release == 119 || release == 121 ? 4 : 2);
    tag("</K><N>");
    whole(3, release == 117 ? 4 : 8);
    tag("</N><label>");
    whole(0, release == 117 ? 1 : 2);
    tag("</label><timestamp>\0</timestamp></header><map>");
    int at = out.position();
    out.put(new byte[14 * 8]);
    tag("</map>");
    return at;
  }

  private void descriptors(String timeFormat) {
    int[] types =
        tagged
            ? new int[] {65528, 65526, 65530, 65529, 65527, 65526, 32768}
            : new int[] {253, 255, 251, 252, 254, 255, 8};
    section(
        2,
        "variable_types",
        () -> Arrays.stream(types).forEach(type -> whole(type, tagged ? 2 : 1)));
    section(3, "varnames", () -> NAMES.forEach(name -> text(name, nameWidth)));
    section(4, "sortlist", () -> text("", 8 * (release == 119 || release == 121 ? 4 : 2)));
    int width = release == 113 ? 12 : release >= 118 ? 57 : 49;
    section(
        5,
        "formats",
        () -> NAMES.forEach(name -> text(name.equals("t") ? timeFormat : "%9.0g", width)));
    section(
        6,
        "value_label_names",
        () ->
            NAMES.forEach(
                name -> text(name.equals("id") || name.equals("b") ? "names" : "", nameWidth)));
    section(7, "variable_labels", () -> text("", 7 * (release >= 118 ? 321 : 81)));
    section(8, "characteristics", () -> text("", tagged ? 0 : 5));
  }

  private void data(double time) {
    section(
        9,
        "data",
        () -> {
          out.putInt(100)
              .putDouble(time)
              .put((byte) 100)
              .putShort((short) 32740)
              .putFloat(-1.5f)
              .putDouble(0.1);
          string(true);
          out.putInt(2)
              .putDouble(time)
              .put((byte) 101)
              .putShort((short) 32741)
              .putInt(0x7f000000)
              .putLong(0x7fe0000000000000L);
          string(false);
          out.putInt(3)
              .putDouble(time)
              .put((byte) 127)
              .putShort((short) 32767)
              .putInt(0x7f00d000)
              .putLong(0x7fe01a0000000000L);
          string(true);
        });
  }

  private void string(boolean present) {
    int split = release == 117 ? 4 : release % 2 == 0 ? 2 : 3;
    if (tagged) {
      whole(present ? 7 : 0, split);
      whole(present ? 1 : 0, 8 - split);
    } else {
      text(present ? "Köln" : "", 8);
    }
  }

  private void appendices() {
    if (tagged) {
      section(
          10,
          "strls",
          () -> {
            tag("GSO");
            whole(7, 4);
            whole(1, release == 117 ? 4 : 8);
            out.put((byte) 130).putInt(6);
            text("Köln", 6);
          });
    }
    section(
        11,
        "value_labels",
        () -> {
          tag("<lbl>");
          out.putInt(32 + 16);
          text("names", nameWidth + 3);
          out.putInt(3).putInt(16).putInt(0).putInt(8).putInt(8).putInt(100).putInt(2).putInt(3);
          text("Müller", 8);
          text("Other", 8);
          tag("</lbl>");
        });
    tag("</stata_dta>");
  }

  private void section(int index, String name, Runnable content) {
    map[index] = out.position();
    tag("<" + name + ">");
    content.run();
    tag("</" + name + ">");
  }

  private void tag(String tag) {
    out.put(Panels.utf8(tagged ? tag : ""));
  }

  private void text(String text, int width) {
    out.put(
        Arrays.copyOf(
            text.getBytes(release >= 118 ? StandardCharsets.UTF_8 : StandardCharsets.ISO_8859_1),
            width));
  }

  private void whole(long value, int width) {
    for (int i = 0; i < width; i++) {
      out.put((byte) (value >> 8 * (big ? width - 1 - i : i)));
    }
  }
}
