package org.panelstream.internal.estimator.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Direction;
import org.panelstream.internal.estimator.likelihood.ColumnChoice;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Singletons;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.text.Numerals;

/**
 * Leaves a model's separated rows out of its design. They are the rows that any separating
 * direction moves, so the set does not depend on which directions are found, or when. A direction
 * is kept for as long as a running sum shows that it still separates.
 */
public final class Separation {
  private final Specification model;
  private final ColumnChoice choice;
  private final List<Direction> directions = new ArrayList<>();

  /** The design that the directions were found in. */
  private @Nullable Design base;

  private boolean searched;
  private boolean settled = true;

  public Separation(Specification model) {
    this.model = model;
    choice = new ColumnChoice(model);
  }

  /**
   * Returns the columns of the design without the rows that are known to be separated. A model with
   * dummies is searched only if it has been separated before, since its own Newton steps will tell.
   */
  public ColumnChoice.Columns columns(Estimator.Task task) {
    Design design = withoutOneSidedLevels(task.sums(), task.design());
    int known = directions.size();
    if (!design.equals(base)) {
      directions.clear();
      base = design;
    }
    for (int i = 0; i < directions.size(); i++) {
      if (SeparatedRows.separates(
          task.sums().running("direction " + i, SeparatedRows.of(design, directions.get(i))))) {
        design = dropping(design, directions.get(i));
      } else {
        directions.subList(i, directions.size()).clear();
      }
    }
    searched = false;
    settled = true;
    ColumnChoice.Columns columns = examine(task, design);
    return directions.size() < known || !design.absorbed().isEmpty()
        ? search(task, columns)
        : columns;
  }

  /** Returns the columns once every separated row is left out. */
  public ColumnChoice.Columns search(Estimator.Task task, ColumnChoice.Columns start) {
    ColumnChoice.Columns columns = start;
    while (!searched) {
      Direction direction = find(task.sums(), columns);
      searched = true;
      if (direction != null) {
        ColumnChoice.Columns rest = examine(task, dropping(columns.design(), direction));
        // A term that is still identified without the rows it moved only has a far outlier there.
        if (rest.kept().length < columns.kept().length
            || Arrays.stream(direction.levels().toArray())
                .anyMatch(level -> Math.abs(level) > 1e-3)) {
          directions.add(direction);
          columns = rest;
          searched = false;
        }
      }
    }
    return columns;
  }

  private @Nullable Direction find(Sums sums, ColumnChoice.Columns columns) {
    Design design = columns.design();
    // Only a mean of zero is a limit that is worth fitting; elsewhere a term that separates is an
    // error.
    boolean byTerms =
        model.support() == Support.NON_NEGATIVE
            && (model.effect() == UnitEffect.FIXED || model.effect() == UnitEffect.IGNORED);
    if (!model.density().hasSides()
        || design.density().equations().size() > 1
        || !design.trends().isEmpty()
        || (!byTerms && design.factors().isEmpty())) {
      return null;
    }
    DirectionSearch.Finding finding =
        DirectionSearch.run(
            sums,
            design,
            model.hasFreeEffects(),
            Arrays.stream(columns.kept())
                .filter(column -> byTerms || column == 0 || design.isHidden(column))
                .boxed()
                .toList(),
            columns.centres());
    settled = finding.settled();
    return finding.direction();
  }

  /** Dropping some levels may leave a unit on one side, and dropping that unit another level. */
  private Design withoutOneSidedLevels(Sums sums, Design whole) {
    List<Design.Variable> factors =
        model.density().hasSides() && !model.absorbed().isEmpty() ? whole.factors() : List.of();
    Design design = whole;
    for (int round = 0; !factors.isEmpty(); round++) {
      Optional<Direction> direction = OneSidedLevels.find(sums, "sides " + round, design, factors);
      if (direction.isEmpty()) {
        break;
      }
      design =
          Singletons.without(
              model, sums.under("round " + round), dropping(design, direction.get()));
    }
    return design;
  }

  private static Design dropping(Design design, Direction direction) {
    return design.withSeparations(design.separations().dropping(direction));
  }

  private ColumnChoice.Columns examine(Estimator.Task task, Design design) {
    return choice.examine(task.with(design));
  }

  /** Reports the rows and the terms that are left out. */
  public void report(Report report, ColumnChoice.Columns columns) {
    Summary summary = columns.moments().summary();
    report.sample(summary);
    if (summary.sample().rowsSeparated() > 0) {
      report.warn(
          "dropped %s: infinite effects or coefficients would fit %s perfectly there"
              .formatted(
                  Numerals.count(summary.sample().rowsSeparated(), "separated row"),
                  columns.design().outcomeName()));
    }
    if (!settled) {
      report.warn("the search for separated rows did not finish, so some may remain");
    }
    choice.report(report, columns);
  }
}
