package org.panelstream.internal.data;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.ejml.data.DMatrixSparseCSC;
import org.ejml.data.DMatrixSparseTriplet;
import org.ejml.ops.DConvertMatrixStruct;
import org.panelstream.PanelException;

/** Each unit's neighbours by label, with weights that add up to 1. */
public final class Neighbours {
  private final Map<String, Map<String, Double>> links = new HashMap<>();

  /** A row of the table. */
  public record Link(String from, String to, double weight) {}

  /** Throws a data error for a link that cannot be used. */
  public Neighbours(List<Link> rows, String source) {
    for (Link link : rows) {
      String fault =
          link.from.equals(link.to)
              ? "makes a unit its own neighbour"
              : !(link.weight >= 0 && Double.isFinite(link.weight))
                  ? "needs a weight of zero or more"
                  : link.weight > 0
                          && links
                                  .computeIfAbsent(link.from, absent -> new LinkedHashMap<>())
                                  .put(link.to, link.weight)
                              != null
                      ? "comes twice"
                      : null;
      if (fault != null) {
        throw PanelException.data(
            "%s: the link from %s to %s %s".formatted(source, link.from, link.to, fault));
      }
    }
    for (Map<String, Double> own : links.values()) {
      double total = own.values().stream().mapToDouble(Double::doubleValue).sum();
      own.replaceAll((label, weight) -> weight / total);
    }
  }

  /**
   * Returns the weights among some units, with a column for each unit's own, or throws a data error
   * that names a unit which does not fit.
   */
  public DMatrixSparseCSC among(List<String> units, String unitColumn) {
    Map<String, Integer> positions = new HashMap<>();
    units.forEach(label -> positions.put(label, positions.size()));
    DMatrixSparseTriplet weights =
        new DMatrixSparseTriplet(units.size(), units.size(), 4 * units.size());
    for (int u = 0; u < units.size(); u++) {
      Map<String, Double> own = links.get(units.get(u));
      if (own == null) {
        throw PanelException.data(
            "%s %s has no neighbours in the table".formatted(unitColumn, units.get(u)));
      }
      for (Map.Entry<String, Double> link : own.entrySet()) {
        Integer other = positions.get(link.getKey());
        if (other == null) {
          throw PanelException.data(
              "%s %s has the neighbour %s, which has no usable row in the panel"
                  .formatted(unitColumn, units.get(u), link.getKey()));
        }
        weights.addItem(other, u, link.getValue());
      }
    }
    return DConvertMatrixStruct.convert(weights, new DMatrixSparseCSC(1, 1));
  }
}
