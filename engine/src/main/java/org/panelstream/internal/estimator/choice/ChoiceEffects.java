package org.panelstream.internal.estimator.choice;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.likelihood.HaltonDraws;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Lags;
import org.panelstream.internal.inference.Linearised;
import org.panelstream.internal.inference.WaldTest;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.FactorLevels;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.text.Names;
import org.panelstream.internal.vector.TunedDensity;

/**
 * Willingness to pay, and the elasticities of the alternatives' shares, with errors by the delta
 * method.
 */
public final class ChoiceEffects {
  static final Option<String> PRICE =
      Option.of(
          "price",
          "TERM",
          "Add the willingness to pay for each term, in the units of this one.",
          term -> term.replace(" ", ""));

  /** With more alternatives, only each one's own elasticity is listed. */
  private static final int MOST_CROSSED = 8;

  private static final int MOST_ALTERNATIVES = 200;
  private static final int POINTS = 200;

  /** The step of a difference, in standard errors. */
  private static final double STEP = 1e-4;

  private ChoiceEffects() {}

  /** Reports those of conditional, nested or mixed logit. */
  public static void report(
      Specification model, Estimator.Task task, Likelihood at, DMatrixRMaj covariance) {
    int k = at.columns().size();
    Likelihood.Effect.Simulated rule =
        at.effect() instanceof Likelihood.Effect.Simulated simulated ? simulated : null;
    willingness(model, task.report(), "");
    if (rule != null
        && model.options().has(PRICE)
        && rule.random().stream()
            .anyMatch(j -> at.design().name(at.columns().get(j)).equals(model.get(PRICE)))) {
      task.report()
          .warn(
              "the price's coefficient is random, so willingness to pay has no mean; what is reported is the ratio of the mean coefficients");
    }
    double[][] points =
        rule == null
            ? new double[0][]
            : HaltonDraws.points(rule.seed(), rule.random().size(), POINTS / 2);
    elasticities(
        model,
        task,
        at.design(),
        at.columns(),
        at.theta().toArray(),
        covariance,
        theta -> {
          double[] tastes = new double[0];
          for (int r = 0; r < (rule == null ? 1 : POINTS); r++) {
            double[] beta = Arrays.copyOf(theta, k);
            for (int e = 0; rule != null && e < theta.length - k; e++) {
              int[] entry = rule.loadings()[e];
              beta[rule.random().get(entry[0])] +=
                  (r % 2 == 0 ? 1 : -1)
                      * theta[k + e]
                      * TunedDensity.normalQuantile(points[entry[1]][r / 2]);
            }
            tastes = Matrices.concat(tastes, new double[] {rule == null ? 1 : 1.0 / POINTS}, beta);
          }
          return new ShareSlopes.Tastes(
              Numbers.of(tastes),
              rule == null ? Numbers.of(Arrays.copyOfRange(theta, k, theta.length)) : Numbers.NONE);
        });
  }

  /** Reports minus the ratio to the price's coefficient of each other one that has a prefix. */
  public static void willingness(Specification model, Report report, String prefix) {
    if (!model.options().has(PRICE)) {
      return;
    }
    Estimate estimate = report.estimate();
    List<String> terms = estimate.coefficients().stream().map(Estimate.Coefficient::term).toList();
    int price = terms.indexOf(prefix + model.get(PRICE));
    if (price < 0) {
      throw PanelException.data(
          "price names \""
              + model.get(PRICE)
              + "\", which is not a term; "
              + Names.hint(prefix + model.get(PRICE), terms));
    }
    Linearised ratios =
        Linearised.of(
            beta -> beta.stream().map(one -> one.negate().over(beta.get(price))).toList(),
            estimate.coefficients().stream().mapToDouble(Estimate.Coefficient::estimate).toArray());
    DMatrixRMaj covariance = ratios.covariance(WaldTest.covariance(estimate));
    IntStream.range(0, terms.size())
        .filter(
            j ->
                j != price
                    && terms.get(j).startsWith(prefix)
                    && !terms.get(j).contains("membership/"))
        .forEach(
            j ->
                report.effect(
                    "wtp(" + terms.get(j) + ")",
                    ratios.values()[j],
                    Math.sqrt(covariance.get(j, j))));
    if (!(estimate.coefficients().get(price).confHigh() < 0)) {
      report.warn(
          "the coefficient of "
              + terms.get(price)
              + " is not clearly negative, so the intervals of willingness to pay do not hold");
    }
  }

  /**
   * Reports the elasticities in each column that is a term of its own, as it is or by its
   * logarithm.
   */
  public static void elasticities(
      Specification model,
      Estimator.Task task,
      Design design,
      List<Integer> columns,
      double[] theta,
      DMatrixRMaj covariance,
      Function<double[], ShareSlopes.Tastes> tastes) {
    if (!model.get(CommonOptions.EFFECTS)) {
      return;
    }
    FactorLevels factors = FactorLevels.of(model, task);
    Design.Variable alternatives = factors.present(model.get(Choice.ALTERNATIVES), design);
    int count = alternatives.levelCount();
    if (count > MOST_ALTERNATIVES) {
      throw PanelException.data(
          "elasticities are listed for at most "
              + MOST_ALTERNATIVES
              + " alternatives, and there are "
              + count);
    }
    List<Integer> attributes = attributes(design, columns, task.report());
    Design wide =
        design
            .with(draft -> draft.groups = List.of(alternatives))
            .withFurther(
                attributes.stream()
                    .map(j -> design.factorsOf(columns.get(j)).get(0))
                    .map(
                        term ->
                            new Design.Equation(
                                new Design.Variable(
                                    term.isCallOf(Builtin.LOG) ? new Expression.Constant(1) : term,
                                    null),
                                List.of()))
                    .toList());
    UnaryOperator<double[]> values =
        at -> {
          ShareSlopes query = new ShareSlopes(wide, columns, attributes, tastes.apply(at));
          return query.elasticities(task.sums().pass(query));
        };
    double[] here = values.apply(theta);
    DMatrixRMaj rates = new DMatrixRMaj(theta.length, here.length);
    for (int p = 0; p < theta.length && !model.covariance().kind().refits(); p++) {
      double[] moved = theta.clone();
      moved[p] += STEP * Math.sqrt(Math.max(0, covariance.get(p, p)));
      if (moved[p] != theta[p]) {
        double[] change = Matrices.plus(values.apply(moved), -1, here);
        System.arraycopy(
            Matrices.plus(new double[here.length], 1 / (moved[p] - theta[p]), change),
            0,
            rates.data,
            p * here.length,
            here.length);
      }
    }
    DMatrixRMaj gradients = Matrices.transpose(rates);
    List<String> labels = factors.labels(alternatives);
    for (int e = 0; e < here.length; e++) {
      int changed = e / count % count;
      int share = e % count;
      if (here[e] != 0 && (changed == share || count <= MOST_CROSSED)) {
        task.report()
            .effect(
                "elasticity(%s,%s%s)"
                    .formatted(
                        Lags.columns(
                                design
                                    .factorsOf(columns.get(attributes.get(e / count / count)))
                                    .get(0))
                            .findFirst()
                            .orElseThrow(),
                        labels.get(changed),
                        changed == share ? "" : "," + labels.get(share)),
                here[e],
                Math.sqrt(Matrices.quadratic(covariance, Matrices.row(gradients, e))));
      }
    }
  }

  private static List<Integer> attributes(Design design, List<Integer> columns, Report report) {
    List<String> read =
        columns.stream()
            .flatMap(column -> design.factorsOf(column).stream())
            .flatMap(Lags::columns)
            .toList();
    List<Integer> plain = new ArrayList<>();
    for (int j = 0; j < columns.size(); j++) {
      Expression term = design.factorsOf(columns.get(j)).get(0);
      List<Design.Part> parts = design.regressor(columns.get(j)).parts();
      if (parts.size() == 1
          && parts.get(0).level() < 0
          && (term.isCallOf(Builtin.LOG) ? term.parts().get(0) : term)
              instanceof Expression.Column column
          && Collections.frequency(read, column.name()) == 1) {
        plain.add(j);
      } else if (parts.stream().anyMatch(part -> part.level() < 0)) {
        report.warn(
            "no elasticity through "
                + design.term(columns.get(j))
                + ": that needs a column in one term alone, as it is or by its logarithm");
      }
    }
    return plain;
  }
}
