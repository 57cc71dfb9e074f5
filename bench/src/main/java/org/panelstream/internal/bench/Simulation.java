package org.panelstream.internal.bench;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.panelstream.Method;
import org.panelstream.internal.data.PlainColumns;

/**
 * A workload's panel. Slopes of 0.3 alternate in sign. Under fixed effects the regressors share
 * half of a standard normal unit effect. Values have six decimals, so that a file holds the same
 * numbers.
 */
final class Simulation {
  private final int periods;

  private final Workload workload;
  private final SplittableRandom random = new SplittableRandom(1);
  private final double[] effects;
  private int newUnitsAt;
  private long newPeriod;

  Simulation(Workload workload, int units) {
    this(workload, units, 10);
  }

  Simulation(Workload workload, int units, int periods) {
    this.periods = periods;
    newPeriod = periods + 1L;
    this.workload = workload;
    effects = DoubleStream.generate(random::nextGaussian).limit(units).toArray();
  }

  /** Returns the history, in unit order. */
  PlainColumns history() {
    long[] cells =
        LongStream.range(0, (long) effects.length * periods)
            .filter(cell -> random.nextDouble() < workload.balance())
            .toArray();
    return rows(
        Arrays.stream(cells).map(cell -> cell / periods + 1).toArray(),
        Arrays.stream(cells).map(cell -> cell % periods + 1).toArray());
  }

  /** Returns a new period's row for each of so many units, scattered over the whole panel. */
  PlainColumns news(int count) {
    long[] units = new long[count];
    long[] times = new long[count];
    for (int i = 0; i < count; i++) {
      units[i] = newUnitsAt * 104_729L % effects.length + 1;
      times[i] = newPeriod;
      newUnitsAt = (newUnitsAt + 1) % effects.length;
      newPeriod += newUnitsAt == 0 ? 1 : 0;
    }
    return rows(units, times);
  }

  static List<String> slopes(int count) {
    return IntStream.rangeClosed(1, count).mapToObj(j -> "x" + j).toList();
  }

  private PlainColumns rows(long[] units, long[] times) {
    return rows(units, times, workload.regressors);
  }

  PlainColumns rows(long[] units, long[] times, int regressors) {
    double[] y = new double[units.length];
    double[] firms = new double[workload.firms() > 0 ? units.length : 0];
    double[][] x = new double[regressors][units.length];
    for (int row = 0; row < units.length; row++) {
      double effect = effects[(int) units[row] - 1];
      double index = effect;
      if (firms.length > 0) {
        int firm =
            workload == Workload.WORKERS_CHAIN
                ? row % workload.firms()
                : random.nextInt(workload.firms());
        firms[row] = firm;
        // A firm's effect is that of some unit, which is independent of those who work there.
        index += effects[firm % effects.length];
      }
      for (int j = 0; j < x.length; j++) {
        x[j][row] =
            rounded(random.nextGaussian() + (workload.method == Method.FE ? effect / 2 : 0));
        // A random slope's deviation is the effect of another unit, which is independent of this
        // one's.
        double deviation =
            workload.method == Method.RANDOM_PARAMETERS && j < 2
                ? 0.5 * effects[(int) (units[row] + j) % effects.length]
                : 0;
        index += ((j % 2 == 0 ? -0.3 : 0.3) + deviation) * x[j][row];
      }
      boolean follows = row > 0 && units[row - 1] == units[row];
      y[row] = outcome(index + (follows ? workload.persistence() * y[row - 1] : 0));
    }
    Map<String, double[]> numbers = new LinkedHashMap<>(Map.of("y", y));
    List<String> names = slopes(regressors);
    for (int j = 0; j < x.length; j++) {
      numbers.put(names.get(j), x[j]);
    }
    if (firms.length > 0) {
      numbers.put("firm", firms);
    }
    return new PlainColumns(units, times, numbers);
  }

  private double outcome(double index) {
    return switch (workload.family) {
      case LINEAR -> rounded(index + random.nextGaussian());
      case LOGIT -> random.nextDouble() * (1 + Math.exp(-index)) < 1 ? 1 : 0;
      case PROBIT -> index + random.nextGaussian() > 0 ? 1 : 0;
      case POISSON -> arrivals(Math.exp(index));
      default -> throw new IllegalStateException("no workload has family " + workload.family);
    };
  }

  private int arrivals(double mean) {
    int count = 0;
    for (double time = random.nextExponential(); time < mean; time += random.nextExponential()) {
      count++;
    }
    return count;
  }

  static double rounded(double value) {
    return Math.rint(value * 1e6) / 1e6;
  }

  /** Appends a value to six decimals, without trailing zeros. */
  static void append(StringBuilder text, double value) {
    long millionths = Math.round(Math.abs(value) * 1e6);
    text.append(value < 0 ? "-" : "").append(millionths / 1_000_000);
    long rest = millionths % 1_000_000;
    text.append(rest > 0 ? "." : "");
    for (long place = 100_000; rest > 0; rest %= place, place /= 10) {
      text.append((char) ('0' + rest / place));
    }
  }

  static void write(PlainColumns rows, Path file) throws IOException {
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write("id,t," + String.join(",", rows.numbers().keySet()) + "\n");
      StringBuilder line = new StringBuilder();
      for (int row = 0; row < rows.units().length; row++) {
        line.append(rows.units()[row]).append(',').append(rows.times()[row]);
        for (double[] column : rows.numbers().values()) {
          append(line.append(','), column[row]);
        }
        out.append(line.append('\n'));
        line.setLength(0);
      }
    }
  }
}
