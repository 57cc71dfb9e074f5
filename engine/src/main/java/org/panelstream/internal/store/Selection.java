package org.panelstream.internal.store;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * Units to be summed over, in a fixed order.
 *
 * @param past whether these are old versions of units, so that dead slots count
 */
public record Selection(List<Extent> extents, boolean past) {
  static Selection of(Collection<Page> pages) {
    List<Extent> extents = new ArrayList<>();
    pages.forEach(page -> extents.addAll(page.extents()));
    return new Selection(extents, false);
  }

  /** Returns the number of rows, those of dead slots included. */
  public long rows() {
    long rows = 0;
    for (Extent extent : extents) {
      rows += extent.rows();
    }
    return rows;
  }

  /** Cuts the selection into at most so many consecutive parts of about equal size. */
  public List<Selection> split(int parts) {
    long each = rows() / parts + 1;
    List<Selection> stripes = new ArrayList<>();
    int from = 0;
    long rows = 0;
    for (int e = 0; e < extents.size(); e++) {
      rows += extents.get(e).rows();
      if (rows >= each * (stripes.size() + 1) || e == extents.size() - 1) {
        stripes.add(new Selection(extents.subList(from, e + 1), past));
        from = e + 1;
      }
    }
    return stripes;
  }
}
