package org.panelstream.internal.sum;

import java.util.function.BiFunction;
import org.panelstream.internal.parallel.Workers;
import org.panelstream.internal.store.Catalog;

/** An estimator's whole view of the data, which does not change during one refresh. */
public interface Sums {
  Catalog catalog();

  /** Tells whether more data is expected, so that sums which only serve later refreshes pay off. */
  boolean live();

  /** Returns the threads for the coordinator's own work. */
  default Workers workers() {
    return new Workers(1);
  }

  /** Computes a sum by a full pass. */
  Summary pass(Query query);

  /**
   * Returns a sum and has it kept current. It costs a full pass only if the last query in this role
   * was different. A role that a refresh does not use is dropped.
   */
  Summary running(String role, Query query);

  /** Computes a sum over one unit. */
  default Summary ofUnit(String label, Query query) {
    throw new UnsupportedOperationException("these rows are not known by unit");
  }

  /**
   * Returns the units whose values have changed most since the model's last refresh that asked, as
   * groups with those changes.
   */
  default Summary changes(Extremes query) {
    return new Summary(0, "");
  }

  /** Returns the same view with roles of its own, for a model within a model. */
  default Sums under(String prefix) {
    return view(live(), (role, query) -> running(prefix + " " + role, query));
  }

  /** Returns the same view for a fit that will not be repeated, in which every sum is a pass. */
  default Sums once() {
    return view(false, (role, query) -> pass(query));
  }

  private Sums view(boolean live, BiFunction<String, Query, Summary> running) {
    Sums outer = this;
    return new Sums() {
      @Override
      public Catalog catalog() {
        return outer.catalog();
      }

      @Override
      public Workers workers() {
        return outer.workers();
      }

      @Override
      public boolean live() {
        return live;
      }

      @Override
      public Summary pass(Query query) {
        return outer.pass(query);
      }

      @Override
      public Summary running(String role, Query query) {
        return running.apply(role, query);
      }
    };
  }
}
