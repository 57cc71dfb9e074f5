package org.panelstream.internal.backend;

import java.util.List;
import org.panelstream.internal.store.Schema;
import org.panelstream.internal.store.Selection;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;

/** Evaluates a query on a batch of units. */
public interface Backend extends AutoCloseable {
  String name();

  /**
   * Returns the query's sum over each selection. The order of additions does not depend on the
   * number of threads or on their timing.
   *
   * @param model whose starting values are read and kept
   */
  List<Summary> sum(Query query, String model, Schema schema, List<Selection> selections);

  @Override
  default void close() {}
}
