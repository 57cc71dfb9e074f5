package org.panelstream.internal.estimator.systems;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Constraint;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.algebra.Spectrum;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.estimator.linear.Moments;
import org.panelstream.internal.estimator.linear.Transform;
import org.panelstream.internal.inference.Restricted;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;

/**
 * A system's normal equations, from the moments of all its columns. Every exogenous column
 * instruments every equation.
 */
final class EquationSystem {

  /**
   * The GLS estimate under some errors.
   *
   * @param map takes the scores to the change that they make in it
   */
  record Solution(double[] beta, DMatrixRMaj information, DMatrixRMaj bread, DMatrixRMaj map) {}

  private final Specification model;
  private final Moments moments;
  private final Design design;
  private final boolean random;
  private final DMatrixRMaj pooled;

  /** Each parameter's equation and column. */
  private final int[] equation;

  private final int[] column;

  /**
   * For each parameter, the weights on the columns that give its fitted deviations, and its fitted
   * means.
   */
  private final DMatrixRMaj fittedWithin;

  private final DMatrixRMaj fittedBetween;
  private final Constraint constraint;

  EquationSystem(Specification model, Moments moments, Report report) {
    this.model = model;
    this.moments = moments;
    design = moments.design();
    random = model.effect() == UnitEffect.RANDOM;
    pooled = moments.matrix(model.hasFreeEffects() ? Transform.WITHIN : Transform.POOLED);
    double[] floors = moments.floors(pooled, hasIntercept(model, design, 0));
    List<int[]> kept = new ArrayList<>();
    for (int e = 0; e < design.equations().size(); e++) {
      int own = e;
      int[] candidates =
          IntStream.concat(
                  IntStream.range(0, hasIntercept(model, design, e) ? 1 : 0),
                  design.columnsOf(e).filter(j -> design.role(j) != Design.Role.INSTRUMENT))
              .toArray();
      int[] chosen = new OrderedCholesky(pooled, candidates, floors).kept();
      report.dropped(
          Arrays.stream(candidates)
              .filter(j -> Arrays.binarySearch(chosen, j) < 0)
              .mapToObj(j -> name(own, j))
              .toList(),
          model.hasFreeEffects() ? "the fixed effects or earlier terms" : "earlier terms");
      if (chosen.length == 0 || degreesOfFreedom() <= chosen.length) {
        throw PanelException.data(
            "too few rows: the equation of "
                + design.name(design.outcomeColumn(e))
                + " has no term that varies, or no degree of freedom");
      }
      kept.add(chosen);
    }
    column = kept.stream().flatMapToInt(Arrays::stream).toArray();
    equation =
        IntStream.range(0, kept.size())
            .flatMap(e -> Arrays.stream(kept.get(e)).map(j -> e))
            .toArray();
    fittedWithin = fitted(random ? moments.matrix(Transform.WITHIN) : pooled);
    fittedBetween =
        random
            ? fitted(moments.between())
            : model.hasFreeEffects()
                ? new DMatrixRMaj(column.length, design.width())
                : fittedWithin;
    constraint =
        Restricted.on(model, names()).through(uncentring(), reported(new double[column.length]));
  }

  static boolean hasIntercept(Specification model, Design design, int equation) {
    return !model.effect().isWithin()
        && (equation == 0
            ? model.formula().intercept()
            : design.equations().get(equation).intercept());
  }

  private double degreesOfFreedom() {
    return (double)
        (moments.sample().rows()
            - (random || model.hasFreeEffects() ? moments.sample().units() : 0));
  }

  private String name(int own, int j) {
    return (own > 0 && j > 0 ? "" : design.name(design.outcomeColumn(own)) + "/") + design.name(j);
  }

  List<String> names() {
    return IntStream.range(0, column.length).mapToObj(p -> name(equation[p], column[p])).toList();
  }

  private DMatrixRMaj fitted(DMatrixRMaj matrix) {
    DMatrixRMaj weights = Matrices.selector(column, design.width());
    boolean constant = Arrays.stream(column).anyMatch(j -> j == 0) && matrix.get(0, 0) > 0;
    OrderedCholesky instruments =
        new OrderedCholesky(
            matrix,
            IntStream.concat(
                    IntStream.range(0, constant ? 1 : 0),
                    design.regressorColumns().filter(j -> design.role(j) != Design.Role.ENDOGENOUS))
                .toArray(),
            moments.floors(matrix, constant));
    for (int p = 0; p < column.length; p++) {
      if (design.role(column[p]) == Design.Role.ENDOGENOUS) {
        double[] first =
            instruments.solve(Matrices.select(Matrices.row(matrix, column[p]), instruments.kept()));
        weights.set(p, column[p], 0);
        for (int z = 0; z < first.length; z++) {
          weights.set(p, instruments.kept()[z], first[z]);
        }
      }
    }
    return weights;
  }

  Solution solve(SystemErrors errors) {
    int size = column.length;
    DMatrixRMaj squares = new DMatrixRMaj(size, size);
    DMatrixRMaj slopes = new DMatrixRMaj(size, size);
    double[] right = new double[size];
    List<Double> lengths =
        Stream.concat(
                Stream.of(0.0), moments.summary().groups().keySet().stream().map(Level::number))
            .toList();
    for (double length : lengths) {
      DMatrixRMaj weights = length == 0 ? fittedWithin : fittedBetween;
      DMatrixRMaj cross =
          Matrices.times(
              weights,
              length > 0
                  ? moments.between(other -> other == length ? 1 : 0)
                  : random ? moments.matrix(Transform.WITHIN) : pooled);
      DMatrixRMaj own = Matrices.times(cross, Matrices.transpose(weights));
      DMatrixRMaj precision = errors.precision(length);
      for (int p = 0; p < size; p++) {
        for (int q = 0; q < size; q++) {
          squares.add(p, q, precision.get(equation[p], equation[q]) * own.get(p, q));
          slopes.add(p, q, precision.get(equation[p], equation[q]) * cross.get(p, column[q]));
        }
        for (int e = 0; e < precision.numRows; e++) {
          right[p] += precision.get(equation[p], e) * cross.get(p, design.outcomeColumn(e));
        }
      }
    }
    DMatrixRMaj lever = Matrices.times(Matrices.transpose(slopes), identified(squares).inverse());
    DMatrixRMaj information = Matrices.times(lever, slopes);
    DMatrixRMaj bread = identified(information).inverse();
    return new Solution(
        constraint.impose(Matrices.times(bread, Matrices.times(lever, right)), bread),
        information,
        constraint.confine(bread),
        Matrices.times(constraint.confine(bread), lever));
  }

  private OrderedCholesky identified(DMatrixRMaj matrix) {
    OrderedCholesky factor = OrderedCholesky.of(matrix, OrderedCholesky.COLLINEAR / 100);
    if (factor.rank() < column.length) {
      throw PanelException.data(
          "the system is not identified: the instruments explain nothing of "
              + IntStream.range(0, column.length)
                  .filter(p -> Arrays.binarySearch(factor.kept(), p) < 0)
                  .mapToObj(names()::get)
                  .collect(Collectors.joining(", "))
              + " beyond its equation's other terms");
    }
    return factor;
  }

  /** Returns for each equation the weights on the columns that give its residual. */
  private DMatrixRMaj residuals(double[] beta) {
    DMatrixRMaj weights =
        Matrices.selector(
            IntStream.range(0, design.equations().size()).map(design::outcomeColumn).toArray(),
            design.width());
    IntStream.range(0, beta.length).forEach(p -> weights.set(equation[p], column[p], -beta[p]));
    return weights;
  }

  SystemErrors errors(double[] beta) {
    DMatrixRMaj residuals = residuals(beta);
    DMatrixRMaj error =
        Matrices.scaled(
            1 / degreesOfFreedom(),
            Matrices.congruent(residuals, random ? moments.matrix(Transform.WITHIN) : pooled));
    int[] all = IntStream.range(0, error.numRows).toArray();
    double[] floors =
        Arrays.stream(all)
            .mapToDouble(
                e ->
                    Math.max(
                        1e-9 * error.get(e, e),
                        1e-13
                            * pooled.get(design.outcomeColumn(e), design.outcomeColumn(e))
                            / degreesOfFreedom()))
            .toArray();
    int[] kept = new OrderedCholesky(error, all, floors).kept();
    for (int e : all) {
      if (Arrays.binarySearch(kept, e) < 0) {
        throw PanelException.data(
            "the residuals of "
                + design.name(design.outcomeColumn(e))
                + " are zero, or follow from the other equations', as those of shares that add up to 1 do; leave that equation out");
      }
    }
    if (!random) {
      return new SystemErrors(error, new DMatrixRMaj(error.numRows, error.numRows), false, false);
    }
    DMatrixRMaj unit =
        Matrices.scaled(
            1 / (double) moments.sample().rows(),
            Matrices.plus(
                Matrices.congruent(residuals, moments.between()),
                (double) -moments.sample().units(),
                error));
    Spectrum spectrum = new Spectrum(unit, e -> error.get(e, e));
    boolean truncated = spectrum.values().anyMatch(value -> value < 0);
    return new SystemErrors(
        error,
        truncated
            ? Matrices.congruent(
                CommonOps_DDRM.diag(Matrices.diagonal(error)),
                spectrum.inverse(value -> Math.max(0, value)))
            : unit,
        true,
        truncated);
  }

  SystemScores scores(SystemErrors errors, double[] beta) {
    return new SystemScores(
        design,
        moments.origin(),
        Arrays.stream(equation).boxed().toList(),
        Numbers.of(fittedWithin.data),
        Numbers.of(fittedBetween.data),
        Numbers.of(residuals(beta).data),
        Numbers.of(errors.error().data),
        Numbers.of(errors.unit().data),
        !model.hasFreeEffects());
  }

  DMatrixRMaj uncentring() {
    DMatrixRMaj map = CommonOps_DDRM.identity(column.length);
    for (int p = 0, intercept = 0; p < column.length; p++) {
      intercept = column[p] == 0 ? p : intercept;
      map.add(intercept, p, -moments.origin().centres().get(column[p]));
    }
    return map;
  }

  double[] reported(double[] beta) {
    double[] values = Matrices.times(uncentring(), beta);
    Arrays.setAll(
        values,
        p ->
            values[p]
                + (column[p] == 0
                    ? moments.origin().centres().get(design.outcomeColumn(equation[p]))
                    : 0));
    return values;
  }
}
