package org.panelstream.internal.estimator.likelihood;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.PanelException;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.calculus.Tape;
import org.panelstream.internal.calculus.TapeRunner;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.inference.Linearised;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.vector.ScalarVectors;

/**
 * Normal random coefficients with covariance ΛΛ′, where Λ is diagonal or lower triangular. The
 * linear family adds the logarithm of the error's standard deviation.
 */
public final class RandomParameters implements Heterogeneity {
  /** Of a spread that moves the index by a half, this share is none. */
  private static final double NEGLIGIBLE = 0.01;

  private final Likelihood.Effect.Simulated effect;
  private final int[][] loadings;
  private final List<String> terms;
  private final boolean scaled;
  private final ColumnChoice.Columns columns;

  /**
   * Makes the named terms random: in a multinomial model's every equation, and otherwise in the
   * first.
   */
  public RandomParameters(
      Specification model, ColumnChoice.Columns columns, List<String> names, int draws) {
    this.columns = columns;
    Design design = columns.moments().design();
    int[] kept = columns.kept();

    List<Integer> random = new ArrayList<>();
    for (int column : design.columnsNamed("random", names)) {
      int position = Arrays.binarySearch(kept, column);
      if (position < 0) {
        throw PanelException.data(
            design.name(column)
                + " cannot be random, since it is not in the model or is collinear");
      }
      random.add(position);
    }
    List<String> equations = design.density().equations();
    List<Integer> all =
        IntStream.range(
                0,
                model.support() == Support.NOMINAL || model.effect() == UnitEffect.RANDOM
                    ? equations.size()
                    : 1)
            .boxed()
            .flatMap(equation -> random.stream().map(position -> equation * kept.length + position))
            .toList();
    effect =
        new Likelihood.Effect.Simulated(
            all,
            model.get(CORRELATED)
                || all.size() > random.size()
                    && model.density().has(FamilyDescriptor.Trait.TWO_OUTCOMES),
            draws,
            model.get(CommonOptions.SEED));
    loadings = effect.loadings();
    terms =
        all.stream()
            .map(
                position ->
                    equations.get(position / kept.length)
                        + design.name(kept[position % kept.length]))
            .toList();
    scaled = model.density().isLinear();
  }

  /** Tells whether a random effect is one in each equation. */
  public static boolean isInEveryEquation(Density density) {
    return density.support() == Support.NOMINAL || density.has(FamilyDescriptor.Trait.TWO_OUTCOMES);
  }

  @Override
  public Likelihood.Effect.Simulated effect() {
    return effect;
  }

  /**
   * Each sign of a column of Λ has an optimum, and where a variance is near zero so has its
   * boundary.
   */
  @Override
  public boolean hasLocalOptima() {
    return true;
  }

  @Override
  public List<String> names() {
    return Stream.concat(
            Arrays.stream(loadings)
                .map(
                    entry ->
                        entry[0] == entry[1]
                            ? "sd(" + terms.get(entry[0]) + ")"
                            : correlation(entry)),
            scaled ? Stream.of("sigma_error") : Stream.empty())
        .toList();
  }

  private String correlation(int[] entry) {
    return "cor(" + terms.get(entry[1]) + "," + terms.get(entry[0]) + ")";
  }

  /** Each random term starts with a spread that moves the index by about a half. */
  @Override
  public double[] start() {
    double[] squares = squares();
    double[] start = new double[squares.length];
    for (int e = 0; e < loadings.length; e++) {
      start[e] =
          loadings[e][0] == loadings[e][1]
              ? 0.5 * Math.sqrt(columns.scales().rows() / squares[e])
              : 0;
    }
    if (scaled) {
      start[loadings.length] = Math.log(0.7 * columns.indexUnit());
    }
    return start;
  }

  @Override
  public double[] squares() {
    double[] squares = new double[loadings.length + (scaled ? 1 : 0)];
    Arrays.fill(squares, columns.scales().rows());
    for (int e = 0; e < loadings.length; e++) {
      int position = effect.random().get(loadings[e][0]) % columns.kept().length;
      squares[e] = columns.scales().products().get(position, position);
    }
    return squares;
  }

  @Override
  public double relativeChange(double[] own, double[] step) {
    double[] diagonal = new double[terms.size()];
    for (int e = 0; e < loadings.length; e++) {
      diagonal[loadings[e][0]] = own[e];
    }
    double change = scaled ? 4 * Math.abs(step[loadings.length]) : 0;
    for (int e = 0; e < loadings.length; e++) {
      change += 2 * Math.abs(step[e] / diagonal[loadings[e][0]]);
    }
    return change;
  }

  /**
   * A finite set of draws is not symmetric, so each sign of a column of Λ has an optimum of its
   * own.
   */
  @Override
  public double[] canonical(double[] own) {
    double[] signs = new double[terms.size()];
    double[] flipped = own.clone();
    for (int e = 0; e < loadings.length; e++) {
      if (loadings[e][0] == loadings[e][1]) {
        signs[loadings[e][1]] = own[e] < 0 ? -1 : 1;
      }
      flipped[e] *= signs[loadings[e][1]];
    }
    return flipped;
  }

  @Override
  public void report(Report report, double[] own, DMatrixRMaj covariance) {
    Linearised reported = Linearised.of(this::reported, own);
    double[] values = reported.values();
    DMatrixRMaj errors = reported.covariance(covariance);
    List<String> names = names();
    for (int e = 0; e < values.length; e++) {
      if (e == loadings.length || loadings[e][0] == loadings[e][1]) {
        if (e < loadings.length && values[e] < NEGLIGIBLE * start()[e]) {
          report.warn(
              names.get(e)
                  + " is estimated at about zero, where its standard error and any correlation do not hold");
        }
        report.positiveParameter(names.get(e), values[e], Math.sqrt(errors.get(e, e)));
      } else {
        report.parameter(names.get(e), values[e], Math.sqrt(errors.get(e, e)));
      }
    }
  }

  /** Returns what gives the reported values of these parameters, for one thread. */
  public UnaryOperator<double[]> reporting() {
    int count = names().size();
    TapeRunner runner =
        new TapeRunner(
            Tape.of(count, reported(IntStream.range(0, count).mapToObj(Real::variable).toList())),
            new ScalarVectors());
    return own -> {
      runner.run(
          Arrays.stream(own).mapToObj(value -> new double[] {value}).toArray(double[][]::new), 1);
      return IntStream.range(0, count).mapToDouble(e -> runner.output(e)[0]).toArray();
    };
  }

  /**
   * Returns a standard deviation for each diagonal entry of Λ, and a correlation for each other.
   */
  private List<Real> reported(List<Real> own) {
    return IntStream.range(0, own.size())
        .mapToObj(
            e -> {
              if (e == loadings.length) {
                return own.get(e).exp();
              }
              int a = loadings[e][0];
              int b = loadings[e][1];
              return a == b
                  ? covariance(own, a, a).sqrt()
                  : covariance(own, a, b)
                      .over(covariance(own, a, a).times(covariance(own, b, b)).sqrt());
            })
        .toList();
  }

  private Real covariance(List<Real> own, int a, int b) {
    Real sum = Real.ZERO;
    for (int e = 0; e < loadings.length; e++) {
      for (int f = 0; f < loadings.length; f++) {
        sum =
            loadings[e][0] == a && loadings[f][0] == b && loadings[e][1] == loadings[f][1]
                ? sum.plus(own.get(e).times(own.get(f)))
                : sum;
      }
    }
    return sum;
  }
}
