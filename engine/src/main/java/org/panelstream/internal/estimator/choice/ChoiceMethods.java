package org.panelstream.internal.estimator.choice;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.random.RandomGenerator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.RowInput;
import org.panelstream.internal.estimator.likelihood.ColumnChoice;
import org.panelstream.internal.estimator.likelihood.Heterogeneity;
import org.panelstream.internal.estimator.likelihood.RandomMeans;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.model.CommonMethods;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.MethodDescriptor.Feature;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;

/** The methods for choices among alternatives. */
public final class ChoiceMethods {
  static final Option<Expression> NESTS =
      Option.of(
          "nests",
          "COL",
          "The column that puts each alternative in a nest: nested logit.",
          Expression.Column::new);

  private static final int EXAMPLE_ALTERNATIVES = 3;

  public static final List<MethodDescriptor> ALL =
      List.of(
          byLikelihood(CommonMethods.pooled())
              .options(NESTS)
              .reads(model -> Stream.ofNullable(model.options().find(NESTS)).toList())
              .build(Cost.ANCHORED, ChoiceEstimator::new),
          byLikelihood(CommonMethods.randomParameters())
              .options(
                  Heterogeneity.RANDOM,
                  Heterogeneity.CORRELATED,
                  Heterogeneity.DRAWS,
                  CommonOptions.SEED,
                  RandomMeans.OPTION)
              .check(RandomMeans::requireRandom)
              .completes(RandomMeans::add)
              .example("y ~ x + z", "random=z", "draws=30")
              .build(Cost.ANCHORED, ChoiceEstimator::new));

  private ChoiceMethods() {}

  private static MethodDescriptor.Builder byLikelihood(MethodDescriptor.Builder method) {
    return choosing(method)
        .options(CommonOptions.TOLERANCE)
        .attributed()
        .covariances(Vcov.IID, Vcov.GROUPS, Vcov.OPG)
        .features(Feature.RESTRICTIONS);
  }

  /** Makes a method one for choices. In its example, the unit's effect is its taste for z. */
  public static MethodDescriptor.Builder choosing(MethodDescriptor.Builder method) {
    return method
        .family(new Choice())
        .without(CommonOptions.WINDOW, CommonOptions.ROLLING, CommonOptions.TIME_STEP)
        .options(CommonOptions.EFFECTS, ChoiceEffects.PRICE)
        .features(Feature.OWN_EFFECTS)
        .completes(ChoiceMethods::withInputs)
        .example("y ~ x + z")
        .examplePeriods(4 * EXAMPLE_ALTERNATIVES)
        .simulated(ChoiceMethods::example);
  }

  private static Specification withInputs(Specification model) {
    Expression alternatives = model.options().find(Choice.ALTERNATIVES);
    if (alternatives == null) {
      throw PanelException.usage(
          "family choice needs the column that names the alternative, as in --alternatives mode");
    }
    PanelKeys keys = model.keys();
    Expression occasion = model.options().find(Choice.OCCASION);
    if (occasion == null) {
      List<Expression> rest =
          keys.key().stream()
              .filter(name -> !keys.places(name))
              .<Expression>map(Expression.Column::new)
              .toList();
      Usage.refuseIf(
          keys.time() != null
              || (!rest.isEmpty() && (!rest.contains(alternatives) || rest.size() > 2)),
          "the rows are not known by unit, time and alternative; name the alternatives under source, or the column that tells choices apart as occasion");
      occasion =
          rest.stream()
              .filter(column -> !column.equals(alternatives))
              .findFirst()
              .orElse(new Expression.Constant(0));
    }
    return model.with(
        model.formula(),
        new Density(
            model.family(),
            List.of(new RowInput("occasion", occasion), new RowInput("alternative", alternatives)),
            List.of()));
  }

  /** Corrects a report's counts, which are of choices and not of rows. */
  public static void count(Report report, ColumnChoice.Columns columns) {
    report.used(
        Math.round(columns.meanOutcome() * columns.scales().rows()), report.sample().units());
  }

  private static List<Map<String, Object>> example(
      double taste, int rows, DoubleUnaryOperator utility, RandomGenerator random) {
    List<Map<String, Object>> all = new ArrayList<>();
    for (int set = 0; set < rows / EXAMPLE_ALTERNATIVES; set++) {
      double[] x =
          DoubleStream.generate(random::nextGaussian).limit(EXAMPLE_ALTERNATIVES).toArray();
      double[] z =
          DoubleStream.generate(random::nextGaussian).limit(EXAMPLE_ALTERNATIVES).toArray();
      double[] utilities =
          IntStream.range(0, x.length)
              .mapToDouble(a -> utility.applyAsDouble(0.5 * x[a] + 1.5 * taste * z[a]))
              .toArray();
      for (int a = 0; a < x.length; a++) {
        all.add(
            Map.of(
                "set",
                set,
                "alt",
                a,
                "x",
                x[a],
                "z",
                z[a],
                "y",
                utilities[a] == Arrays.stream(utilities).max().orElseThrow() ? 1 : 0));
      }
    }
    return all;
  }
}
