package org.panelstream.internal.estimator.likelihood;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.density.Parameter;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.linear.Regression;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;

/**
 * The parameters that enter a row's density: for each equation a coefficient on each of its
 * columns, which are the first's unless the design gives it its own, and then the family's own.
 * Those of the effect's distribution come after them.
 */
public final class Parameters {
  private static final double NEAR_ONE = 0.99;

  private final Likelihood query;
  private final List<String> equations;
  private final List<Parameter> own;
  private final int k;

  /** For each equation, the columns that have a coefficient. */
  private final List<List<Integer>> blocks;

  private final int[] arguments;
  private final int[] columns;

  public Parameters(Likelihood query) {
    this.query = query;
    Design design = query.design();
    equations = design.density().equations();
    own = design.density().parameters();
    k = query.columns().size();
    blocks =
        IntStream.range(0, equations.size())
            .mapToObj(
                e ->
                    !hasOwnColumns(e)
                        ? query.columns()
                        : IntStream.concat(
                                IntStream.range(0, design.equations().get(e).intercept() ? 1 : 0),
                                design.columnsOf(e))
                            .boxed()
                            .toList())
            .toList();
    arguments = new int[blocks.stream().mapToInt(List::size).sum() + own.size()];
    columns = new int[arguments.length];
    for (int a = 0, j = 0; j < arguments.length; a++) {
      for (int column : a < blocks.size() ? blocks.get(a) : List.of(0)) {
        arguments[j] = a;
        columns[j++] = column;
      }
    }
  }

  private boolean hasOwnColumns(int equation) {
    return equation > 0 && equation < query.design().equations().size();
  }

  /** Returns the number of coefficients in all equations. */
  public int coefficients() {
    return count() - own.size();
  }

  public int count() {
    return arguments.length;
  }

  /** Returns the density's argument that a parameter enters. */
  public int argument(int parameter) {
    return arguments[parameter];
  }

  /** Returns the design's column that a parameter multiplies. */
  public int column(int parameter) {
    return columns[parameter];
  }

  /** Returns the family's own parameters of a kind. */
  public IntStream ofKind(Parameter.Kind kind) {
    return IntStream.range(coefficients(), count())
        .filter(j -> own.get(j - coefficients()).kind() == kind);
  }

  /** Returns the values of the family's own parameters. */
  public double[] own(double[] theta) {
    return Arrays.copyOfRange(theta, coefficients(), count());
  }

  /**
   * Returns about how far the first index must move to change the density much, at the query's
   * parameters.
   */
  public double width() {
    return query.design().density().width(own(query.theta().toArray()));
  }

  public List<String> names() {
    return IntStream.range(0, count())
        .mapToObj(
            j ->
                j < coefficients()
                    ? (hasOwnColumns(argument(j)) && column(j) > 0
                            ? ""
                            : equations.get(argument(j)))
                        + query.design().name(column(j))
                    : own.get(j - coefficients()).name())
        .toList();
  }

  private boolean isIntercept(int parameter) {
    return parameter >= coefficients()
        && own.get(parameter - coefficients()).kind() == Parameter.Kind.INTERCEPT;
  }

  /** Returns the linear map from all of a query's parameters to those of uncentred columns. */
  public DMatrixRMaj uncentring() {
    DMatrixRMaj map = CommonOps_DDRM.identity(query.theta().size());
    int first = 0;
    for (List<Integer> block : blocks) {
      CommonOps_DDRM.insert(
          Regression.uncentring(
              block.stream().mapToInt(Integer::intValue).toArray(), query.centres()),
          map,
          first,
          first);
      first += block.size();
    }
    for (int j = coefficients(); j < count(); j++) {
      for (int i = coefficients() - k; isIntercept(j) && i < coefficients(); i++) {
        map.set(j, i, -query.centres().get(column(i)));
      }
    }
    return map;
  }

  /** Widens the scales of one equation to all these parameters. */
  public Scales widen(ColumnChoice.Columns chosen) {
    Scales one = chosen.scales();
    double meanOutcome = chosen.meanOutcome();
    return one.beside(
            IntStream.range(1, equations.size())
                .mapToObj(
                    e -> hasOwnColumns(e) ? chosen.further().get(e - 1).products() : one.products())
                .toList())
        .with(
            own.stream()
                .mapToDouble(
                    parameter ->
                        one.rows()
                            * (parameter.kind() == Parameter.Kind.RATE
                                ? meanOutcome * meanOutcome
                                : 1))
                .toArray());
  }

  /** Returns by what share a step beyond the first equation may change the information. */
  public double relativeChange(double[] theta, double[] step, Scales scales) {
    double[] further = new double[step.length];
    double gap = 1;
    for (int j = k; j < count(); j++) {
      Parameter.Kind kind = j < coefficients() ? null : own.get(j - coefficients()).kind();
      further[j] = step[j];
      if (kind == Parameter.Kind.INVERSE_SQUARE) {
        further[j] =
            Math.abs(theta[j]) < RandomIntercept.ZERO
                ? 0
                : step[j] / Math.min(1, Math.abs(theta[j]));
      } else if (kind == Parameter.Kind.CUT) {
        gap = Math.min(gap, theta[j] - (j > coefficients() ? theta[j - 1] : 0));
      }
    }
    return 4 * Math.sqrt(scales.indexChange(further) / scales.rows()) / gap;
  }

  /**
   * Reports these parameters.
   *
   * @param theta as the query has them, with centred columns
   */
  public void report(Report report, double[] theta, DMatrixRMaj covariance) {
    boolean ordered = query.design().density().support() == Support.ORDERED;
    boolean intercept = query.columns().contains(0);
    DMatrixRMaj map = uncentring();
    if (ordered && intercept) {
      for (int j = 0; j < k; j++) {
        map.set(0, j, -map.get(0, j));
        for (int cut = coefficients(); cut < count(); cut++) {
          map.set(cut, j, map.get(0, j));
        }
      }
    }
    double[] values = Matrices.times(map, theta);
    DMatrixRMaj variance = Matrices.congruent(map, covariance);
    boolean absorbsIntercept =
        query.effect() instanceof Likelihood.Effect.Ignored
            && !query.design().factors().isEmpty()
            && query.columns().stream()
                .anyMatch(column -> column > 0 && !query.design().isHidden(column));
    int[] shown =
        IntStream.range(ordered && intercept ? 1 : 0, count())
            .filter(
                j ->
                    j >= coefficients()
                        ? isIntercept(j)
                        : !query.design().isHidden(column(j))
                            && (column(j) > 0 || !absorbsIntercept || hasOwnColumns(argument(j))))
            .toArray();
    List<String> names = names();
    report.coefficients(
        Arrays.stream(shown).mapToObj(names::get).toList(),
        Matrices.select(values, shown),
        Matrices.select(variance, shown),
        Reference.NORMAL);
    if (ordered) {
      report.parameter(
          "cut1",
          intercept ? values[0] : 0,
          intercept ? Math.sqrt(variance.get(0, 0)) : Double.NaN);
    }
    for (int j = coefficients(); j < count(); j++) {
      if (!isIntercept(j)) {
        report(report, own.get(j - coefficients()), values[j], Math.sqrt(variance.get(j, j)));
      }
    }
  }

  static void report(Report report, Parameter parameter, double value, double stdError) {
    String name = parameter.name();
    switch (parameter.kind()) {
      case CORRELATION -> {
        double rho = Math.tanh(value);
        double reach = report.reference().coefficient(name, 0, stdError).confHigh();
        report.parameter(name, rho, (1 - rho * rho) * stdError);
        report.interval(name, Math.tanh(value - reach), Math.tanh(value + reach));
        if (Math.abs(rho) > NEAR_ONE) {
          report.warn(
              name
                  + " is within 0.01 of ±1, where the equations' errors are one and the standard errors do not hold");
        }
      }
      case LOG, SCALE, FURTHER_SCALE ->
          report.positiveParameter(name, Math.exp(value), Math.exp(value) * stdError);
      case PLAIN, INTERCEPT, CUT, RATE -> report.parameter(name, value, stdError);
      case INVERSE_SQUARE -> {
        if (Math.abs(value) < RandomIntercept.ZERO) {
          report.parameter(name, Double.NaN);
          report.warn(
              "there is no overdispersion: "
                  + name
                  + " is infinite, so the estimates are those of family poisson");
        } else {
          report.positiveParameter(
              name, 1 / (value * value), 2 * stdError / Math.pow(Math.abs(value), 3));
        }
      }
    }
  }
}
