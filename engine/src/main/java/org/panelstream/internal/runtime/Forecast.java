package org.panelstream.internal.runtime;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.density.RowInput;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Omissions;
import org.panelstream.internal.design.PanelView;
import org.panelstream.internal.design.Separations;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Lags;
import org.panelstream.internal.model.FactorLevels;
import org.panelstream.internal.model.IndexModel;
import org.panelstream.internal.model.Prediction;
import org.panelstream.internal.model.Predictor;
import org.panelstream.internal.option.Usage;
import org.panelstream.internal.text.Names;
import org.panelstream.internal.vector.ScalarVectors;
import org.panelstream.internal.vector.Vectors;

/**
 * Carries a fitted model to rows that it has not seen. Each unit keeps its own part of the index: a
 * level, and any slopes.
 */
public final class Forecast {
  private final IndexModel model;
  private final Design design;
  private final double[] coefficients;
  private final double[] levels;
  private final int[] unitMeans;
  private final Vectors vectors = new ScalarVectors();

  /**
   * By unit: its own part at the centre of its trends, that centre, and its slopes. A slope that
   * its rows do not identify is NaN.
   */
  private record Line(double level, double[] centres, double[] slopes) {}

  private final Map<String, Line> lines = new HashMap<>();

  /** For each factor, the labels' positions that had rows in the fit. */
  private final List<BitSet> seen = new ArrayList<>();

  /** Reads each unit's own part off the rows that the model was fitted to. */
  Forecast(IndexModel model, Shard fitted) {
    this.model = model;
    design = model.design();
    Usage.refuseIf(!design.view().near().isEmpty(), "near() has no values for new rows");
    coefficients = model.coefficients();
    levels = model.levels();
    unitMeans = design.columns(Design.Role.UNIT_MEAN);
    design.factors().forEach(factor -> seen.add(new BitSet()));
    Predictor.Rows indices = model.indices(vectors);
    fitted.scan(
        withFactors(design),
        tile -> {
          double[] own = new double[tile.rows()];
          indices.predict(tile, own, new double[tile.units()]);
          for (int row = 0; row < own.length; row++) {
            own[row] -= common(tile, row);
            for (int f = 0; f < seen.size(); f++) {
              seen.get(f).set((int) tile.groups(design.groups().size() + f)[row]);
            }
          }
          IntStream.range(0, model.hasUnitEffects() ? tile.units() : 0)
              .forEach(u -> lines.put(tile.label(u), line(tile, u, own)));
        });
  }

  private Design withFactors(Design base) {
    return base.with(
        draft ->
            draft.groups =
                Stream.concat(base.groups().stream(), design.factors().stream()).toList());
  }

  /**
   * Returns the part of a row's index that is not its unit's own. The means of correlated random
   * effects are the unit's.
   */
  private double common(Tile tile, int row) {
    double[] offset = tile.offset();
    double index = offset == null ? 0 : offset[row];
    for (int j = 0; j < coefficients.length; j++) {
      index += design.role(j) == Design.Role.UNIT_MEAN ? 0 : coefficients[j] * tile.column(j)[row];
    }
    for (int f = 0, first = 0;
        f < design.absorbed().size();
        first += design.absorbed().get(f++).levelCount()) {
      index += tile.slopes(f)[row] * levels[first + (int) tile.levels(f)[row]];
    }
    return index;
  }

  private static Line line(Tile tile, int u, double[] own) {
    int count = tile.trends().length;
    double[][] columns =
        Stream.concat(Arrays.stream(tile.trends()), Stream.of(own))
            .map(column -> Arrays.copyOfRange(column, tile.starts()[u], tile.starts()[u + 1]))
            .toArray(double[][]::new);
    double[] means =
        Arrays.stream(columns)
            .mapToDouble(
                column ->
                    column[0]
                        + Arrays.stream(column)
                            .map(value -> value - column[0])
                            .average()
                            .orElseThrow())
            .toArray();
    double[] slopes = new double[count];
    if (count > 0) {
      DMatrixRMaj deviations =
          new DMatrixRMaj(
              IntStream.rangeClosed(0, count)
                  .mapToObj(c -> Arrays.stream(columns[c]).map(value -> value - means[c]).toArray())
                  .toArray(double[][]::new));
      DMatrixRMaj gram = Matrices.times(deviations, CommonOps_DDRM.transpose(deviations, null));
      OrderedCholesky factor =
          OrderedCholesky.of(
              Matrices.select(gram, IntStream.range(0, count).toArray()),
              OrderedCholesky.COLLINEAR);
      Arrays.fill(slopes, Double.NaN);
      slopes =
          factor.rank() == count
              ? factor.solve(Arrays.copyOf(Matrices.row(gram, count), count))
              : slopes;
    }
    return new Line(means[count], means, slopes);
  }

  /**
   * Returns the design of the new rows, which need no outcome, weight or cluster, and meet no
   * condition.
   */
  private Design carried() {
    PanelView view = design.view();
    return withFactors(
        design.with(
            draft -> {
              draft.equations =
                  Stream.concat(
                          Stream.of(
                              new Design.Equation(
                                  new Design.Variable(new Expression.Constant(1), null),
                                  design.regressors())),
                          design.equations().stream().skip(1))
                      .toList();
              draft.form =
                  design.form() == Design.RowForm.IDENTIFYING
                      ? Design.RowForm.LEVELS
                      : design.form();
              draft.view =
                  new PanelView(
                      view.step(),
                      Double.NEGATIVE_INFINITY,
                      null,
                      view.subpanel(),
                      view.polynomials(),
                      List.of());
              draft.weights = null;
              draft.groups = List.of();
              draft.separations = Separations.NONE;
              draft.omissions = Omissions.NONE;
            }));
  }

  private List<Expression> expressions() {
    return Stream.of(
            Stream.concat(design.variables().stream(), design.absorbed().stream())
                .flatMap(
                    variable ->
                        Stream.concat(
                            Stream.of(variable.expression()),
                            Stream.ofNullable(variable.slope()).map(Design.Slope::variable))),
            design.trends().stream(),
            Stream.ofNullable(design.offset()),
            design.density().inputs().stream().map(RowInput::expression))
        .flatMap(some -> some)
        .toList();
  }

  /**
   * Tells whether a new row's terms may read the rows of the fit, so that it must be stored among
   * them.
   */
  public boolean looksBack() {
    return design.form() == Design.RowForm.DIFFERENCES
        || expressions().stream()
            .flatMap(Expression::withParts)
            .anyMatch(
                part ->
                    Stream.of(Builtin.LAG, Builtin.DIFF, Builtin.MEAN, Builtin.FIRST)
                        .anyMatch(part::isCallOf));
  }

  /**
   * Gives the sink each row of one engine, with NaN for the outcome and for a fitted value that it
   * has none of.
   *
   * @param all has those rows, and whatever they look back to
   */
  public void predict(Engine rows, Engine all, Prediction sink) {
    Set<String> columns = all.catalog().columns().keySet();
    expressions().stream()
        .flatMap(Lags::columns)
        .filter(name -> !columns.contains(name))
        .forEach(
            name -> {
              throw PanelException.data(
                  "no column \"" + name + "\" in the new rows; " + Names.hint(name, columns));
            });
    Map<String, Map<Double, Double>> fitted = new HashMap<>();
    rows.shard()
        .scan(
            Design.of(new Expression.Constant(0), PanelView.ALL),
            tile ->
                IntStream.range(0, tile.units())
                    .forEach(u -> fitted.put(tile.label(u), new HashMap<>())));
    BiConsumer<Tile, double[]> means = model.means(vectors);
    all.shard()
        .scan(
            carried(),
            tile -> {
              double[] values = new double[tile.rows()];
              for (int u = 0; u < tile.units(); u++) {
                Line line = lines.get(tile.label(u));
                for (int row = tile.starts()[u]; row < tile.starts()[u + 1]; row++) {
                  values[row] = common(tile, row) + own(tile, row, line);
                }
              }
              means.accept(tile, values);
              for (int u = 0; u < tile.units(); u++) {
                Map<Double, Double> own = fitted.get(tile.label(u));
                for (int row = tile.starts()[u]; own != null && row < tile.starts()[u + 1]; row++) {
                  own.put(tile.times()[row], values[row]);
                }
              }
            });
    rows.shard()
        .scan(
            Design.of(new Expression.Constant(0), PanelView.ALL),
            tile -> {
              for (int u = 0; u < tile.units(); u++) {
                for (int row = tile.starts()[u]; row < tile.starts()[u + 1]; row++) {
                  sink.row(
                      tile.label(u),
                      rows.shard().period(tile.times()[row]),
                      Double.NaN,
                      requireNonNull(fitted.get(tile.label(u)))
                          .getOrDefault(tile.times()[row], Double.NaN));
                }
              }
            });
  }

  /**
   * A new unit has no fixed effect, and a random effect of zero. A level without rows in the fit
   * has no effect either.
   */
  private double own(Tile tile, int row, @Nullable Line line) {
    if (IntStream.range(0, seen.size())
        .anyMatch(f -> !seen.get(f).get((int) tile.groups(f)[row]))) {
      return Double.NaN;
    }
    if (line == null) {
      return model.hasFreeEffects()
          ? Double.NaN
          : Arrays.stream(unitMeans).mapToDouble(j -> coefficients[j] * tile.column(j)[row]).sum();
    }
    return line.level
        + IntStream.range(0, line.slopes.length)
            .mapToDouble(b -> line.slopes[b] * (tile.trends()[b][row] - line.centres[b]))
            .sum();
  }

  /**
   * Gives the sink the effect and the slopes of each level after the bar. The first factor's
   * effects hold any intercept that is not reported.
   */
  void factorEffects(FactorLevels names, String unitName, Prediction sink) {
    Map<Design.Variable, double[]> tables = tables();
    List<Design.Variable> factors = design.factors();
    tables.forEach(
        (factor, values) -> {
          Design.Slope slope = factor.slope();
          double[] intercepts = tables.get(factor.withSlope(null));
          for (int level = 0;
              slope != null && intercepts != null && level < values.length;
              level++) {
            intercepts[level] -= slope.centre() * values[level];
          }
        });
    tables.forEach(
        (factor, values) -> {
          int position = factors.indexOf(factor.withSlope(null));
          Design.Slope slope = factor.slope();
          List<String> labels = names.labels(factor);
          IntStream.range(0, values.length)
              .filter(level -> position < 0 || seen.get(position).get(level))
              .forEach(
                  level ->
                      sink.level(
                          factor.expression().label()
                              + (slope == null ? "" : "[" + slope.variable().label() + "]"),
                          labels.get(level),
                          values[level] + (position == 0 && slope == null ? coefficients[0] : 0)));
        });
    for (int b = 0; b < design.trends().size(); b++) {
      for (Map.Entry<String, Line> unit : new TreeMap<>(lines).entrySet()) {
        sink.level(
            unitName + "[" + design.trends().get(b).label() + "]",
            unit.getKey(),
            unit.getValue().slopes[b]);
      }
    }
  }

  /** Returns each factor's values, whether they are absorbed or the coefficients of dummies. */
  private Map<Design.Variable, double[]> tables() {
    Map<Design.Variable, double[]> tables = new LinkedHashMap<>();
    int first = 0;
    for (Design.Variable factor : design.absorbed()) {
      tables.put(factor, Arrays.copyOfRange(levels, first, first + factor.levelCount()));
      first += factor.levelCount();
    }
    for (int j : design.columns(Design.Role.HIDDEN)) {
      List<Design.Part> parts = design.regressors().get(j - 1).parts();
      Design.Variable factor =
          design
              .variables()
              .get(parts.get(0).variable())
              .withSlope(
                  parts.size() == 1
                      ? null
                      : design.variables().get(parts.get(1).variable()).slope());
      tables
              .computeIfAbsent(factor, absent -> new double[factor.levelCount()])[
              parts.get(0).level()] =
          coefficients[j];
    }
    return tables;
  }
}
