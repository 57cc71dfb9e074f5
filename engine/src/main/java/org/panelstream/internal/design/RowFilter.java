package org.panelstream.internal.design;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.density.DensityRows;
import org.panelstream.internal.density.RowInput;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.store.Schema;
import org.panelstream.internal.text.Numerals;
import org.panelstream.internal.vector.Vectors;

/** Takes out of a tile the rows that cannot be used, counts them, and gives the rest their form. */
final class RowFilter {
  private final Design design;
  private final Schema schema;
  private final Frame frame;
  private final Tile tile;
  private final Vectors vectors;
  private final DensityRows density;
  private final List<Direction> directions;
  private final Pivot pivot = new Pivot();
  private final ChoiceOrder choices;
  private final double since;
  private final Subpanel subpanel;
  private final boolean whole;
  private final @Nullable Evaluator where;
  private final List<Evaluator> omissions;
  private double[] times = new double[0];
  private double[] buffer = new double[0];
  private double[] met = new double[0];

  /** 1 for a row that meets the condition, and 2 if it is omitted. */
  private double[] standing = new double[0];

  /** Zero for a row that is used, and NaN for one that is not. */
  private double[] unusable = new double[0];

  private double[] sides = new double[0];
  private int[] chosen = new int[0];

  private long rows;
  private long units;
  private long singletons;
  private long missing;
  private long invalid;
  private long withoutVariation;
  private long separated;
  private long omitted;

  RowFilter(Design design, Schema schema, Frame frame, Tile tile, Vectors vectors) {
    this.design = design;
    this.schema = schema;
    this.frame = frame;
    this.tile = tile;
    this.vectors = vectors;
    density = new DensityRows(design.density(), vectors);
    directions = design.separations().dropped();

    since = design.view().since();
    choices = new ChoiceOrder(design);
    subpanel = design.view().subpanel();
    whole = subpanel.equals(Subpanel.WHOLE);
    Expression condition = design.view().where();
    where = condition == null ? null : Evaluator.of(condition, schema);
    omissions =
        design.omissions().factors().stream()
            .map(factor -> LevelEvaluator.of(factor, schema))
            .toList();
  }

  /**
   * Filters the tile, which holds the frame's rows.
   *
   * @param suspects the arrays to search for values that are not finite, if there are any
   */
  void apply(double @Nullable [][] suspects) {
    tile.firstInvalid = null;
    density.data(tile.outcome(), tile.inputs);
    boolean clean =
        allChosen()
            && suspects == null
            && since == Double.NEGATIVE_INFINITY
            && design.omissions().equals(Omissions.NONE)
            && allValid();
    if (clean && whole && directions.isEmpty() && design.form() == Design.RowForm.LEVELS) {
      System.arraycopy(frame.starts, 0, tile.starts, 0, frame.units + 1);
      System.arraycopy(frame.pages, 0, tile.pages, 0, frame.units);
      System.arraycopy(frame.slots, 0, tile.slots, 0, frame.units);
      for (int u = 0; u < frame.units; u++) {
        tile.history.positions[u] = u;
      }
      tile.units = frame.units;
      tile.rows = frame.rows;
    } else {
      if (!clean) {
        mark(suspects);
      }
      choose(clean);
      gather();
    }
    rows += tile.rows;
    units += tile.units;
    for (int u = 0; u < tile.units; u++) {
      singletons += tile.length(u) == 1 ? 1 : 0;
    }
  }

  /** Evaluates the condition, as {@link #select} needs too. */
  private boolean allChosen() {
    if (where == null) {
      return true;
    }
    met = frame.fit(met);
    where.evaluate(frame, met);
    for (int row = 0; row < frame.rows; row++) {
      if (!(Math.abs(met[row]) > 0)) {
        return false;
      }
    }
    return true;
  }

  private boolean allValid() {
    double[] weights = tile.weights;
    boolean valid = vectors.sum(density.admitted(frame.rows), frame.rows) == frame.rows;
    for (int row = 0; weights != null && row < frame.rows; row++) {
      valid &= weights[row] > 0;
    }
    return valid;
  }

  /** Tells whether a unit's chosen rows leave its effect finite. */
  private boolean identifiesEffect(int from, int to) {
    if (design.density().support() == Support.NOMINAL) {
      return IntStream.range(from, to)
          .anyMatch(at -> tile.outcome()[chosen[at]] != tile.outcome()[chosen[from]]);
    }
    double sum = 0;
    for (int at = from; at < to; at++) {
      sum += sides[chosen[at]];
    }
    return Math.abs(sum) < to - from;
  }

  private void mark(double @Nullable [][] suspects) {
    times = frame.fit(times);
    frame.gatherTimes(times);
    unusable = frame.fit(unusable);
    Arrays.fill(unusable, 0, frame.rows, 0);
    for (int s = 0; suspects != null && s < suspects.length; s++) {
      double[] column = suspects[s];
      for (int row = 0; row < frame.rows; row++) {
        unusable[row] += 0 * column[row];
      }
    }
    select();
    double[] admitted = density.admitted(frame.rows);
    for (int u = 0; u < frame.units; u++) {
      for (int row = frame.starts[u]; row < frame.starts[u + 1]; row++) {
        double weight = tile.weights == null ? 1 : tile.weights[row];
        if (times[row] < since || standing[row] == 0) {
          unusable[row] = Double.NaN;
        } else if (Double.isNaN(unusable[row]) || weight == 0) {
          missing++;
          unusable[row] = Double.NaN;
        } else if (weight < 0 || admitted[row] == 0) {
          invalid++;
          unusable[row] = Double.NaN;
          if (tile.firstInvalid == null) {
            tile.firstInvalid = describe(u, row, weight);
          }
        } else if (standing[row] == 2) {
          omitted++;
          unusable[row] = Double.NaN;
        }
      }
    }
  }

  private void select() {
    standing = frame.fit(standing);
    buffer = frame.fit(buffer);
    Arrays.fill(standing, 0, frame.rows, 1);
    for (Evaluator levels : omissions) {
      levels.evaluate(frame, buffer);
      for (int row = 0; row < frame.rows; row++) {
        standing[row] = Double.isNaN(buffer[row]) ? standing[row] : 2;
      }
    }
    if (where != null) {
      for (int row = 0; row < frame.rows; row++) {
        standing[row] = Math.abs(met[row]) > 0 ? standing[row] : 0;
      }
    }
  }

  private String describe(int unit, int row, double weight) {

    String fault =
        weight < 0
            ? "the weight "
                + requireNonNull(design.weights()).label()
                + " must not be negative, but is "
                + Numerals.of(weight)
            : "the %s outcome %s must be %s, but is %s"
                .formatted(
                    design.density().family().name(),
                    design.outcomeName(),
                    design.density().support().description(),
                    Numerals.of(tile.outcome()[row]));
    for (int m = 0;
        m < tile.inputs.length && weight > 0 && design.form() != Design.RowForm.CHOICES;
        m++) {
      RowInput input = design.density().inputs().get(m);
      if (Math.abs(tile.inputs[m][row]) < RowInput.OPEN
          && !(Double.isNaN(input.missing())
              && input.expression() instanceof Expression.Constant)) {
        fault += " with " + input.name() + " " + Numerals.of(tile.inputs[m][row]);
      }
    }
    return fault + " at " + schema.place(frame.key(unit), times[row]);
  }

  /** Lists the rows to keep, and the units that have any. */
  private void choose(boolean clean) {
    if (chosen.length < frame.rows) {
      chosen = new int[tile.capacity];
    }
    if (design.form() == Design.RowForm.IDENTIFYING || !directions.isEmpty()) {
      sides = density.sides(frame.rows);
    }
    int kept = 0;
    tile.units = 0;
    for (int u = 0; u < frame.units; u++) {
      int first = kept;
      for (int row = frame.starts[u]; row < frame.starts[u + 1]; row++) {
        if (clean || unusable[row] == 0) {
          chosen[kept++] = row;
        }
      }
      if (!whole) {
        int size = subpanel.size(kept - first);
        System.arraycopy(chosen, first + subpanel.start(kept - first), chosen, first, size);
        kept = first + size;
      }
      if (design.form() == Design.RowForm.DIFFERENCES) {
        kept = difference(first, kept);
      } else if (design.form() == Design.RowForm.SPELL) {
        kept = spell(first, kept);
      } else if (design.form() == Design.RowForm.CHOICES) {
        int complete = choices.arrange(tile, chosen, first, kept);
        missing += kept - complete - choices.invalid;
        invalid += choices.invalid;
        if (choices.invalid > 0 && tile.firstInvalid == null) {
          tile.firstInvalid =
              schema.keys().unit() + " " + schema.unitLabel(frame.key(u)) + " " + choices.example;
        }
        kept = complete;
      } else if (design.form() == Design.RowForm.MEANS && kept > first) {
        kept = average(first, kept);
      } else if (design.form() == Design.RowForm.IDENTIFYING
          && kept > first
          && !identifiesEffect(first, kept)) {
        withoutVariation++;
        kept = first;
      }
      for (int d = 0; d < directions.size() && kept > first; d++) {
        kept = separate(d, first, kept);
      }
      if (design.omissions().singleRows() && kept == first + 1) {
        omitted++;
        kept = first;
      }
      if (kept > first) {
        tile.history.positions[tile.units] = u;
        tile.pages[tile.units] = frame.pages[u];
        tile.slots[tile.units] = frame.slots[u];
        tile.starts[tile.units++] = first;
      }
    }
    tile.starts[tile.units] = kept;
    tile.rows = kept;
  }

  /**
   * Keeps those of a unit's chosen rows that a direction does not move, if they identify its
   * effect.
   */
  private int separate(int direction, int from, int to) {
    double[] change = tile.directions[direction];
    double origin = 0;
    if (directions.get(direction).withinUnits()) {
      pivot.clear();
      for (int at = from; at < to; at++) {
        pivot.add(sides[chosen[at]], change[chosen[at]]);
      }
      origin = Double.isFinite(pivot.value()) ? pivot.value() : Double.NaN;
    }
    int kept = from;
    for (int at = from; at < to; at++) {
      int row = chosen[at];
      if (!(Math.abs(change[row] - origin) > Direction.MOVED) || sides[row] == 0) {
        chosen[kept++] = row;
      }
    }
    if (design.form() == Design.RowForm.IDENTIFYING && !identifiesEffect(from, kept)) {
      kept = from;
    }
    separated += to - kept;
    return kept;
  }

  /** The regressors, the outcome and the offset come first among the carried arrays. */
  private int measures() {
    return design.width() - (tile.offset == null ? 1 : 0);
  }

  /**
   * Differences a unit's chosen rows in place, and keeps those that have a row one period before.
   */
  private int difference(int from, int to) {
    double[] periods = frame.periods();
    for (int c = 0; c < measures(); c++) {
      double[] column = tile.carried[c];
      for (int at = to - 1; at > from; at--) {
        column[chosen[at]] -= column[chosen[at - 1]];
      }
    }
    int kept = from;
    for (int at = from + 1; at < to; at++) {
      if (periods[chosen[at]] - periods[chosen[at - 1]] == (double) frame.stepLength()) {
        chosen[kept++] = chosen[at];
      }
    }
    return kept;
  }

  private int spell(int from, int to) {
    double[] periods = frame.periods();
    int end = Math.min(from + 1, to);
    while (end < to
        && periods[chosen[end]] - periods[chosen[end - 1]] == (double) frame.stepLength()) {
      end++;
    }
    missing += to - end;
    return end;
  }

  private int average(int from, int to) {
    for (int c = 0; c < measures(); c++) {
      double[] column = tile.carried[c];
      double sum = 0;
      for (int at = from; at < to; at++) {
        sum += column[chosen[at]] - column[chosen[from]];
      }
      column[chosen[from]] += sum / (to - from);
    }
    return from + 1;
  }

  /** Closes the gaps, moving each stretch of chosen rows at once. */
  private void gather() {
    for (int at = 0, end; at < tile.rows; at = end) {
      end = at + 1;
      while (end < tile.rows && chosen[end] == chosen[end - 1] + 1) {
        end++;
      }
      for (int c = 0; chosen[at] != at && c < tile.carried.length; c++) {
        System.arraycopy(tile.carried[c], chosen[at], tile.carried[c], at, end - at);
      }
    }
  }

  /** Returns the counts since the last call. */
  Sample drain() {
    Sample sample =
        new Sample(rows, units, singletons, missing, invalid, withoutVariation, separated, omitted);
    rows = units = singletons = missing = invalid = withoutVariation = separated = omitted = 0;
    return sample;
  }
}
