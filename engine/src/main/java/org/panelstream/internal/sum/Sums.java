package org.panelstream.internal.sum;

import org.panelstream.internal.store.Catalog;

/** An estimator's whole view of the data, which does not change during one refresh. */
public interface Sums {
  Catalog catalog();

  /** Tells whether more data is expected, so that sums which only serve later refreshes pay off. */
  boolean live();

  /** Computes a sum by a full pass. */
  Summary pass(Query query);

  /**
   * Returns a sum and has it kept current. It costs a full pass only if the last query in this role
   * was different. A role that a refresh does not use is dropped.
   */
  Summary running(String role, Query query);

  /** Returns the same view with roles of its own, for a model within a model. */
  default Sums under(String prefix) {
    Sums outer = this;
    return new Sums() {
      @Override
      public Catalog catalog() {
        return outer.catalog();
      }

      @Override
      public boolean live() {
        return outer.live();
      }

      @Override
      public Summary pass(Query query) {
        return outer.pass(query);
      }

      @Override
      public Summary running(String role, Query query) {
        return outer.running(prefix + " " + role, query);
      }
    };
  }
}
