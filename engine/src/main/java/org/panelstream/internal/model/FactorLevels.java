package org.panelstream.internal.model;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.design.PanelView;
import org.panelstream.internal.design.ValueType;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.LevelChoice;
import org.panelstream.internal.sum.Census;
import org.panelstream.internal.sum.LevelCounts;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.text.Numerals;

/** Finds a factor's levels in the data, orders them as its formula asks, and names them. */
public final class FactorLevels {
  private static final List<Level> FALSE_AND_TRUE = List.of(Level.of(0), Level.of(1));

  private final Sums sums;
  private final PanelKeys keys;
  private final PanelView view;

  public FactorLevels(Sums sums, PanelKeys keys, PanelView view) {
    this.sums = sums;
    this.keys = keys;
    this.view = view;
  }

  public static FactorLevels of(Specification model, Estimator.Task task) {
    return new FactorLevels(task.sums(), model.keys(), task.design().view());
  }

  public ValueType type(Expression expression) {
    return ValueType.of(expression, sums.catalog(), keys);
  }

  /**
   * Resolves a term's variable, which is a factor if it is text, true or false, or declared one.
   */
  Design.Variable variable(Expression expression) {
    boolean factor =
        expression instanceof Expression.Crossed
            || expression instanceof Expression.Cohorts
            || LevelChoice.of(expression) != null
            || type(expression) == ValueType.TEXT
            || type(expression) == ValueType.LOGICAL;
    return factor ? factor(expression) : new Design.Variable(expression, null);
  }

  /** Resolves anything as a factor. Of two crossed ones, only the cells with rows count. */
  public Design.Variable factor(Expression expression) {
    if (expression instanceof Expression.Crossed || expression instanceof Expression.Cohorts) {
      Design.Variable cells =
          new Design.Variable(
              expression,
              null,
              expression.parts().stream().map(this::factor).toList(),
              List.of(),
              null);
      return cells.withLevels(
          List.copyOf(
              sums.running("cells of " + expression.label(), new Census(Design.of(cells, view)))
                  .groups()
                  .keySet()));
    }
    ValueType type = type(expression);
    List<Level> levels =
        type == ValueType.LOGICAL ? FALSE_AND_TRUE : Census.levels(sums, expression, view);
    if (type == ValueType.TEXT && !levels.isEmpty() && levels.get(0).text() == null) {
      // Units with integer labels among text ones sort as text.
      levels =
          levels.stream().sorted(Comparator.comparing(level -> Level.of(level.label()))).toList();
    }
    Map<String, Integer> ranks = new HashMap<>();
    givenOrder(expression).forEach(label -> ranks.put(label, ranks.size()));
    Design.Variable factor =
        new Design.Variable(
            expression,
            ranks.isEmpty()
                ? levels
                : levels.stream()
                    .sorted(
                        Comparator.comparing(
                            level -> ranks.getOrDefault(level.label(), ranks.size())))
                    .toList());
    LevelChoice choice = LevelChoice.of(expression);
    return choice == null ? factor : ordered(binned(factor, choice), choice);
  }

  /** A bin stands where its first level did, unless all the labels are numbers. */
  private Design.Variable binned(Design.Variable factor, LevelChoice choice) {
    if (choice.bins().isEmpty() && choice.binWidth() <= 1) {
      return factor;
    }
    List<Level> values = requireNonNull(factor.levels());
    List<Design.Alias> aliases = new ArrayList<>();
    for (int i = 0; i < values.size(); i++) {
      String own = label(factor, values.get(i - i % Math.max(1, choice.binWidth())));
      aliases.add(
          new Design.Alias(
              values.get(i),
              Level.of(
                  choice.bins().stream()
                      .filter(bin -> bin.members().contains(own))
                      .map(LevelChoice.Bin::label)
                      .findFirst()
                      .orElse(own))));
    }
    List<Level> bins = aliases.stream().map(Design.Alias::bin).distinct().toList();
    for (LevelChoice.Bin bin : choice.closed() ? List.<LevelChoice.Bin>of() : choice.bins()) {
      if (!bins.contains(Level.of(bin.label()))) {
        throw absent("the bin " + bin.label(), factor, labels(factor));
      }
    }
    if (bins.stream().map(Level::label).allMatch(Numerals::isDecimal)) {
      bins =
          bins.stream()
              .sorted(Comparator.comparingDouble(bin -> Double.parseDouble(bin.label())))
              .toList();
    }
    return new Design.Variable(factor.expression(), bins, List.of(), List.copyOf(aliases), null);
  }

  private Design.Variable ordered(Design.Variable factor, LevelChoice choice) {
    if (choice.order().isEmpty()) {
      return factor;
    }
    ToIntFunction<Level> place = level -> choice.order().indexOf(label(factor, level));
    return factor.withLevels(
        requireNonNull(factor.levels()).stream()
            .filter(level -> !choice.closed() || place.applyAsInt(level) >= 0)
            .sorted(
                Comparator.comparingInt(
                    level ->
                        place.applyAsInt(level) < 0 ? Integer.MAX_VALUE : place.applyAsInt(level)))
            .toList());
  }

  static PanelException absent(String what, Design.Variable factor, List<String> present) {
    return PanelException.data(
        "%s of %s is in no row that the model uses; the levels are %s%s"
            .formatted(
                what,
                factor.expression().label(),
                String.join(", ", present.subList(0, Math.min(12, present.size()))),
                present.size() > 12 ? ", …" : ""));
  }

  /**
   * Returns a factor with the levels of a design's rows, so that its base is one of them. Levels
   * whose rows are complete but say nothing come last.
   */
  List<Design.Variable> used(String role, Design design, List<Design.Variable> factors) {
    List<LevelCounts.Counts> used = LevelCounts.of(sums, role, design, factors);
    if (used.stream().allMatch(counts -> counts.levelsWhere(rows -> rows == 0).isEmpty())) {
      return factors;
    }
    List<LevelCounts.Counts> complete =
        design.form() == Design.RowForm.LEVELS && design.density().isLinear()
            ? used
            : LevelCounts.of(
                sums,
                "complete " + role,
                design.with(
                    draft -> {
                      draft.form = Design.RowForm.LEVELS;
                      draft.density = Density.ANY;
                    }),
                factors);
    return IntStream.range(0, factors.size())
        .mapToObj(
            f -> {
              List<Level> levels =
                  Stream.of(used, complete)
                      .flatMap(counts -> counts.get(f).levelsWhere(rows -> rows > 0).stream())
                      .distinct()
                      .toList();
              return levels.isEmpty() ? factors.get(f) : factors.get(f).withLevels(levels);
            })
        .toList();
  }

  /** Returns a factor with only those levels that some of a design's rows have. */
  public Design.Variable present(Expression expression, Design design) {
    Design.Variable all = factor(expression);
    return all.withLevels(
        LevelCounts.of(sums, "present " + expression.label(), design, List.of(all))
            .get(0)
            .levelsWhere(rows -> rows > 0));
  }

  public List<String> labels(Design.Variable factor) {
    return requireNonNull(factor.levels()).stream().map(level -> label(factor, level)).toList();
  }

  /** Returns the labels that a cell has in each of two crossed factors. */
  public List<String> sides(Design.Variable cells, Level level) {
    Design.Variable rows = cells.crossed().get(0);
    Design.Variable columns = cells.crossed().get(1);
    long cell = (long) level.number();
    return List.of(
        label(rows, requireNonNull(rows.levels()).get((int) (cell / columns.levelCount()))),
        label(columns, requireNonNull(columns.levels()).get((int) (cell % columns.levelCount()))));
  }

  public String label(Design.Variable factor, Level level) {
    if (!factor.crossed().isEmpty()) {
      return String.join("^", sides(factor, level));
    }
    return switch (level.text() == null ? type(factor.expression()) : ValueType.TEXT) {
      case LOGICAL -> level.number() == 0 ? "FALSE" : "TRUE";
      case PERIOD -> sums.catalog().timeKind().format(level.number());
      case NUMBER, TEXT -> level.label();
    };
  }

  /** Returns the name that the dummy for a factor's level has as a term. */
  public String dummy(Design.Variable factor, Level level) {
    if (!factor.crossed().isEmpty()) {
      List<String> sides = sides(factor, level);
      return choice(factor.crossed().get(0)).prefix()
          + sides.get(0)
          + ":"
          + choice(factor.crossed().get(1)).prefix()
          + sides.get(1);
    }
    return choice(factor).prefix() + label(factor, level);
  }

  static LevelChoice choice(Design.Variable factor) {
    return Objects.requireNonNullElseGet(
        LevelChoice.of(factor.expression()), () -> LevelChoice.plain(factor.expression().label()));
  }

  /** Returns the order that a column's values came with, or none. */
  List<String> givenOrder(Expression expression) {
    if (expression instanceof Expression.Column column) {
      return keys.levels().getOrDefault(column.name(), List.of());
    }
    return expression instanceof Expression.Factor
            || (expression instanceof Expression.Call call && call.function().keepsValues())
        ? givenOrder(expression.parts().get(0))
        : List.of();
  }
}
