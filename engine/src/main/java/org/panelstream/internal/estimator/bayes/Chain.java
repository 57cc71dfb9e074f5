package org.panelstream.internal.estimator.bayes;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.DoubleStream;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.backend.Backends;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.vector.Vectors;

/**
 * One Markov chain. Each sweep moves every unit and then θ by Metropolis steps of the form w′ = √(1
 * − s²)·w + s·ξ, which leave a reference distribution as it is: the standard normal for the units,
 * and for θ a t distribution that warm-up fits to the posterior.
 */
final class Chain {
  private static final double WANTED_ACCEPTANCE = 0.3;

  /** The units' steps in turn. The shorter gets a unit out of a tail that its stand-in lacks. */
  private static final double[] UNIT_STEPS = {1, 1, 0.6};

  /** The first covariance counts as so many draws for each parameter. */
  private static final int PRIOR_DRAWS = 40;

  private final Hierarchy target;
  private final RandomGenerator random;
  private final int size;
  private final int df;
  private final double[][] standard;
  private final double[][] proposed;
  private Hierarchy.Point here;
  private Hierarchy.Point there;
  private double[] logs;
  private double[] trial;
  private double[] theta;
  private double common;
  private double[] mean;
  private DMatrixRMaj covariance;
  private DMatrixRMaj whitener;
  private DMatrixRMaj root;
  private double step = 1;

  Chain(Hierarchy target, double[] mean, DMatrixRMaj covariance, RandomGenerator random) {
    this.target = target;
    this.random = random;
    this.mean = mean;
    this.covariance = covariance;
    size = mean.length;
    df = 10 + 4 * size;
    whitener = whitener(covariance);
    root = Matrices.times(covariance, Matrices.transpose(whitener));
    Vectors vectors = Backends.fastest();
    here = target.new Point(vectors);
    there = target.new Point(vectors);
    standard = Vectors.columns(target.m, target.units);
    proposed = Vectors.columns(target.m, target.units);
    logs = Vectors.column(target.units);
    trial = logs.clone();
    // Chains start further apart than the posterior is wide, so that R-hat can tell.
    theta = Matrices.plus(mean, 2, Matrices.times(root, normals()));
    common = here.place(theta);
    here.evaluate(standard, logs);
  }

  private static DMatrixRMaj whitener(DMatrixRMaj covariance) {
    OrderedCholesky factor = OrderedCholesky.of(covariance, 0);
    if (factor.rank() < covariance.numRows) {
      throw PanelException.data(
          "the parameters are not identified, so the chains have nowhere to start");
    }
    return factor.whitener();
  }

  private double[] normals() {
    return DoubleStream.generate(random::nextGaussian).limit(size).toArray();
  }

  /** Returns the draws after warm-up, with each column of Λ in its usual sign. */
  double[][] run(int warmUp, int count) {
    List<double[]> seen = new ArrayList<>();
    double[][] draws = new double[count][];
    for (int sweep = -warmUp; sweep < count; sweep++) {
      Job.pace();
      moveUnits(UNIT_STEPS[Math.floorMod(sweep, UNIT_STEPS.length)]);
      double acceptance = moveParameters(sweep % 5 == 0 ? step / 3 : step);
      if (sweep >= 0) {
        int k = size - target.random.names().size();
        draws[sweep] =
            Matrices.concat(
                Arrays.copyOf(theta, k),
                target.random.canonical(Arrays.copyOfRange(theta, k, size)));
        continue;
      }
      step =
          sweep % 5 == 0
              ? step
              : Math.max(
                  0.02, Math.min(1, step * Math.exp(0.2 * (acceptance - WANTED_ACCEPTANCE))));
      if (sweep > -warmUp * 4 / 5) {
        seen.add(theta);
      }
      if (sweep % Math.max(1, warmUp / 5) == 0 && seen.size() > 1) {
        refit(seen);
      }
    }
    return draws;
  }

  private void refit(List<double[]> seen) {
    double share = seen.size() / (seen.size() + (double) PRIOR_DRAWS * size);
    mean = Matrices.plus(mean, Math.sqrt(share), Matrices.plus(Matrices.mean(seen), -1, mean));
    covariance =
        Matrices.plus(Matrices.scaled(1 - share, covariance), share, Matrices.covariance(seen));
    whitener = whitener(covariance);
    root = Matrices.times(covariance, Matrices.transpose(whitener));
  }

  private void moveUnits(double length) {
    double kept = Math.sqrt(1 - length * length);
    for (int r = 0; r < standard.length; r++) {
      for (int u = 0; u < target.units; u++) {
        proposed[r][u] = kept * standard[r][u] + length * random.nextGaussian();
      }
    }
    here.evaluate(proposed, trial);
    for (int u = 0; u < target.units; u++) {
      double gain = trial[u] - logs[u];
      for (int r = 0; r < standard.length; r++) {
        gain += 0.5 * (proposed[r][u] * proposed[r][u] - standard[r][u] * standard[r][u]);
      }
      if (gain > -random.nextExponential()) {
        logs[u] = trial[u];
        for (int r = 0; r < standard.length; r++) {
          standard[r][u] = proposed[r][u];
        }
      }
    }
  }

  /**
   * Takes a step given the t distribution's mixing variance, and returns its chance of acceptance.
   */
  private double moveParameters(double length) {
    double[] from = Matrices.times(whitener, Matrices.plus(theta, -1, mean));
    double chiSquared =
        DoubleStream.generate(random::nextGaussian).limit(df + size).map(one -> one * one).sum();
    double[] to =
        Matrices.plus(
            Matrices.plus(new double[size], Math.sqrt(1 - length * length), from),
            length * Math.sqrt((df + Matrices.dot(from, from)) / chiSquared),
            normals());
    double[] next = Matrices.plus(mean, 1, Matrices.times(root, to));
    double nextCommon = there.place(next);
    there.evaluate(standard, trial);
    double gain =
        nextCommon
            - common
            + 0.5
                * (df + size)
                * Math.log((df + Matrices.dot(to, to)) / (df + Matrices.dot(from, from)));
    for (int u = 0; u < target.units; u++) {
      gain += trial[u] - logs[u];
    }
    if (gain > -random.nextExponential()) {
      Hierarchy.Point left = here;
      double[] spare = logs;
      here = there;
      there = left;
      logs = trial;
      trial = spare;
      theta = next;
      common = nextCommon;
    }
    return Double.isNaN(gain) ? 0 : Math.min(1, Math.exp(gain));
  }
}
