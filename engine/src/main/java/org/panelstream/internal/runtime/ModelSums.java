package org.panelstream.internal.runtime;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.parallel.Workers;
import org.panelstream.internal.store.Catalog;
import org.panelstream.internal.sum.Extremes;
import org.panelstream.internal.sum.Grouping;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;

/** A model's view of some rows, which notes the running sums that are used. */
final class ModelSums implements Sums {
  private final Shards.View rows;
  private final String model;
  private final boolean live;
  private final Set<Slot> used;

  /** What the groups have asked of the whole panel. */
  private final Map<Query, Summary> shared = new HashMap<>();

  ModelSums(Shards.View rows, String model, boolean live, Set<Slot> used) {
    this.rows = rows;
    this.model = model;
    this.live = live;
    this.used = used;
  }

  @Override
  public Workers workers() {
    return rows.askers();
  }

  @Override
  public Catalog catalog() {
    return rows.catalog();
  }

  @Override
  public boolean live() {
    return live;
  }

  private Summary ask(Request request) {
    Job.pace();
    if (request.kind() == Request.Kind.CHANGES) {
      used.add(new Slot(model, Baselines.ROLE));
    } else if (request.kind() == Request.Kind.RUNNING && request.slot().group().isEmpty()) {
      used.add(request.slot());
    }
    return rows.sum(request);
  }

  @Override
  public Summary pass(Query query) {
    return ask(new Request(new Slot(model, ""), query, false));
  }

  @Override
  public Summary running(String role, Query query) {
    return ask(new Request(new Slot(model, role), query, true));
  }

  @Override
  public Summary ofUnit(String label, Query query) {
    return ask(new Request(new Slot(model, ""), query, Request.Kind.PASS, null, label));
  }

  @Override
  public Summary changes(Extremes query) {
    return ask(new Request(new Slot(model, ""), query, Request.Kind.CHANGES, null, null));
  }

  /**
   * Returns the view of a group. A query under its condition reads only its units; any other is of
   * the whole panel, and the same for all groups.
   *
   * @param grouping null if any unit may have rows that meet the condition
   */
  Sums within(String key, Expression condition, @Nullable Grouping grouping) {
    return new Sums() {
      @Override
      public Catalog catalog() {
        return rows.catalog();
      }

      @Override
      public boolean live() {
        return live;
      }

      private Summary sum(String role, Query query, Request.Kind kind) {
        return Stream.ofNullable(query.design().view().where())
                .flatMap(Expression::withParts)
                .anyMatch(condition::equals)
            ? ask(new Request(new Slot(model, key, role), query, kind, grouping, null))
            : share(role, query, kind);
      }

      @Override
      public Summary pass(Query query) {
        return sum("", query, Request.Kind.PASS);
      }

      @Override
      public Summary running(String role, Query query) {
        return sum(role, query, live ? Request.Kind.RUNNING : Request.Kind.PASS);
      }

      @Override
      public Summary ofUnit(String label, Query query) {
        return ask(new Request(new Slot(model, key, ""), query, Request.Kind.PASS, null, label));
      }

      @Override
      public Summary changes(Extremes query) {
        return sum("", query, Request.Kind.CHANGES);
      }
    };
  }

  /** The slots are those of a group that no rows are in, so they last while no group changes. */
  private synchronized Summary share(String role, Query query, Request.Kind kind) {
    return shared
        .computeIfAbsent(
            query, absent -> ask(new Request(new Slot(model, "*", role), query, kind, null, null)))
        .copy();
  }
}
