package org.panelstream.internal.gpu;

import org.ejml.data.DMatrixRMaj;
import org.panelstream.internal.sum.Summary;

/** The host's side of a kernel: what it is given, and how its tables become a summary. */
interface Recipe {
  int WARP = 32;
  int BLOCK = 128;

  /** The shared memory through which a block's warps add up. */
  int TEAM_BYTES = 8 * BLOCK / WARP;

  /** With so many rows or more for each lane, four fifths of a team's turns are in use. */
  int ROWS_FOR_EACH_LANE = 4;

  /**
   * The values of a launch that do not depend on the units.
   *
   * @param accumulators the doubles of shared memory for each thread
   * @param coefficients those of the first equation
   * @param count the parameters that enter a row's density
   */
  record Setup(
      int accumulators,
      double[] parameters,
      int coefficients,
      int equations,
      int count,
      int size,
      int points,
      int random,
      int flags,
      long seed) {
    int sharedBytes() {
      return TEAM_BYTES + 8 * BLOCK * accumulators;
    }
  }

  String kernel();

  Setup setup();

  /** Returns the columns of a table whose units have at most so many rows. */
  int width(Tables.By table, int longest);

  /** Returns about how many operations a row takes, in a unit of some length. */
  double operations(int length);

  /** Returns about how many nanoseconds the SIMD kernel takes for a row. */
  default double gain() {
    return 0.05 * operations(10);
  }

  /** Returns how many threads share a unit. */
  default int team(int length) {
    int lanes = Integer.highestOneBit(Math.max(1, length / ROWS_FOR_EACH_LANE));
    return lanes >= BLOCK ? BLOCK : Math.min(lanes, WARP);
  }

  /**
   * Queues the products that add the units from {@code first} on, which fill the tables, to a
   * summary.
   */
  void reduce(Tables tables, UnitList units, int first, Summary into);

  /** Adds a multiple of a square block's lower triangle to a packed one. */
  static void addTriangle(
      double factor, DMatrixRMaj matrix, int first, int size, double[] packed, int offset) {
    int at = offset;
    for (int i = 0; i < size; i++) {
      for (int j = 0; j <= i; j++) {
        packed[at++] += factor * matrix.get(first + i, first + j);
      }
    }
  }

  static void add(double[] terms, int from, int count, double[] sums, int offset) {
    for (int i = 0; i < count; i++) {
      sums[offset + i] += terms[from + i];
    }
  }
}
