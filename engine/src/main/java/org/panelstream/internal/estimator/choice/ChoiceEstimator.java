package org.panelstream.internal.estimator.choice;

import static java.util.Objects.requireNonNull;

import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.RowInput;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.estimator.likelihood.Optimum;
import org.panelstream.internal.estimator.nonlinear.LikelihoodEstimator;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.FactorLevels;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.text.Numerals;

/** Conditional, nested and mixed logit. */
final class ChoiceEstimator implements Estimator {
  private static final int MOST_NESTS = 20;

  private final Specification model;
  private final LikelihoodEstimator likelihood;

  ChoiceEstimator(Specification model) {
    this.model = model;
    likelihood = new LikelihoodEstimator(model);
  }

  @Override
  public void estimate(Task task) {
    Optimum optimum =
        likelihood.fit(model.options().has(ChoiceMethods.NESTS) ? task.with(nested(task)) : task);
    Report report = task.report();
    ChoiceMethods.count(report, optimum.columns());
    report.criteria(
        optimum.logLikelihood(),
        optimum.theta().length - optimum.at().constraint().count(),
        report.sample().rows());
    report.estimate().ancillary().stream()
        .filter(
            one -> one.term().startsWith("lambda(") && !(one.estimate() > 0 && one.estimate() <= 1))
        .forEach(
            one ->
                report.warn(
                    one.term()
                        + " is not between 0 and 1, so the model does not follow from maximising utility; try other nests"));
    ChoiceEffects.report(model, task, optimum.at(), optimum.covariance());
  }

  private Design nested(Task task) {
    FactorLevels factors = FactorLevels.of(model, task);
    Expression column = model.get(ChoiceMethods.NESTS);
    Expression alternatives = model.get(Choice.ALTERNATIVES);
    Design.Variable cells =
        factors.present(
            new Expression.Crossed(alternatives, column, "alternatives and nests"), task.design());
    Design.Variable nests = cells.crossed().get(1);
    Map<String, String> homes = new HashMap<>();
    for (Level cell : requireNonNull(cells.levels())) {
      List<String> sides = factors.sides(cells, cell);
      if (homes.put(sides.get(0), sides.get(1)) != null) {
        throw PanelException.data(
            "the alternative " + sides.get(0) + " is in more than one nest of " + column.label());
      }
    }
    List<String> labels = factors.labels(nests);
    List<String> free =
        labels.stream().filter(nest -> Collections.frequency(homes.values(), nest) > 1).toList();
    if (!homes.isEmpty() && (labels.size() < 2 || labels.size() > MOST_NESTS || free.isEmpty())) {
      throw PanelException.data(
          "nested logit needs from 2 to %d nests, of which one has several alternatives, but %s has %s"
              .formatted(MOST_NESTS, column.label(), Numerals.count(labels.size(), "value")));
    }
    List<RowInput> inputs =
        Stream.concat(
                task.design().density().inputs().stream(),
                IntStream.range(0, labels.size())
                    .mapToObj(n -> new RowInput(Choice.input(labels.get(n)), nests.is(n))))
            .toList();
    return task.design()
        .with(draft -> draft.density = new Density(new Choice(labels, free), inputs, List.of()));
  }
}
