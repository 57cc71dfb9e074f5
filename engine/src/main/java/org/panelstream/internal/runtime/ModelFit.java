package org.panelstream.internal.runtime;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Sample;
import org.panelstream.internal.estimator.effects.LinearEffects;
import org.panelstream.internal.inference.Restricted;
import org.panelstream.internal.inference.RestrictionTest;
import org.panelstream.internal.model.DesignResolver;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.ModelTest;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Restrictions;
import org.panelstream.internal.model.Sensitivity;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.Traps;
import org.panelstream.internal.parallel.Headroom;
import org.panelstream.internal.sum.InvalidRows;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.text.Numerals;

/**
 * One model from refresh to refresh: its design, its estimator, and what is common to all methods.
 */
final class ModelFit {
  /** In a stream, invalid rows are left out up to this share; beyond it the model is at fault. */
  private static final double MOST_INVALID = 0.01;

  /**
   * The bytes for each pair of terms: some matrices at once, and the covariance that is reported.
   */
  private static final double BYTES_FOR_EACH_PAIR = 80;

  private final Specification model;
  private final DesignResolver resolver;
  private final Estimator estimator;
  private final BreakTest breakTest;
  private final Set<String> columns;
  private @Nullable Sensitivity sensitivity;
  private int admittedWidth;
  private long invalidRows;
  private String invalidExample = "";

  ModelFit(Specification model) {
    this.model = model;
    resolver = new DesignResolver(model);
    breakTest = new BreakTest(model);
    columns = model.columns();
    estimator = LinearEffects.around(model);
  }

  Estimate estimate(Sums sums, Goal goal, Report report) {
    try {
      sums.catalog().warnings().forEach(report::warn);
      if (sums.catalog().rows() == 0) {
        throw PanelException.data("there are no rows");
      }
      if (!sums.catalog().columns().keySet().containsAll(columns)) {
        model.requireColumns(sums.catalog().columns().keySet(), "the data");
      }
      Design design = resolver.resolve(sums, report);
      // Once a model has been fitted, the memory in use includes its own.
      double pairs = design.width() > admittedWidth ? Math.pow(design.width(), 2) : 0;
      try (Headroom room =
          Headroom.reserve(
              BYTES_FOR_EACH_PAIR * pairs,
              "its " + Numerals.count(design.outcomeColumn(), "term"))) {
        estimate(design, sums, goal, report);
      }
      admittedWidth = design.width();
      return report.estimate();
    } catch (PanelException obstacle) {
      return report.waiting(requireNonNull(obstacle.getMessage()));
    } catch (Headroom.Exceeded tooLarge) {
      return report.failed(requireNonNull(tooLarge.getMessage()));
    }
  }

  private void estimate(Design design, Sums sums, Goal goal, Report report) {
    Consumer<Summary> screen =
        summary -> {
          report.sample(summary);
          screen(sums, design, summary.sample(), goal, report);
        };
    if (goal == Goal.FINAL) {
      estimator.conclude();
    }
    Estimator.Task task = new Estimator.Task(design, sums, goal != Goal.CURRENT, report, screen);
    estimator.estimate(task);
    model.method().tests().stream()
        .filter(model::asks)
        .forEach(test -> test.afterFit().accept(model, task));
    if (model.covariance().kind().refits() && !report.isRefitted()) {
      new Refits(model, estimator, design, sums, report).run();
    }
    resolver.average(sums, design, report);
    Restricted.impose(model, report);
    if (!model.isAuxiliary()) {
      model.family().cautions(model.formula()).forEach(report::warn);
      Traps.check(model, sums, design, report);
      sensitivity = report.attribute(sums, sensitivity);
    }
    model
        .restrictions()
        .forEach(
            restrictions ->
                test(restrictions, Traps.clusters(model, design, report), goal, report));
    if (model.asks(ModelTest.BREAK)) {
      breakTest.run(sums, design.view(), goal, report);
    }
  }

  void resume(Estimate earlier) {
    estimator.resume(earlier);
  }

  /** In a stream a restriction's term may be yet to come, which must not hold up the estimate. */
  private static void test(Restrictions restrictions, long clusters, Goal goal, Report report) {
    try {
      report.test(RestrictionTest.run(restrictions, clusters, report));
    } catch (PanelException obstacle) {
      if (goal == Goal.FINAL) {
        throw obstacle;
      }
      report.test(new Estimate.TestResult(restrictions.name(), Double.NaN, List.of(), Double.NaN));
      report.warn(requireNonNull(obstacle.getMessage()));
    }
  }

  private void screen(Sums sums, Design design, Sample sample, Goal goal, Report report) {
    if (sample.rowsInvalid() > 0) {
      if (sample.rowsInvalid() != invalidRows || goal != Goal.CURRENT) {
        invalidExample = sums.pass(new InvalidRows(design)).groups().firstKey().label();
      }
      invalidRows = sample.rowsInvalid();
      String fault =
          invalidExample
              + (invalidRows > 1 ? " (" + Numerals.count(invalidRows, "such row") + ")" : "");
      boolean tooMany =
          goal == Goal.FINAL || invalidRows > Math.max(1, MOST_INVALID * sums.catalog().rows());
      // Leaving out the rows beyond its limits is what a truncated model is for.
      if (model.density().has(FamilyDescriptor.Trait.TRUNCATED) ? sample.rows() == 0 : tooMany) {
        throw PanelException.data(fault);
      }
      report.warn("left out: " + fault);
    }
    invalidRows = sample.rowsInvalid();
    if (sample.rows() == 0) {
      throw PanelException.data(whyEmpty(design, sample));
    }
  }

  private String whyEmpty(Design design, Sample sample) {
    if (sample.equals(Sample.EMPTY) && model.where() != null) {
      return "too few rows: none meets " + model.where().label();
    }
    if (sample.rowsOmitted() > 0) {
      return "too few rows: every one is a singleton";
    }
    if (sample.rowsSeparated() > 0) {
      return "every row is separated: the effects predict %s perfectly"
          .formatted(design.outcomeName());
    }
    if (sample.unitsWithoutVariation() > 0) {
      return "the outcome %s has no variation within any %s, so fixed effects leave nothing to estimate from"
          .formatted(design.outcomeName(), model.keys().unit());
    }
    return design.form() == Design.RowForm.DIFFERENCES
        ? "too few rows: no "
            + model.keys().unit()
            + " has complete rows in two consecutive periods"
        : "too few rows: none has a finite value for every term of " + model.formula().text();
  }
}
