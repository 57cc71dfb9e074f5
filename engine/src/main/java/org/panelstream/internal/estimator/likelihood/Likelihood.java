package org.panelstream.internal.estimator.likelihood;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.algebra.Constraint;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.sum.Accumulator;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.Vectors;

/**
 * The log likelihood and its derivatives at some parameters. The totals hold the scalars named
 * here, then the score, the information (minus the Hessian) and the scores' outer products, both
 * packed.
 *
 * @param columns the design's columns that have a coefficient
 * @param centres what is taken off each of the design's columns
 * @param theta the {@link Parameters}, followed by any parameters of the effect's distribution
 * @param whitener a square matrix by rows, under which {@link #LEVERAGE} is summed; or none
 * @param scoresByRow whether outer products are of rows' scores rather than units'
 * @param levels those of the factors that the design absorbs without dummies
 * @param constraint what a step from here must keep to
 */
public record Likelihood(
    Design design,
    Effect effect,
    List<Integer> columns,
    Numbers centres,
    Numbers theta,
    Numbers whitener,
    boolean scoresByRow,
    LevelEffects levels,
    Constraint constraint)
    implements Query {

  public static final int LOG = 0;

  /**
   * The sum of the units' absolute log likelihoods without constants, which sets their rounding.
   */
  public static final int MASS = 1;

  /** The number of units whose own effect was not found. */
  public static final int UNSOLVED = 2;

  /** Σh over rows, where h is a row's information about its index. */
  public static final int CURVATURE = 3;

  /** Σh·‖Wa‖⁴ over rows, where a is the index's gradient and W the whitener. */
  public static final int LEVERAGE = 4;

  public static final int SCORE = 5;

  public Likelihood(
      Design design,
      Effect effect,
      List<Integer> columns,
      Numbers centres,
      Numbers theta,
      Numbers whitener,
      boolean scoresByRow) {
    this(design, effect, columns, centres, theta, whitener, scoresByRow, LevelEffects.NONE);
  }

  public Likelihood(
      Design design,
      Effect effect,
      List<Integer> columns,
      Numbers centres,
      Numbers theta,
      Numbers whitener,
      boolean scoresByRow,
      LevelEffects levels) {
    this(design, effect, columns, centres, theta, whitener, scoresByRow, levels, Constraint.NONE);
  }

  /** What is done with the unit effect. */
  public interface Effect {
    /** An effect that a method brings, with its own kernel. */
    interface Own extends Effect {
      LikelihoodKernel kernel(Likelihood query, Vectors vectors);
    }

    /** One that is integrated out by draws. */
    interface Drawn extends Effect {
      int draws();

      /** Returns the rule with twice as many other draws. */
      Drawn finer();
    }

    /** The family's {@link Joint} likelihood has dealt with it. */
    record Joined() implements Own {
      @Override
      public LikelihoodKernel kernel(Likelihood query, Vectors vectors) {
        return new JointKernel(query, vectors);
      }
    }

    /** There is none. */
    record Ignored() implements Effect {}

    /** Each unit's own is maximised out. */
    record Profiled() implements Effect {}

    /** It is normal, with its standard deviation as the last parameter, and is integrated out. */
    record Integrated(int nodes) implements Effect {}

    /** The likelihood is given the unit's sum of outcomes, which its effect does not enter. */
    record Conditioned() implements Effect {}

    /** It is a gamma factor, with its standard deviation as the last parameter. */
    record GammaMixed() implements Effect {}

    /**
     * Some coefficients are normal, and are integrated out by simulation. The entries of their
     * covariance's Cholesky factor follow the coefficients.
     *
     * @param random positions among the coefficients, whose columns are not centred
     */
    record Simulated(List<Integer> random, boolean correlated, int draws, long seed)
        implements Drawn {
      @Override
      public Drawn finer() {
        return new Simulated(random, correlated, 2 * draws, ~seed);
      }

      /** Returns the row and column of each entry of the factor, row by row. */
      public int[][] loadings() {
        return IntStream.range(0, random.size())
            .boxed()
            .flatMap(
                row ->
                    IntStream.rangeClosed(correlated ? 0 : row, row)
                        .mapToObj(column -> new int[] {row, column}))
            .toArray(int[][]::new);
      }
    }
  }

  /** Tells whether each unit has several fixed effects. */
  public boolean hasUnitBlocks() {
    return effect instanceof Effect.Profiled
        && (!design.trends().isEmpty() || design.density().unitEffects() > 1);
  }

  public int informationAt() {
    return SCORE + theta.size();
  }

  public int outerProductsAt() {
    return informationAt() + Vectors.triangle(theta.size());
  }

  @Override
  public int width() {
    return outerProductsAt() + Vectors.triangle(theta.size());
  }

  /**
   * Under simulation a kernel has an array of draws for each parameter, and for each product of two
   * random ones.
   */
  @Override
  public double workspace() {
    if (effect instanceof Effect.Simulated simulated) {
      int random = simulated.random().size();
      return (double) simulated.draws()
          * (theta.size()
              + Vectors.triangle(random + 1)
              + 4 * random
              + 4
              + Vectors.triangle(design.density().arguments() + 2));
    }
    return 0;
  }

  public Likelihood at(double[] parameters, Numbers newWhitener) {
    return new Likelihood(
        design,
        effect,
        columns,
        centres,
        Numbers.of(parameters),
        newWhitener,
        scoresByRow,
        levels,
        constraint);
  }

  public Likelihood with(LevelEffects other) {
    return new Likelihood(
        design, effect, columns, centres, theta, whitener, scoresByRow, other, constraint);
  }

  public Likelihood with(Constraint other) {
    return new Likelihood(
        design, effect, columns, centres, theta, whitener, scoresByRow, levels, other);
  }

  /** Returns the query under another rule of integration. */
  public Likelihood with(Effect other) {
    return new Likelihood(
        design, other, columns, centres, theta, Numbers.NONE, false, levels, constraint);
  }

  @Override
  public LikelihoodKernel kernel(Vectors vectors) {
    if (effect instanceof Effect.Own own) {
      return own.kernel(this, vectors);
    }
    if (!design.absorbed().isEmpty()) {
      return new AbsorbedKernel(this, vectors);
    }
    if (effect instanceof Effect.Simulated simulated) {
      return design.form() == Design.RowForm.CHOICES
          ? new MixedLogitKernel(this, simulated, vectors)
          : new SimulatedKernel(this, simulated, vectors);
    }
    if (hasUnitBlocks()) {
      return new UnitBlockKernel(this, vectors);
    }
    if (effect instanceof Effect.Conditioned) {
      return new ConditionalKernel(this, vectors);
    }
    if (effect instanceof Effect.GammaMixed) {
      return new GammaMixtureKernel(this, vectors);
    }
    return effect instanceof Effect.Integrated integrated
        ? new QuadratureKernel(this, integrated.nodes(), vectors)
        : new BlockHessianKernel(this, vectors);
  }

  /**
   * A random effect's outer products vanish with its variance, so they are judged with the
   * information.
   */
  @Override
  public double[] magnitudes(Summary summary) {
    double[] totals = summary.totals();
    double[] information = Matrices.diagonal(totals, informationAt(), theta.size());
    Arrays.setAll(information, j -> Math.abs(information[j]));
    return Matrices.concat(
        new double[] {totals[MASS], totals[CURVATURE], totals[LEVERAGE]},
        information,
        Matrices.plus(
            Matrices.diagonal(totals, outerProductsAt(), theta.size()), 1e-3, information));
  }

  @Override
  public @Nullable Accumulator accumulator(Vectors vectors) {
    return NodeSums.of(this, vectors);
  }

  @Override
  public double simdGain() {
    int evaluations =
        effect instanceof Effect.Drawn drawn
            ? drawn.draws()
            : effect instanceof Effect.Integrated integrated ? integrated.nodes() + 5 : 3;
    return 15.0 * evaluations + 0.3 * theta.size() * theta.size();
  }
}
