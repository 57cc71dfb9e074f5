package org.panelstream.internal.simulation;

import java.io.PrintStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import org.panelstream.Estimate;
import org.panelstream.Family;
import org.panelstream.Method;
import org.panelstream.Model;
import org.panelstream.PanelException;
import org.panelstream.internal.backend.Accelerator;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.PlainColumns;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.EngineSettings;
import org.panelstream.internal.text.Names;
import org.panelstream.internal.text.Numerals;

/**
 * Runs each heavy kernel on each back end, on a simulated panel, and compares with the scalar one.
 */
public final class Checkup {
  /** The largest difference that passes, in standard errors. */
  private static final double TOLERANCE = 1e-7;

  private static final String ROW = "%-24s %-7s %10s %10s %11s  %s%n";

  private record Trial(String name, int units, Model model) {}

  /** The first fit includes any compiling of kernels and copying of rows. */
  private record Outcome(Estimate estimate, double first, double best, boolean fellBack) {}

  private static final Model BINARY = Model.of("I(y > 0) ~ x + z").family(Family.LOGIT);
  private static final Model LINEAR = Model.of("y ~ x + z");

  /** Between them these run every kernel of the GPU but joint and mixed_logit. */
  private static final List<Trial> TRIALS =
      List.of(
          new Trial("co-moments", 50_000, LINEAR.method(Method.RE).option("vcov", "iid")),
          new Trial("fixed effects, logit", 30_000, BINARY),
          new Trial(
              "fixed effects, Poisson", 30_000, Model.of("abs(y) ~ x + z").family(Family.POISSON)),
          new Trial("fixed effects, tobit", 10_000, LINEAR.family(Family.TOBIT)),
          new Trial("conditional logit", 10_000, BINARY.option("method", "conditional")),
          new Trial(
              "bias correction, probit",
              5000,
              BINARY.family(Family.PROBIT).option("bias-correction", "analytical")),
          new Trial("latent classes, logit", 1000, BINARY.option("method", "latent-class")),
          new Trial("latent classes, linear", 1000, LINEAR.option("method", "latent-class")),
          new Trial("quadrature, probit", 5000, BINARY.family(Family.PROBIT).method(Method.RE)),
          new Trial(
              "quadrature, negbin",
              1000,
              Model.of("I(y^2) ~ x + z").family(Family.NEGBIN).method(Method.RE)),
          new Trial(
              "simulation, logit",
              1000,
              BINARY
                  .method(Method.RANDOM_PARAMETERS)
                  .option("random", "1,x")
                  .option("draws", "200")),
          new Trial(
              "simulation, linear",
              500,
              LINEAR
                  .method(Method.RANDOM_PARAMETERS)
                  .option("random", "1,x")
                  .option("draws", "100")));

  private final PrintStream out;
  private final boolean quick;
  private final Set<String> notices = Collections.synchronizedSet(new LinkedHashSet<>());

  /**
   * Creates a checkup.
   *
   * @param quick whether the panels are small, and each is fitted once
   */
  public Checkup(PrintStream out, boolean quick) {
    this.out = out;
    this.quick = quick;
  }

  /** Prints the report, and tells whether every back end that is present passed. */
  public boolean run() {
    out.printf(
        "%-7s %s, %s %s, %s%n",
        "java",
        Runtime.version(),
        System.getProperty("os.name"),
        System.getProperty("os.arch"),
        Numerals.count(Runtime.getRuntime().availableProcessors(), "core"));
    boolean passed = true;
    List<BackendChoice> present = new ArrayList<>();
    for (BackendChoice backend :
        List.of(BackendChoice.SCALAR, BackendChoice.SIMD, BackendChoice.CUDA)) {
      long start = System.nanoTime();
      try (Engine engine = engine(backend)) {
        out.printf(
            "%-7s %s; opened in %s%n", Names.of(backend), engine.hardware(), time(since(start)));
        present.add(backend);
      } catch (PanelException missing) {
        out.printf("%-7s %s%n", Names.of(backend), missing.getMessage());
        passed &=
            Arrays.stream(missing.getSuppressed())
                .noneMatch(
                    reason ->
                        reason instanceof Accelerator.Failure failure
                            && failure.fault() != Accelerator.Fault.ABSENT);
      }
    }
    out.printf("%n" + ROW, "kernel", "backend", "first fit", "best fit", "difference", "result");
    for (Trial trial : TRIALS) {
      Outcome reference = fit(trial, BackendChoice.SCALAR);
      for (BackendChoice backend : present) {
        passed &=
            judge(
                trial,
                backend,
                backend == BackendChoice.SCALAR ? reference : fit(trial, backend),
                reference);
      }
    }
    out.println(
        "\nA first fit includes compiling. The difference is the largest in any estimate or standard error, in standard errors.");
    notices.forEach(out::println);
    return passed;
  }

  private boolean judge(Trial trial, BackendChoice backend, Outcome outcome, Outcome reference) {
    double difference = outcome.estimate().status() == Estimate.Status.CONVERGED ? 0 : Double.NaN;
    for (Estimate.Coefficient found : outcome.estimate().coefficients()) {
      Estimate.Coefficient wanted = reference.estimate().coefficient(found.term());
      difference =
          Math.max(
              difference,
              Math.max(
                      Math.abs(found.estimate() - wanted.estimate()),
                      Math.abs(found.stdError() - wanted.stdError()))
                  / wanted.stdError());
    }
    boolean passed = difference <= TOLERANCE && !outcome.fellBack();
    out.printf(
        ROW,
        trial.name(),
        Names.of(backend),
        time(outcome.first()),
        time(outcome.best()),
        backend == BackendChoice.SCALAR ? "" : String.format(Locale.ROOT, "%.0e", difference),
        passed ? "ok" : outcome.fellBack() ? "FELL BACK" : "WRONG");
    out.flush();
    return passed;
  }

  private static double since(long start) {
    return (double) (System.nanoTime() - start) / 1e9;
  }

  private static String time(double seconds) {
    return String.format(Locale.ROOT, "%.1f ms", 1e3 * seconds);
  }

  private Engine engine(BackendChoice backend) {
    return new Engine(
        new EngineSettings(
            new PanelKeys("id", "t"),
            backend,
            Runtime.getRuntime().availableProcessors(),
            false,
            notices::add));
  }

  /** Fits a few times, since the first ones wait for compilers. */
  private Outcome fit(Trial trial, BackendChoice backend) {
    try (Engine engine = engine(backend)) {
      engine.submit(panel(quick ? 200 : trial.units()));
      double[] seconds = new double[quick ? 1 : backend == BackendChoice.SCALAR ? 2 : 4];
      List<Estimate> estimates = new ArrayList<>();
      for (int run = 0; run < seconds.length; run++) {
        engine.advance();
        long start = System.nanoTime();
        estimates.add(engine.fit(trial.model()));
        seconds[run] = since(start);
      }
      Estimate estimate = estimates.get(seconds.length - 1);
      return new Outcome(
          estimate,
          seconds[0],
          Arrays.stream(seconds).min().orElseThrow(),
          engine.fallbacks() > 0 || !estimate.backend().equals(Names.of(backend)));
    }
  }

  /**
   * Units have from 1 to 19 rows, but for one with 1,000, so that short and long kernels both run.
   */
  private static PlainColumns panel(int units) {
    SplittableRandom random = new SplittableRandom(1);
    long[] ids =
        LongStream.range(0, units)
            .flatMap(
                unit -> LongStream.generate(() -> unit).limit(unit == 0 ? 1000 : 1 + unit % 19))
            .toArray();
    double[] effects = DoubleStream.generate(random::nextGaussian).limit(2L * units).toArray();
    double[] x = DoubleStream.generate(random::nextGaussian).limit(ids.length).toArray();
    double[] z = DoubleStream.generate(random::nextGaussian).limit(ids.length).toArray();
    double[] y = new double[ids.length];
    Arrays.setAll(
        y,
        row ->
            effects[(int) ids[row]]
                + (0.5 + 0.5 * effects[units + (int) ids[row]]) * x[row]
                - 0.3 * z[row]
                + random.nextGaussian());
    return new PlainColumns(
        ids, LongStream.range(0, ids.length).toArray(), Map.of("x", x, "z", z, "y", y));
  }
}
