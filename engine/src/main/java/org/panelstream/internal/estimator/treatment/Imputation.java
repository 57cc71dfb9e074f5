package org.panelstream.internal.estimator.treatment;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.text.Numerals;

/**
 * Fits unit and period effects on the untreated rows, and averages the treated rows' gaps from them
 * (Borusyak, Jaravel and Spiess 2024), with Gardner's (2022) errors.
 */
final class Imputation {
  private static final int MOST_PLACEBOS = 5;

  private final List<Member> members;

  /** Those that have an untreated row. Their effects come before the covariates'. */
  private final double[] periods;

  private final int covariates;
  private final int size;

  private Imputation(List<Member> all, int covariates) {
    this.covariates = covariates;
    members = all.stream().filter(one -> untreated(one) > 0).toList();
    periods =
        members.stream()
            .flatMapToDouble(one -> Arrays.stream(one.periods(), 0, untreated(one)))
            .distinct()
            .sorted()
            .toArray();
    size = periods.length + covariates;
  }

  static Rollout.Effects of(Specification model, Estimator.Task task, List<Member> members) {
    return new Imputation(members, task.design().regressors().size()).effects(task);
  }

  private static int untreated(Member member) {
    int at = member.at(member.cohort());
    return at >= 0 ? at : -at - 1;
  }

  /**
   * Returns a member's rows that can be imputed, less their untreated means: the period dummies,
   * the covariates, the outcome, and last the time since adoption.
   */
  private List<double[]> deviations(Member member) {
    List<double[]> rows = new ArrayList<>();
    for (int t = 0; t < member.periods().length; t++) {
      int period = Arrays.binarySearch(periods, member.periods()[t]);
      if (period >= 0) {
        double[] row = new double[size + 2];
        row[period] = 1;
        for (int j = 0; j < covariates; j++) {
          row[periods.length + j] = member.x()[j][t] - member.x()[j][0];
        }
        row[size] = member.y()[t];
        row[size + 1] = member.periods()[t] - member.cohort();
        rows.add(row);
      }
    }
    double[] mean = Matrices.mean(rows.subList(0, untreated(member)));
    mean[size + 1] = 0;
    rows.replaceAll(row -> Matrices.plus(row, -1, mean));
    return rows;
  }

  private Rollout.Effects effects(Estimator.Task task) {
    DMatrixRMaj gram = new DMatrixRMaj(size, size);
    double[] right = new double[size];
    // By time since adoption: the sums of the rows, and last their number.
    SortedMap<Long, double[]> sums = new TreeMap<>();
    double rows = 0;
    for (Member member : members.stream().filter(one -> one.one() > 0).toList()) {
      Job.checkCancelled();
      for (double[] row : deviations(member)) {
        rows += member.count();
        for (int j = 0; j < size && row[size + 1] < 0; j++) {
          right[j] += member.one() * row[j] * row[size];
          for (int k = 0; k < size; k++) {
            gram.add(j, k, member.count() * row[j] * row[k]);
          }
        }
        if (member.cohort() < Treatment.NEVER) {
          double[] sum =
              sums.computeIfAbsent(Math.round(row[size + 1]), absent -> new double[size + 2]);
          Arrays.setAll(
              sum,
              j ->
                  sum[j]
                      + (j < size
                          ? member.count() * row[j]
                          : j == size ? member.one() * row[j] : member.count()));
        }
      }
    }
    if (sums.tailMap(0L).isEmpty()) {
      throw PanelException.data(
          "no treated row has both an untreated row of its unit and one of its period");
    }
    Report report = task.report();
    if (Math.round(rows) < report.sample().rows()) {
      report.warn(
          Numerals.count(report.sample().rows() - Math.round(rows), "treated row")
              + " left out: imputing needs an untreated row of the unit, and one of the period");
    }
    OrderedCholesky factor = OrderedCholesky.of(gram, OrderedCholesky.COLLINEAR);
    if (Arrays.stream(factor.kept()).filter(j -> j < periods.length).count() < periods.length - 1) {
      throw PanelException.data(
          "the untreated rows do not connect all periods, so some period's effect is not identified");
    }
    report.dropped(
        IntStream.range(0, covariates)
            .filter(j -> Arrays.binarySearch(factor.kept(), periods.length + j) < 0)
            .mapToObj(j -> task.design().name(1 + j))
            .toList(),
        "the effects or earlier terms, in the untreated rows");
    // All the leads together add up to zero, so the earliest says nothing.
    long earliest = Math.min(0, Math.max(-MOST_PLACEBOS, sums.firstKey() + 1));
    List<Long> times = List.copyOf(sums.tailMap(earliest).keySet());
    List<Influenced> averages =
        averages(
            factor.generalisedInverse(size),
            right,
            times,
            Stream.concat(
                    sums.tailMap(earliest).values().stream(),
                    sums.tailMap(0L).values().stream()
                        .reduce((a, b) -> Matrices.plus(a, 1, b))
                        .stream())
                .toList());
    SortedMap<Long, Influenced> events = new TreeMap<>();
    IntStream.range(0, times.size()).forEach(e -> events.put(times.get(e), averages.get(e)));
    return new Rollout.Effects(
        averages.get(times.size()),
        events.tailMap(0L),
        List.copyOf(events.headMap(0L).values()),
        Math.round(rows),
        Math.round(members.stream().mapToDouble(Member::count).sum()));
  }

  /** Returns the mean gap at each time, and last over all treated rows. */
  private List<Influenced> averages(
      DMatrixRMaj inverse, double[] right, List<Long> times, List<double[]> sums) {
    double[] beta = Arrays.copyOf(Matrices.times(inverse, right), size + 2);
    List<Influenced> averages =
        sums.stream()
            .map(
                sum ->
                    new Influenced(
                        (sum[size] - Matrices.dot(sum, beta)) / sum[size + 1],
                        new double[members.size()]))
            .toList();
    List<double[]> levers =
        sums.stream().map(sum -> Matrices.times(inverse, Arrays.copyOf(sum, size))).toList();
    for (int i = 0; i < members.size(); i++) {
      Member member = members.get(i);
      double[] score = new double[size];
      double[] gaps = new double[sums.size()];
      for (double[] row : deviations(member)) {
        double gap = row[size] - member.one() * Matrices.dot(row, beta);
        int event = Collections.binarySearch(times, Math.round(row[size + 1]));
        if (event >= 0) {
          gaps[event] += gap - member.one() * averages.get(event).value();
        }
        if (row[size + 1] >= 0) {
          gaps[times.size()] += gap - member.one() * averages.get(times.size()).value();
        } else {
          Arrays.setAll(score, j -> score[j] + gap * row[j]);
        }
      }
      for (int e = 0; e < gaps.length; e++) {
        averages.get(e).influence()[i] =
            (gaps[e] - Matrices.dot(score, levers.get(e))) / sums.get(e)[size + 1];
      }
    }
    return averages;
  }
}
