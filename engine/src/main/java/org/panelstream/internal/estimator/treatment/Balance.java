package org.panelstream.internal.estimator.treatment;

import java.util.Comparator;
import java.util.Optional;
import java.util.function.IntFunction;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.sum.Kernel;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.Vectors;

/**
 * How alike the arms are under a logit of treatment. For each arm and column the totals are Σx, Σx²
 * and Σwx. The groups are the units that have a row outside the overlap, with its log odds.
 */
public record Balance(Design design, Numbers centres, Numbers logit, boolean ofAll)
    implements Query {
  /** The log odds of 99%. */
  static final double EXTREME = Math.log(99);

  /** Rubin's rule of thumb, in standard deviations. */
  private static final double UNBALANCED = 0.25;

  /** Returns the start of an arm's totals for a column. */
  int at(double treated, int column) {
    return 3 * ((treated == 0 ? 0 : logit.size()) + column);
  }

  @Override
  public int width() {
    return 6 * logit.size();
  }

  double index(IntFunction<double[]> columns, int row) {
    double index = 0;
    for (int j = 0; j < logit.size(); j++) {
      index += logit.get(j) * (columns.apply(j)[row] - centres.get(j));
    }
    return index;
  }

  @Override
  public Kernel kernel(Vectors vectors) {
    return (tile, into) -> {
      double[] treated = tile.column(design.outcomeColumn(1));
      for (int u = 0; u < tile.units(); u++) {
        double worst = 0;
        for (int row = tile.starts()[u]; row < tile.starts()[u + 1]; row++) {
          double index = index(tile::column, row);
          worst = Math.max(worst, ofAll ? Math.abs(index) : index);
          double weight =
              treated[row] == 0
                  ? Math.exp(index) + (ofAll ? 1 : 0)
                  : ofAll ? 1 + Math.exp(-index) : 1;
          for (int j = 0; j < logit.size(); j++) {
            double x = tile.column(j)[row] - centres.get(j);
            int at = at(treated[row], j);
            into.totals()[at] += x;
            into.totals()[at + 1] += x * x;
            into.totals()[at + 2] += weight * x;
          }
        }
        if (worst > EXTREME) {
          double[] block = into.group(Level.of(tile.label(u)), 2);
          block[0]++;
          block[1] += worst;
        }
      }
    };
  }

  /** Names the unit that is furthest outside the overlap, as one of all that are. */
  static Optional<String> outside(Specification model, Summary summary) {
    return summary.groups().entrySet().stream()
        .max(Comparator.comparingDouble(unit -> unit.getValue()[1] / unit.getValue()[0]))
        .map(worst -> Treatment.name(model, worst.getKey().label(), summary.groups().size()));
  }

  /**
   * Reports each covariate's difference between the arms in standard deviations, as it is and with
   * the weights.
   */
  void report(Specification model, Summary summary, Report report) {
    double[] totals = summary.totals();
    for (int j = 1; j < logit.size(); j++) {
      double raw = 0;
      double weighted = 0;
      double variance = 0;
      for (int arm = 0; arm < 2; arm++) {
        double rows = totals[at(arm, 0)];
        double mean = totals[at(arm, j)] / rows;
        raw += (2 * arm - 1) * mean;
        weighted += (2 * arm - 1) * totals[at(arm, j) + 2] / totals[at(arm, 0) + 2];
        variance += (totals[at(arm, j) + 1] - rows * mean * mean) / (rows - 1) / 2;
      }
      report.parameter("raw_imbalance(" + design.name(j) + ")", raw / Math.sqrt(variance));
      report.parameter("imbalance(" + design.name(j) + ")", weighted / Math.sqrt(variance));
      if (Math.abs(weighted) > UNBALANCED * Math.sqrt(variance)) {
        report.warn(
            "the arms still differ in "
                + design.name(j)
                + " by over a quarter of a standard deviation; add terms in it");
      }
    }
    report.parameter("units_outside_overlap", summary.groups().size());
    outside(model, summary)
        .ifPresent(
            units ->
                report.warn(
                    "poor overlap: the propensity is "
                        + (ofAll ? "under 1% or " : "")
                        + "over 99% in "
                        + units
                        + ", which the other arm hardly resembles"));
  }
}
