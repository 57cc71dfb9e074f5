package org.panelstream.internal.estimator.choice;

import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.estimator.likelihood.ChoiceChances;
import org.panelstream.internal.sum.Kernel;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.Vectors;

/**
 * The sum of each alternative's chance, and of that chance's slope in the logarithm of each
 * alternative's attributes. For one taste, ∂log P_b/∂η_a is δ/λ − (1/λ − 1)P(a | b's nest) − P_a.
 *
 * @param design with the alternatives as its group, and a further outcome for each attribute
 * @param attributes positions among the columns
 */
public record ShareSlopes(
    Design design, List<Integer> columns, List<Integer> attributes, Tastes tastes)
    implements Query {

  /**
   * A mixture of nested logits.
   *
   * @param points for each, its weight and then its coefficients
   */
  public record Tastes(Numbers points, Numbers lambdas) {}

  private int alternatives() {
    return design.groups().get(0).levelCount();
  }

  @Override
  public int width() {
    return alternatives() * (1 + attributes.size() * alternatives());
  }

  /**
   * Returns them by attribute, by the alternative whose attribute changes, and by the one whose
   * share does.
   */
  double[] elasticities(Summary summary) {
    return IntStream.range(alternatives(), width())
        .mapToDouble(at -> summary.totals()[at] / summary.totals()[at % alternatives()])
        .toArray();
  }

  @Override
  public Kernel kernel(Vectors vectors) {
    Choice family = (Choice) design.density().family();
    double[] lambdas =
        family.nests().isEmpty()
            ? new double[] {1}
            : family.nests().stream()
                .mapToDouble(
                    nest ->
                        family.free().contains(nest)
                            ? tastes.lambdas.get(family.free().indexOf(nest))
                            : 1)
                .toArray();
    return (tile, into) -> {
      int[] nests = new int[tile.rows()];
      for (int n = 1; n < lambdas.length; n++) {
        for (int row = 0; row < nests.length; row++) {
          nests[row] += n * (int) tile.inputs()[2 + n][row];
        }
      }
      double[] index = Vectors.column(tile.rows());
      for (int point = 0; point < tastes.points.size(); point += 1 + columns.size()) {
        System.arraycopy(
            Objects.requireNonNullElse(tile.offset(), new double[tile.rows()]),
            0,
            index,
            0,
            tile.rows());
        for (int j = 0; j < columns.size(); j++) {
          vectors.axpy(
              tastes.points.get(point + 1 + j),
              tile.column(columns.get(j)),
              index,
              index,
              tile.rows());
        }
        for (int from = 0, to; from < tile.rows(); from = to) {
          to = ChoiceChances.end(tile.outcome(), from, tile.rows());
          addChoice(tile, from, to, index, nests, lambdas, point, into.totals());
        }
      }
    };
  }

  private void addChoice(
      Tile tile,
      int from,
      int to,
      double[] index,
      int[] nests,
      double[] lambdas,
      int point,
      double[] totals) {
    double[] sums = new double[lambdas.length];
    for (int row = from; row < to; row++) {
      index[row] = Math.exp(index[row] / lambdas[nests[row]]);
      sums[nests[row]] += index[row];
    }
    double[] shares = new double[lambdas.length];
    double total = 0;
    for (int n = 0; n < sums.length; n++) {
      shares[n] = sums[n] == 0 ? 0 : Math.pow(sums[n], lambdas[n]);
      total += shares[n];
    }
    int count = alternatives();
    for (int b = from; b < to; b++) {
      double chance =
          tastes.points.get(point) * index[b] / sums[nests[b]] * shares[nests[b]] / total;
      double inverse = 1 / lambdas[nests[b]];
      totals[(int) tile.groups(0)[b]] += chance;
      for (int a = from; a < to; a++) {
        double within = index[a] / sums[nests[a]];
        double slope =
            chance
                * ((a == b ? inverse : 0)
                    - (nests[a] == nests[b] ? (inverse - 1) * within : 0)
                    - within * shares[nests[a]] / total);
        for (int m = 0; m < attributes.size(); m++) {
          totals[count * (1 + m * count + (int) tile.groups(0)[a]) + (int) tile.groups(0)[b]] +=
              slope
                  * tastes.points.get(point + 1 + attributes.get(m))
                  * tile.column(design.outcomeColumn(1 + m))[a];
        }
      }
    }
  }
}
