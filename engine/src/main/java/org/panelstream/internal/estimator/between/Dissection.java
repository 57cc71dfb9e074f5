package org.panelstream.internal.estimator.between;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixSparseCSC;
import org.panelstream.PanelException;

/**
 * Orders a graph's nodes so that a factorisation stays sparse: each half before the level of a
 * breadth-first search that parts them (George 1973).
 */
final class Dissection {
  private static final int LEAF = 16;

  /** A separator's block of the factors is dense. */
  private static final int LARGEST_SEPARATOR = 4000;

  private final DMatrixSparseCSC graph;
  private final int[] levels;
  private final int[] positions;
  private int unplaced;

  private Dissection(DMatrixSparseCSC graph) {
    this.graph = graph;
    unplaced = graph.numCols;
    levels = new int[unplaced];
    positions = new int[unplaced];
  }

  /** Returns each node's position, given a symmetric pattern. */
  static int[] positions(DMatrixSparseCSC graph) {
    Dissection order = new Dissection(graph);
    Deque<int[]> parts = new ArrayDeque<>(List.of(IntStream.range(0, graph.numCols).toArray()));
    while (!parts.isEmpty()) {
      int[] part = parts.pop();
      Arrays.stream(part).forEach(node -> order.levels[node] = -1);
      int[] queue = new int[part.length];
      for (int node : part) {
        if (order.levels[node] < 0) {
          order.split(order.reach(node, queue), queue, parts);
        }
      }
    }
    return order.positions;
  }

  /** Searches a connected part again from its far end, and places its middle level last. */
  private void split(int[] connected, int[] queue, Deque<int[]> parts) {
    Arrays.stream(connected).forEach(node -> levels[node] = -1);
    int[] nodes = reach(connected[connected.length - 1], queue);
    int middle = levels[nodes[nodes.length / 2]];
    Map<Boolean, List<Integer>> placed =
        Arrays.stream(nodes)
            .boxed()
            .collect(
                Collectors.partitioningBy(node -> nodes.length <= LEAF || levels[node] == middle));
    if (requireNonNull(placed.get(true)).size() > LARGEST_SEPARATOR) {
      throw PanelException.data(
          "the neighbours are too entangled for a sparse factorisation: over "
              + LARGEST_SEPARATOR
              + " units lie between two halves of the network");
    }
    requireNonNull(placed.get(true)).forEach(node -> positions[node] = --unplaced);
    parts.push(requireNonNull(placed.get(false)).stream().mapToInt(Integer::intValue).toArray());
  }

  /** Gives levels to the nodes without one that a node leads to, and returns them in that order. */
  private int[] reach(int start, int[] queue) {
    int size = 1;
    queue[0] = start;
    levels[start] = 0;
    for (int at = 0; at < size; at++) {
      for (int link = graph.col_idx[queue[at]]; link < graph.col_idx[queue[at] + 1]; link++) {
        if (levels[graph.nz_rows[link]] < 0) {
          levels[graph.nz_rows[link]] = levels[queue[at]] + 1;
          queue[size++] = graph.nz_rows[link];
        }
      }
    }
    return Arrays.copyOf(queue, size);
  }
}
