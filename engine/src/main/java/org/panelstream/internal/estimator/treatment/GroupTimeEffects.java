package org.panelstream.internal.estimator.treatment;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.estimator.conditions.ConditionRows;
import org.panelstream.internal.estimator.conditions.Conditions;
import org.panelstream.internal.estimator.conditions.Stages;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.text.Numerals;
import org.panelstream.internal.vector.ScalarVectors;
import org.panelstream.internal.vector.Vectors;

/**
 * Callaway and Sant'Anna's (2021) effects of each cohort in each period, measured from the period
 * before it adopts, and averaged by the cohorts' sizes.
 */
final class GroupTimeEffects {
  static final Option<Controls> CONTROLS =
      Option.choice(
          "controls",
          Controls.NEVER,
          "Compare with the units that are never treated, or with all that are not yet.");

  enum Controls {
    NEVER,
    NOT_YET
  }

  private final Specification model;
  private final Estimator.Task task;
  private final List<Member> members;
  private final boolean[] used;

  private GroupTimeEffects(Specification model, Estimator.Task task, List<Member> members) {
    this.model = model;
    this.task = task;
    this.members = members;
    used = new boolean[members.size()];
  }

  /** A weighted mean of cells, while they are added. */
  private final class Average {
    private final double[] influence = new double[members.size()];
    private final Map<Double, double[]> byCohort = new HashMap<>();
    private double size;
    private double total;

    void add(double cohort, double weight, Influenced cell) {
      size += weight;
      total += weight * cell.value();
      Arrays.setAll(influence, i -> influence[i] + weight * cell.influence()[i]);
      double[] own = byCohort.computeIfAbsent(cohort, absent -> new double[2]);
      own[0]++;
      own[1] += cell.value();
    }

    /** The weights are estimates too. */
    Influenced done() {
      double value = total / size;
      return new Influenced(
          value,
          IntStream.range(0, influence.length)
              .mapToDouble(
                  i -> {
                    double[] own = byCohort.get(members.get(i).cohort());
                    return (influence[i]
                            + (own == null || !hasBase(members.get(i))
                                ? 0
                                : members.get(i).one() * (own[1] - own[0] * value)))
                        / size;
                  })
              .toArray());
    }
  }

  static Rollout.Effects of(Specification model, Estimator.Task task, List<Member> members) {
    return new GroupTimeEffects(model, task, members).effects();
  }

  private static boolean hasBase(Member member) {
    return member.cohort() < Treatment.NEVER && member.at(member.cohort() - 1) >= 0;
  }

  private Rollout.Effects effects() {
    SortedMap<Double, Double> sizes =
        members.stream()
            .filter(GroupTimeEffects::hasBase)
            .collect(Collectors.toMap(Member::cohort, Member::count, Double::sum, TreeMap::new));
    double[] periods =
        members.stream()
            .map(Member::periods)
            .distinct()
            .flatMapToDouble(Arrays::stream)
            .distinct()
            .sorted()
            .toArray();
    Average overall = new Average();
    SortedMap<Long, Average> events = new TreeMap<>();
    sizes.forEach(
        (cohort, size) -> {
          for (double period : periods) {
            Job.pace();
            Influenced cell = period == cohort - 1 ? null : cell(cohort, period);
            if (cell != null) {
              events
                  .computeIfAbsent(Math.round(period - cohort), absent -> new Average())
                  .add(cohort, size, cell);
              if (period >= cohort) {
                overall.add(cohort, size, cell);
              }
            }
          }
        });
    if (overall.size == 0) {
      throw PanelException.data(
          sizes.isEmpty()
              ? "no unit is seen in the period before its treatment begins"
              : model.get(CONTROLS) == Controls.NEVER
                  ? "no unit that is never treated is seen beside the treated; try --controls not-yet"
                  : "no unit is still untreated when others are treated");
    }
    List<Member> counted =
        IntStream.range(0, used.length).filter(i -> used[i]).mapToObj(members::get).toList();
    long units = Math.round(counted.stream().mapToDouble(Member::count).sum());
    if (units < task.report().sample().units()) {
      task.report()
          .warn(
              Numerals.count(task.report().sample().units() - units, "unit")
                  + " left out: a comparison needs its own period and the one before a cohort's treatment");
    }
    SortedMap<Long, Influenced> shown = new TreeMap<>();
    events.forEach((time, average) -> shown.put(time, average.done()));
    return new Rollout.Effects(
        overall.done(),
        shown,
        List.copyOf(shown.headMap(0L).values()),
        Math.round(counted.stream().mapToDouble(one -> one.count() * one.periods().length).sum()),
        units);
  }

  /** Returns null if the cohort or its controls are not seen in both periods. */
  private @Nullable Influenced cell(double cohort, double period) {
    double untreatedUntil =
        model.get(CONTROLS) == Controls.NEVER ? Treatment.NEVER : Math.max(period, cohort - 1) + 1;
    int[] taken =
        IntStream.range(0, members.size())
            .filter(
                i -> {
                  Member one = members.get(i);
                  return (one.cohort() == cohort || one.cohort() >= untreatedUntil)
                      && one.at(period) >= 0
                      && one.at(cohort - 1) >= 0;
                })
            .toArray();
    int size = task.design().outcomeColumn();
    double[][] columns = Vectors.columns(size + 2, taken.length);
    double[] counts = new double[2];
    double[] sums = new double[2];
    for (int i = 0; i < taken.length; i++) {
      Member one = members.get(taken[i]);
      int base = one.at(cohort - 1);
      int arm = one.cohort() == cohort ? 1 : 0;
      columns[0][i] = one.one();
      for (int j = 1; j < size; j++) {
        columns[j][i] = one.x()[j - 1][base] - members.get(taken[0]).x()[j - 1][0];
      }
      columns[size][i] = one.y()[one.at(period)] - one.y()[base];
      columns[size + 1][i] = arm;
      counts[arm] += one.count();
      sums[arm] += one.one() * columns[size][i];
    }
    if (counts[0] == 0 || counts[1] == 0) {
      if (counts[1] > 0 && period >= cohort) {
        task.report().warn("treated periods in which no unit can serve as a control are left out");
      }
      return null;
    }
    Influenced own =
        size > 1
            ? doublyRobust(columns, taken)
            : new Influenced(
                sums[1] / counts[1] - sums[0] / counts[0],
                IntStream.range(0, taken.length)
                    .mapToDouble(
                        i -> {
                          int arm = (int) columns[size + 1][i];
                          return (2 * arm - 1)
                              * (columns[size][i] - columns[0][i] * sums[arm] / counts[arm])
                              / counts[arm];
                        })
                    .toArray());
    double[] influence = new double[members.size()];
    for (int i = 0; i < taken.length; i++) {
      influence[taken[i]] = own.influence()[i];
      used[taken[i]] = true;
    }
    return new Influenced(own.value(), influence);
  }

  /** Takes the constant, the covariates in the base period, the change and the arm. */
  private Influenced doublyRobust(double[][] columns, int[] taken) {
    int size = columns.length - 2;
    Conditions conditions =
        Adjustment.AIPW.conditions(
            Adjustment.Estimand.ATT,
            size,
            size + 1,
            IntStream.range(0, size).boxed().toList(),
            Numbers.NONE);
    int moments = conditions.moments();
    Vectors vectors = new ScalarVectors();
    ConditionRows rows = new ConditionRows(conditions, vectors);
    Stages<ConditionRows> solved =
        Stages.solve(
            new double[moments],
            Adjustment.stages(size),
            theta -> {
              rows.load(j -> columns[j], taken.length, Numbers.of(theta));
              return rows;
            },
            loaded ->
                Arrays.stream(loaded.terms())
                    .mapToDouble(terms -> vectors.sum(terms, taken.length))
                    .toArray(),
            loaded -> {
              DMatrixRMaj jacobian = new DMatrixRMaj(moments, moments);
              loaded.addJacobian(jacobian.data, 0);
              return jacobian;
            });
    int worst =
        IntStream.range(0, taken.length)
            .reduce((i, j) -> Math.abs(rows.index(0)[j]) > Math.abs(rows.index(0)[i]) ? j : i)
            .orElseThrow();
    if (!solved.converged()) {
      throw PanelException.data(
          "no overlap: the covariates tell a cohort from its controls perfectly, as in "
              + Treatment.name(model, members.get(taken[worst]).label(), 1));
    }
    IntStream.range(0, taken.length)
        .filter(i -> rows.index(0)[i] > Balance.EXTREME)
        .findFirst()
        .ifPresent(
            i ->
                task.report()
                    .warn(
                        "poor overlap: the propensity of a cohort is over 99% in "
                            + Treatment.name(model, members.get(taken[i]).label(), 1)));
    IntStream.range(1, size)
        .filter(j -> !solved.identifies(j))
        .forEach(
            j ->
                task.report()
                    .warn(
                        task.design().name(j)
                            + " is collinear with earlier terms in some base period, and left out there"));
    double[] map = Matrices.times(Adjustment.contrast(size), solved.map()).data;
    double[] influence = Vectors.column(taken.length);
    double[][] terms = rows.terms();
    IntStream.range(0, moments)
        .forEach(m -> vectors.axpy(map[m], terms[m], influence, influence, taken.length));
    return new Influenced(Matrices.times(Adjustment.contrast(size), solved.theta())[0], influence);
  }
}
