package org.panelstream.internal.data;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Numbers distinct texts in their order of arrival. */
public final class Dictionary {
  private final Map<String, Integer> codes = new HashMap<>();
  private final List<String> texts = new ArrayList<>();

  /** Returns the text's code, giving it one if it is new. */
  public int code(String text) {
    Integer code = codes.get(text);
    if (code == null) {
      code = texts.size();
      codes.put(text, code);
      texts.add(text);
    }
    return code;
  }

  /** Returns the text's code, or -1. */
  public int find(String text) {
    return codes.getOrDefault(text, -1);
  }

  public String text(int code) {
    return texts.get(code);
  }

  public int size() {
    return texts.size();
  }

  /** Returns a copy of the texts, in the order of their codes. */
  public List<String> all() {
    return List.copyOf(texts);
  }
}
