package org.panelstream.internal.runtime;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.design.PanelView;
import org.panelstream.internal.design.ValueType;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Operator;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.DesignResolver;
import org.panelstream.internal.model.FactorLevels;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.sum.GroupCensus;
import org.panelstream.internal.sum.Grouping;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.text.Numerals;

/**
 * A model's groups or rolling windows. Each is a model of its own, which is refreshed only when its
 * rows have changed.
 */
final class Groups {
  /**
   * Some rows that get an estimate.
   *
   * @param checksum their number, and two sums of what they hold
   */
  private record Part(
      String key, Map<String, String> levels, Expression condition, Numbers checksum) {}

  /** A part's model, and what its estimate was made on. */
  private record Fitted(Part part, FollowedModel model, Estimate estimate) {}

  /** What every group's estimate depends on, beside its rows. */
  private record Setting(Model model, PanelView view, Map<String, ColumnType> columns) {}

  private static final int LONGEST_LABEL = 200;

  private final Function<Expression, FollowedModel> follower;
  private Map<String, Fitted> fitted = new HashMap<>();
  private @Nullable Setting setting;

  /** Takes what follows the model of the rows that meet a condition. */
  Groups(Function<Expression, FollowedModel> follower) {
    this.follower = follower;
  }

  /**
   * Returns every group's estimate, and adds to the report of all rows what is to be said of them.
   */
  List<Estimate> estimate(Specification model, ModelSums sums, Goal goal, Report report) {
    Map<String, Fitted> last = fitted;
    fitted = new HashMap<>();
    PanelView view;
    try {
      model.requireColumns(sums.catalog().columns().keySet(), "the data");
      view = new DesignResolver(model).view(sums, new Report("", model, ""));
    } catch (PanelException alsoOfAllRows) {
      return List.of();
    }
    Setting now = new Setting(model.source(), view, sums.catalog().columns());
    boolean same = now.equals(setting) && goal != Goal.FINAL;
    setting = now;
    Grouping grouping = new Grouping(model.by(), view.step());
    Integer window = model.options().find(CommonOptions.ROLLING);
    List<Part> parts = parts(model, sums, view, grouping, report);
    List<Part> wanted = window == null ? parts : windows(parts, window, report);
    List<Fitted> all =
        sums.workers()
            .map(
                wanted.size(),
                index -> {
                  Part part = wanted.get(index);
                  Fitted known = last.get(part.key());
                  if (known != null
                      && same
                      && known.part().equals(part)
                      && stands(known.estimate(), goal)) {
                    return known;
                  }
                  FollowedModel own =
                      known != null && known.part().condition().equals(part.condition())
                          ? known.model()
                          : follower.apply(part.condition());
                  return new Fitted(
                      part,
                      own,
                      estimate(
                          own,
                          part,
                          sums.within(
                              part.key(), part.condition(), window == null ? grouping : null),
                          goal));
                });
    all.forEach(one -> fitted.put(one.part().key(), one));
    List<Estimate> estimates = all.stream().map(Fitted::estimate).toList();
    if (window == null && report.sample().rows() > 0) {
      GroupComparison.report(model, estimates, report);
    }
    return estimates;
  }

  private static boolean stands(Estimate estimate, Goal goal) {
    return estimate.status() != Estimate.Status.FAILED
        && (goal == Goal.CURRENT || estimate.status() != Estimate.Status.INCREMENTAL);
  }

  /** Whatever goes wrong is that group's failure and no more. */
  private static Estimate estimate(FollowedModel model, Part part, Sums sums, Goal goal) {
    Estimate estimate;
    try {
      estimate = model.estimate(sums, goal);
    } catch (Job.Cancelled | Shards.Disrupted unfinished) {
      throw unfinished;
    } catch (RuntimeException cause) {
      estimate = model.report().failed(Shards.Failure.reason(cause));
    }
    return estimate.withBreakdown(
        new Estimate.Breakdown(
            part.levels(),
            List.of(),
            estimate.breakdown().influence(),
            estimate.breakdown().movedBy()));
  }

  /** Returns the groups in the order of their levels, or throws a data error. */
  private static List<Part> parts(
      Specification model, Sums sums, PanelView view, Grouping grouping, Report report) {
    FactorLevels factors = new FactorLevels(sums, model.keys(), view);
    List<ValueType> types = model.by().stream().map(factors::type).toList();
    String names = model.by().stream().map(Groups::name).collect(Collectors.joining(","));
    Summary census = sums.running("groups", census(model, view, grouping, sums.live()));
    if (census.totals()[GroupCensus.BEYOND_LIMIT] > 0
        || census.groups().size() > GroupCensus.MOST_GROUPS) {
      throw PanelException.data(
          String.format(
              Locale.ROOT,
              "%s has more than %,d levels, which is the limit of by and rolling; choose fewer with where or window",
              names,
              GroupCensus.MOST_GROUPS));
    }
    if (census.totals()[GroupCensus.UNGROUPED] > 0) {
      report.warn(
          "in no group: %s without a value of %s"
              .formatted(
                  Numerals.count((long) census.totals()[GroupCensus.UNGROUPED], "row"), names));
    }
    SortedMap<Level[], Part> parts = new TreeMap<>(Arrays::compare);
    census
        .groups()
        .forEach(
            (key, block) -> {
              List<Level> levels = grouping.levels(key.label());
              Map<String, String> labels = new LinkedHashMap<>();
              List<Expression> conditions = new ArrayList<>();
              for (int e = 0; e < levels.size(); e++) {
                Expression by = model.by().get(e);
                labels.put(
                    name(by), brief(factors.label(new Design.Variable(by, null), levels.get(e))));
                conditions.add(
                    new Expression.Binary(
                        Operator.EQUAL,
                        by,
                        types.get(e) == ValueType.TEXT
                            ? new Expression.Text(levels.get(e).label())
                            : new Expression.Constant(levels.get(e).number())));
              }
              parts.put(
                  levels.toArray(Level[]::new),
                  new Part(
                      key.label(),
                      Collections.unmodifiableMap(labels),
                      conditions.stream().reduce(Groups::and).orElseThrow(),
                      Numbers.of(block)));
            });
    return List.copyOf(parts.values());
  }

  private static GroupCensus census(
      Specification model, PanelView view, Grouping grouping, boolean live) {
    PanelView counted =
        view.since() == Double.NEGATIVE_INFINITY
            ? view
            : view.and(
                new Expression.Binary(
                    Operator.GREATER_OR_EQUAL,
                    model.time(),
                    new Expression.Constant(view.since())));
    List<Expression> checked =
        Stream.concat(model.columns().stream(), Stream.ofNullable(model.keys().time()))
            .distinct()
            .<Expression>map(Expression.Column::new)
            .toList();
    boolean wholeUnits =
        model.usesLags()
            || model
                .expressions()
                .anyMatch(
                    part ->
                        part instanceof Expression.Call call && call.function().readsOtherRows());
    return new GroupCensus(
        grouping,
        Objects.requireNonNullElse(counted.where(), new Expression.Constant(1)),
        live ? checked : List.of(),
        live && wholeUnits);
  }

  /** A label is part of a record's key, so a very long one ends in a digest. */
  private static String brief(String label) {
    return label.codePointCount(0, label.length()) <= LONGEST_LABEL
        ? label
        : label.substring(0, label.offsetByCodePoints(0, LONGEST_LABEL))
            + "…"
            + UUID.nameUUIDFromBytes(label.getBytes(StandardCharsets.UTF_8));
  }

  private static String name(Expression by) {
    return by instanceof Expression.Column column ? column.name() : by.label();
  }

  private static Expression and(Expression left, Expression right) {
    return new Expression.Binary(Operator.AND, left, right);
  }

  /** A window goes by the name of its last period. */
  private static List<Part> windows(List<Part> periods, int length, Report report) {
    if (periods.size() < length) {
      report.warn(
          "no rolling window is complete: there are only "
              + Numerals.count(periods.size(), "period"));
    }
    List<Part> windows = new ArrayList<>();
    for (int end = length; end <= periods.size(); end++) {
      Part last = periods.get(end - 1);
      windows.add(
          new Part(
              last.key(),
              last.levels(),
              and(
                  bound(periods.get(end - length), Operator.GREATER_OR_EQUAL),
                  bound(last, Operator.LESS_OR_EQUAL)),
              Numbers.of(
                  periods.subList(end - length, end).stream()
                      .map(period -> period.checksum().toArray())
                      .reduce((a, b) -> Matrices.plus(a, 1, b))
                      .orElseThrow())));
    }
    return windows;
  }

  private static Expression bound(Part period, Operator side) {
    return new Expression.Binary(
        side, period.condition().parts().get(0), period.condition().parts().get(1));
  }
}
