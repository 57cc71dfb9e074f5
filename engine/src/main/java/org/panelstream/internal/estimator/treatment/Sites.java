package org.panelstream.internal.estimator.treatment;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.panelstream.internal.algebra.Numbers;

/** One arm's rows, with those at the same point taken together, in a k-d tree. */
final class Sites {
  /** Distances that differ by less are ties. */
  private static final double TIE = 1e-12;

  /** The rows at a point, with their outcomes' mean and squared deviations. */
  static final class Site {
    final double[] point;
    final List<Integer> rows = new ArrayList<>(1);
    double mean;
    double squares;

    /** How often each of its rows serves as a match, and the sum of the squares of those shares. */
    double used;

    double usedSquared;

    private Site(double[] point) {
      this.point = point;
    }
  }

  private record Found(Site site, double distance) {}

  /** Each range's middle splits it along the axis of its depth. */
  final List<Site> all;

  Sites(IntStream rows, double[][] points, double[] y) {
    Map<Numbers, Site> distinct = new LinkedHashMap<>();
    rows.forEach(
        row -> {
          Site site =
              distinct.computeIfAbsent(Numbers.of(points[row]), absent -> new Site(points[row]));
          site.rows.add(row);
          double deviation = y[row] - site.mean;
          site.mean += deviation / site.rows.size();
          site.squares += deviation * (y[row] - site.mean);
        });
    all = new ArrayList<>(distinct.values());
    arrange(all, 0);
  }

  private static void arrange(List<Site> sites, int depth) {
    if (sites.size() > 1 && (depth == 0 || sites.get(0).point.length > 1)) {
      sites.sort(Comparator.comparingDouble(site -> site.point[depth % site.point.length]));
      arrange(sites.subList(0, sites.size() / 2), depth + 1);
      arrange(sites.subList(sites.size() / 2 + 1, sites.size()), depth + 1);
    }
  }

  static int rows(List<Site> sites) {
    return sites.stream().mapToInt(site -> site.rows.size()).sum();
  }

  static double mean(List<Site> sites) {
    return sites.stream().mapToDouble(site -> site.rows.size() * site.mean).sum() / rows(sites);
  }

  /** Returns the sites of so many nearest rows, and of all their ties. */
  List<Site> nearest(double[] point, int count) {
    List<Found> found = new ArrayList<>();
    search(point, count, 0, all.size(), 0, found, Double.POSITIVE_INFINITY);
    return found.stream().map(Found::site).toList();
  }

  /** Returns the distance beyond which nothing need be found any more. */
  private double search(
      double[] point, int count, int from, int to, int depth, List<Found> found, double bound) {
    if (from == to) {
      return bound;
    }
    int middle = from + (to - from) / 2;
    Site site = all.get(middle);
    double ahead = point[depth % point.length] - site.point[depth % point.length];
    double reach =
        search(
            point,
            count,
            ahead < 0 ? from : middle + 1,
            ahead < 0 ? middle : to,
            depth + 1,
            found,
            bound);
    if (Math.abs(ahead) > reach) {
      return reach;
    }
    double squares = 0;
    for (int j = 0; j < point.length; j++) {
      squares += (point[j] - site.point[j]) * (point[j] - site.point[j]);
    }
    if (Math.sqrt(squares) <= reach) {
      found.add(new Found(site, Math.sqrt(squares)));
      found.sort(Comparator.comparingDouble(Found::distance));
      for (int i = 0, rows = 0; i < found.size() && rows < count; i++) {
        rows += found.get(i).site.rows.size();
        reach = rows < count ? reach : found.get(i).distance + TIE;
      }
      while (found.get(found.size() - 1).distance > reach) {
        found.remove(found.size() - 1);
      }
    }
    return search(
        point,
        count,
        ahead < 0 ? middle + 1 : from,
        ahead < 0 ? to : middle,
        depth + 1,
        found,
        reach);
  }
}
