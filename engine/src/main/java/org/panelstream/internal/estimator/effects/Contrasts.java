package org.panelstream.internal.estimator.effects;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.PanelView;
import org.panelstream.internal.design.Separations;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.FactorLevels;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.sum.Sums;

/**
 * The changes whose effects a model identifies.
 *
 * @param design widened by the sources
 * @param weight that of all complete rows, even separated ones and those of units that fixed
 *     effects drop
 * @param unitSquares the sum of the squares of each unit's part of it
 */
record Contrasts(Design design, List<Contrast> list, double weight, double unitSquares) {
  /**
   * Finds the changes, and warns of those that are left out.
   *
   * @param estimated the design's columns that have a coefficient
   */
  static Contrasts of(
      Specification model, Estimator.Task task, Design design, List<Integer> estimated) {
    Sources sources = new Sources(design);
    Design widened = sources.widened();
    int count = sources.variables().size();
    double[] census =
        task.sums()
            .running(
                "effect sources",
                new SourceCensus(
                    widened
                        .withFurther(
                            widened.equations().stream().skip(design.equations().size()).toList())
                        .withForm(Design.RowForm.LEVELS)
                        .withSeparations(Separations.NONE)))
            .totals();
    List<Contrast> kept = new ArrayList<>();
    List<String> lost = new ArrayList<>();
    for (int source = 0; source < count; source++) {
      Design.Variable variable = sources.variables().get(source);
      List<Contrast> own =
          variable.levels() != null
              ? levels(model, task.sums(), sources, source)
              : List.of(
                  new Contrast(
                      sources.name(source),
                      source,
                      0,
                      census[1 + source] == 0 ? 1 : 0,
                      sources.dependents(source)));
      boolean absorbed = isAbsorbed(model, variable.expression());
      for (Contrast contrast : own) {
        if (contrast.columns().stream().noneMatch(estimated::contains)) {
          continue;
        }
        if (absorbed
            || contrast.columns().stream()
                .anyMatch(
                    column -> column < design.outcomeColumn() && !estimated.contains(column))) {
          lost.add(contrast.name());
        } else {
          kept.add(contrast);
        }
      }
    }
    if (!lost.isEmpty()) {
      task.report()
          .warn(
              "no partial effect of "
                  + String.join(", ", lost)
                  + ": a part of it is absorbed or was dropped as collinear");
    }
    warnOfShared(model, sources, task.report());
    return new Contrasts(widened, List.copyOf(kept), census[0], census[census.length - 1]);
  }

  /**
   * Each level is set against the first one that has no dummy, or else against the first of all.
   */
  private static List<Contrast> levels(
      Specification model, Sums sums, Sources sources, int source) {
    Design.Variable factor = sources.variables().get(source);
    int base =
        IntStream.range(0, factor.levelCount())
            .filter(level -> sources.dummies(source, level).isEmpty())
            .findFirst()
            .orElse(0);
    FactorLevels names = new FactorLevels(sums, model.keys(), PanelView.ALL);
    return IntStream.range(0, factor.levelCount())
        .filter(level -> level != base)
        .mapToObj(
            level ->
                new Contrast(
                    names.dummy(factor, Objects.requireNonNull(factor.levels()).get(level)),
                    source,
                    base,
                    level,
                    Stream.of(base, level)
                        .flatMap(one -> sources.dummies(source, one).stream())
                        .toList()))
        .toList();
  }

  private static boolean isAbsorbed(Specification model, Expression source) {
    List<Expression> absorbed =
        Stream.of(
                model.absorbed().stream(),
                model.formula().trends().stream().map(Formula.Trend::variable),
                Stream.ofNullable(model.hasFreeEffects() ? model.unit() : null))
            .flatMap(some -> some)
            .flatMap(Sources::read)
            .toList();
    List<Expression> read = Sources.read(source).toList();
    return !read.isEmpty() && absorbed.containsAll(read);
  }

  /** The chain rule does not pass through a factor, a comparison or the offset. */
  private static void warnOfShared(Specification model, Sources sources, Report report) {
    Map<Expression, List<String>> readers = new LinkedHashMap<>();
    BiConsumer<Expression, String> note =
        (expression, name) ->
            Sources.read(expression)
                .distinct()
                .forEach(
                    column ->
                        readers.computeIfAbsent(column, absent -> new ArrayList<>()).add(name));
    for (int source = 0; source < sources.variables().size(); source++) {
      note.accept(sources.variables().get(source).expression(), sources.name(source));
    }
    if (model.offset() != null) {
      note.accept(model.offset(), "the offset");
    }
    readers.forEach(
        (column, names) -> {
          if (names.size() > 1) {
            report.warn(
                "partial effects move %s one at a time, though each depends on %s"
                    .formatted(String.join(" and ", names), column.label()));
          }
        });
  }

  /**
   * Returns the effects' names: for a categorical outcome, all of one category and then the next.
   */
  List<String> names() {
    List<String> prefixes =
        design.density().support().isCategorical()
            ? design.density().categories().stream().map(category -> category + "/").toList()
            : List.of("");
    return prefixes.stream()
        .flatMap(prefix -> list.stream().map(contrast -> prefix + contrast.name()))
        .toList();
  }
}
