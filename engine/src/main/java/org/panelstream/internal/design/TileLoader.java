package org.panelstream.internal.design;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.density.DensityRows;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.store.Schema;
import org.panelstream.internal.store.Selection;
import org.panelstream.internal.vector.Vectors;

/** Evaluates a design on a selection of units, one tile after another. It belongs to one thread. */
public final class TileLoader {
  private final Design design;
  private final Vectors vectors;
  private final Frame frame;
  private final Tile tile;
  private final RowFilter filter;
  private final List<Evaluator> outcomes = new ArrayList<>();
  private final List<Evaluator> variables = new ArrayList<>();
  private final List<Evaluator> absorbed = new ArrayList<>();
  private final Map<Integer, Evaluator> slopes = new HashMap<>();
  private final List<Evaluator> groups = new ArrayList<>();
  private final List<Evaluator> trends = new ArrayList<>();
  private final List<Evaluator> inputs = new ArrayList<>();
  private final List<DirectionEvaluator> directions = new ArrayList<>();
  private final DensityRows density;

  /** For each column, the regressor that it is, or null for the constant and the outcomes. */
  private final List<Design.@Nullable Regressor> regressors = new ArrayList<>();

  private final int[] unitwise;
  private final @Nullable Evaluator weights;
  private final @Nullable Evaluator offset;

  /** For each variable, the column that is simply that variable, or 0 if there is none. */
  private final int[] ownColumn;

  private final double[][] values;

  /** The arrays in which a row must be finite. */
  private double[][] checked = new double[0][];

  /**
   * Creates a loader.
   *
   * @param model whose starting values the tiles give access to
   */
  public TileLoader(Design design, Schema schema, String model, Vectors vectors) {
    this(design, schema, model, vectors, frame(design, schema));
  }

  /** Creates a loader whose {@link #current} units are those that another tile is loaded from. */
  public TileLoader(Design design, Tile source, Vectors vectors) {
    this(design, source.schema, source.model, vectors, source.history.frame);
  }

  private TileLoader(Design design, Schema schema, String model, Vectors vectors, Frame frame) {
    this.design = design;
    this.vectors = vectors;
    this.frame = frame;
    tile = new Tile(design, schema, model, frame);
    design.groups().forEach(factor -> groups.add(LevelEvaluator.of(factor, schema)));
    design.trends().forEach(trend -> trends.add(Evaluator.of(trend, schema)));
    design
        .density()
        .inputs()
        .forEach(input -> inputs.add(LevelEvaluator.of(coded(input.expression()), schema)));
    design
        .separations()
        .all()
        .forEach(direction -> directions.add(new DirectionEvaluator(direction, design, schema)));
    density = new DensityRows(design.density(), vectors);
    unitwise = design.regressorColumns().filter(j -> design.role(j).isUnitwise()).toArray();
    filter = new RowFilter(design, schema, frame, tile, vectors);
    regressors.add(null);
    for (Design.Equation equation : design.equations()) {
      regressors.addAll(equation.regressors());
      regressors.add(null);
      outcomes.add(LevelEvaluator.of(equation.outcome(), schema));
    }
    design.variables().forEach(variable -> variables.add(LevelEvaluator.of(variable, schema)));
    for (Design.Variable factor : design.absorbed()) {
      if (factor.slope() != null) {
        slopes.put(absorbed.size(), Evaluator.of(factor.slope().centred(), schema));
      }
      absorbed.add(LevelEvaluator.of(factor, schema));
    }
    weights = design.weights() == null ? null : Evaluator.of(design.weights(), schema);
    offset = design.offset() == null ? null : Evaluator.of(design.offset(), schema);
    values = new double[variables.size()][];
    ownColumn = new int[variables.size()];
    for (int j = 0; j < design.regressors().size(); j++) {
      List<Design.Part> parts = design.regressors().get(j).parts();
      if (parts.size() == 1
          && parts.get(0).level() < 0
          && ownColumn[parts.get(0).variable()] == 0) {
        ownColumn[parts.get(0).variable()] = j + 1;
      }
    }
  }

  /** An input that is a further outcome with two levels is 0 or 1. */
  private Design.Variable coded(Expression input) {
    return design.variables().stream()
        .filter(
            variable ->
                variable.expression().equals(input) && design.density().support() != Support.CHOICE)
        .findFirst()
        .orElse(new Design.Variable(input, null));
  }

  private static Frame frame(Design design, Schema schema) {
    return new Frame(
        design.width() <= 64 ? 512 : 256,
        schema,
        design.view(),
        design.resample() == 0 ? null : key -> design.copies(schema.unitHash(key)));
  }

  /** Hands each tile of the selection to the consumer, and returns what was used and left out. */
  public Sample load(Selection selection, Consumer<Tile> consumer) {
    frame.open(selection);
    while (frame.next()) {
      Job.pace();
      consumer.accept(current());
    }
    return filter.drain();
  }

  /** Evaluates the design on the units that have been reached. */
  public Tile current() {
    reserve();
    evaluate();
    filter.apply(allFinite() ? null : checked);
    summarise();
    design.rotation().apply(tile.columns, tile.rows, vectors);
    if (design.separations().sidesOnly()) {
      neutralise();
    }
    return tile;
  }

  /** Weights and offsets decide which rows are complete, but not which are separated. */
  private void neutralise() {
    if (tile.weights != null) {
      Arrays.fill(tile.weights, 1);
    }
    if (tile.offset != null) {
      Arrays.fill(tile.offset, 0);
    }
  }

  private void summarise() {
    for (int j : unitwise) {
      double[] column = tile.columns[j];
      Design.Role role = design.role(j);
      for (int u = 0; u < tile.units; u++) {
        double first = column[tile.starts[u]];
        double sum = 0;
        for (int row = tile.starts[u]; row < tile.starts[u + 1]; row++) {
          sum += column[row] - first;
        }
        Arrays.fill(
            column,
            tile.starts[u],
            tile.starts[u + 1],
            role == Design.Role.UNIT_FIRST
                ? first
                : role == Design.Role.UNIT_TOTAL
                    ? first * tile.length(u) + sum
                    : first + sum / tile.length(u));
      }
    }
  }

  private void reserve() {
    if (frame.rows > tile.capacity) {
      tile.reserve(frame.rows);
      List<double[]> all = new ArrayList<>(List.of(tile.carried));
      for (int v = 0; v < values.length; v++) {
        values[v] = ownColumn[v] > 0 ? tile.columns[ownColumn[v]] : Vectors.column(tile.capacity);
        if (ownColumn[v] == 0) {
          all.add(values[v]);
        }
      }
      checked = all.toArray(new double[0][]);
    }
  }

  private void evaluate() {
    for (int e = 0; e < outcomes.size(); e++) {
      outcomes.get(e).evaluate(frame, tile.columns[design.outcomeColumn(e)]);
    }
    for (int v = 0; v < values.length; v++) {
      variables.get(v).evaluate(frame, values[v]);
    }
    for (int f = 0; f < absorbed.size(); f++) {
      absorbed.get(f).evaluate(frame, tile.levels[f]);
    }
    slopes.forEach((f, slope) -> slope.evaluate(frame, tile.slopes[f]));
    for (int f = 0; f < groups.size(); f++) {
      groups.get(f).evaluate(frame, tile.groups[f]);
    }
    for (int t = 0; t < trends.size(); t++) {
      trends.get(t).evaluate(frame, tile.trends[t]);
    }
    if (!inputs.isEmpty()) {
      evaluateInputs();
    }
    if (tile.times != null) {
      frame.gatherTimes(tile.times);
      frame.countPeriods(tile.periods());
    }
    tile.history.evaluate();
    if (weights != null) {
      weights.evaluate(frame, requireNonNull(tile.weights));
    }
    if (offset != null) {
      offset.evaluate(frame, requireNonNull(tile.offset));
    }
    for (int j = 1; j < regressors.size(); j++) {
      Design.Regressor regressor = regressors.get(j);
      if (regressor != null && ownColumn[regressor.parts().get(0).variable()] != j) {
        multiply(regressor.parts(), tile.columns[j]);
      }
    }
    for (int d = 0; d < directions.size(); d++) {
      directions.get(d).evaluate(frame, tile, this::multiply, tile.directions[d]);
    }
  }

  private void evaluateInputs() {
    for (int m = 0; m < inputs.size(); m++) {
      double[] input = tile.inputs[m];
      double missing = design.density().inputs().get(m).missing();
      inputs.get(m).evaluate(frame, input);
      for (int row = 0; !Double.isNaN(missing) && row < frame.rows; row++) {
        input[row] = input[row] / missing < 1 ? input[row] : missing;
      }
    }
    System.arraycopy(
        density.data(tile.outcome(), tile.inputs).responses(frame.rows),
        0,
        tile.outcome(),
        0,
        frame.rows);
  }

  private void multiply(List<Design.Part> parts, double[] out) {
    Arrays.fill(out, 0, frame.rows, 1);
    for (int p = 0; p < parts.size(); p++) {
      double[] value = values[parts.get(p).variable()];
      int level = parts.get(p).level();
      if (level < 0) {
        vectors.multiply(out, value, out, frame.rows);
      } else {
        for (int row = 0; row < frame.rows; row++) {
          out[row] = value[row] == level ? out[row] : 0;
        }
      }
    }
  }

  private boolean allFinite() {
    double total = 0;
    for (double[] column : checked) {
      total += vectors.sum(column, frame.rows);
    }
    return Double.isFinite(total);
  }
}
