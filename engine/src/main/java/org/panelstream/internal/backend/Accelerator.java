package org.panelstream.internal.backend;

import java.util.function.Supplier;
import org.panelstream.internal.parallel.Workers;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.vector.Vectors;

/** A kind of device that can take over some queries. It is found through {@link ServiceLoader}. */
public interface Accelerator {
  /** Why a device cannot be opened, or did not finish a batch. */
  final class Failure extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final boolean passing;

    /**
     * Creates a failure.
     *
     * @param passing whether the device may still take later batches
     */
    public Failure(String reason, boolean passing) {
      super(reason);
      this.passing = passing;
    }

    public boolean isPassing() {
      return passing;
    }
  }

  /** Tells whether there is a kernel for a query. This loads no native library. */
  boolean supports(Query query);

  /** Returns about how many nanoseconds of one core's time a row would save. */
  double gain(Query query);

  /**
   * Opens the device. This and the back end's sums throw a {@link Failure}.
   *
   * @param vectors for evaluating designs on the host
   */
  Backend open(Workers workers, Supplier<Vectors> vectors);
}
