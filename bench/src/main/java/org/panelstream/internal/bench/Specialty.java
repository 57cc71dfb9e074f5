package org.panelstream.internal.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.data.Neighbours;
import org.panelstream.internal.data.PlainColumns;
import org.panelstream.internal.runtime.EngineSettings;
import org.panelstream.internal.text.Names;
import org.panelstream.internal.text.Numerals;

/**
 * An estimator that a package specialises in, on a simulated panel with five standard normal
 * regressors.
 */
enum Specialty {
  MIXED_LOGIT(
      "mixed logit, 20,000 choices of 3, 3 random, 200 draws",
      "logitr",
      2000,
      30,
      "x1",
      1.5,
      "y ~ x1 + x2 + x3 + x4 + x5",
      "family=choice alternatives=alt occasion=set method=random-parameters random=x1,x2,x3 draws=200 vcov=iid"),
  HECKMAN(
      "Heckman by likelihood, 500k rows",
      "sampleSelection",
      100_000,
      5,
      "x1",
      0.01,
      "y ~ x1 + x2 + x3 + x4",
      "selection=d~x2+x3+x4+x5 method=pooled vcov=iid"),
  FRONTIER(
      "panel frontier, 100k rows × 5",
      "frontier",
      10_000,
      10,
      "x1",
      0.05,
      "y ~ x1 + x2 + x3 + x4 + x5",
      "family=frontier method=re vcov=iid"),
  SUR(
      "SUR, 3 equations, 200k rows",
      "systemfit",
      20_000,
      10,
      "y/x1",
      0.001,
      "y ~ x1 + x2 + x3",
      "equation=v~x2+x3+x4 equation=w~x3+x4+x5 method=pooled vcov=iid"),
  BAYES(
      "hierarchical logit, 5,000 choices of 3, 5 correlated, 1,000 effective draws",
      "bayesm",
      500,
      30,
      "x1",
      1.5,
      "y ~ x1 + x2 + x3 + x4 + x5",
      "family=choice alternatives=alt occasion=set method=bayes random=x1,x2,x3,x4,x5 correlated=true draws=10000"),
  DID(
      "staggered adoption, 1M rows",
      "did",
      100_000,
      10,
      "att",
      0.001,
      "y ~ 1",
      "method=did treatment=d"),
  SUNAB(
      "staggered adoption, 1M rows",
      "fixest",
      100_000,
      10,
      "att",
      0.001,
      "y ~ 1",
      "method=did treatment=d"),
  MATCHING(
      "matching on the propensity, 100k rows",
      "Matching",
      100_000,
      1,
      "att",
      0.2,
      "y ~ x1 + x2 + x3 + x4 + x5",
      "method=matching treatment=d estimand=att"),
  SPATIAL(
      "spatial lag, 100k units on a grid × 5",
      "",
      100_000,
      5,
      "x1",
      0,
      "y ~ x1 + x2 + x3 + x4 + x5",
      "spatial=lag neighbours=grid");

  private static final int GRID_WIDTH = 250;

  private final String title;
  private final String peer;
  private final int units;
  private final int periods;

  /**
   * The term that is compared, and by how many standard errors it may differ, as draws and priors
   * make it.
   */
  private final String term;

  private final double agreement;
  private final String formula;
  private final String options;

  Specialty(
      String title,
      String peer,
      int units,
      int periods,
      String term,
      double agreement,
      String formula,
      String options) {
    this.title = title;
    this.peer = peer;
    this.units = units;
    this.periods = periods;
    this.term = term;
    this.agreement = agreement;
    this.formula = formula;
    this.options = options;
  }

  Row compare(Path folder) throws IOException, InterruptedException {
    PlainColumns rows = rows();
    Model model = Model.of(formula);
    for (String option : options.split(" ", -1)) {
      model =
          model.option(
              option.substring(0, option.indexOf('=')), option.substring(option.indexOf('=') + 1));
    }
    Fitting ours =
        Fitting.of(
            model,
            () -> engine -> engine.submit(rows),
            new EngineSettings(
                Fitting.KEYS.with(Map.of("grid", grid())),
                BackendChoice.SIMD,
                Fitting.cores(),
                true,
                notice -> {}),
            5);
    if (peer.isEmpty()) {
      return new Row(
          title,
          ours.timing(),
          peer,
          null,
          "ρ = "
              + Numerals.of(
                  Math.round(100 * ours.estimate().coefficient("spatial_lag").estimate()) / 100.0));
    }
    Path file = folder.resolve(Names.of(this) + ".csv");
    Simulation.write(rows, file);
    Optional<Peer.Result> theirs =
        Peer.run(
            List.of(
                "Rscript",
                Peer.script("estimators.R", folder).toString(),
                peer,
                file.toString(),
                "2"));
    Estimate.Coefficient own = ours.estimate().coefficient(term);
    if (theirs.isPresent()
        && !(Math.abs(own.estimate() - theirs.get().slope()) <= agreement * own.stdError())) {
      throw new IllegalStateException(title + ": " + own + " disagrees with " + theirs.get());
    }
    double scale =
        1000 / ours.estimate().fit().getOrDefault(Estimate.FitStatistic.EFFECTIVE_DRAWS, 1000.0);
    return new Row(
        title,
        new Timing(ours.timing().seconds().stream().map(seconds -> seconds * scale).toList()),
        peer,
        theirs.map(Peer.Result::timing).orElse(null),
        ours.passes() + " passes");
  }

  private Neighbours grid() {
    return new Neighbours(
        IntStream.rangeClosed(1, this == SPATIAL ? units : 0)
            .boxed()
            .flatMap(
                unit ->
                    IntStream.of(-GRID_WIDTH, -1, 1, GRID_WIDTH)
                        .filter(step -> unit + step >= 1 && unit + step <= units)
                        .mapToObj(
                            step ->
                                new Neighbours.Link(
                                    String.valueOf(unit), String.valueOf(unit + step), 1)))
            .toList(),
        "grid");
  }

  private PlainColumns rows() {
    SplittableRandom random = new SplittableRandom(1);
    int count = units * periods;
    Map<String, double[]> columns = new LinkedHashMap<>();
    Function<String, double[]> column =
        name -> columns.computeIfAbsent(name, absent -> new double[count]);
    double[][] x = Simulation.slopes(5).stream().map(column).toArray(double[][]::new);
    double[] y = column.apply("y");
    double[] tastes = new double[x.length];
    for (int row = 0; row < count; row++) {
      int t = row % periods;
      double index = 0;
      for (int j = 0; j < x.length; j++) {
        tastes[j] = t > 0 ? tastes[j] : random.nextGaussian();
        x[j][row] = Simulation.rounded(random.nextGaussian());
        index +=
            (0.5 + (this == BAYES || (this == MIXED_LOGIT && j < 3) ? 0.7 * tastes[j] : 0))
                * x[j][row];
      }
      double error = random.nextGaussian();
      switch (this) {
        case MIXED_LOGIT, BAYES -> {
          column.apply("alt")[row] = t % 3;
          column.apply("set")[row] = Math.floorDiv(t, 3);
          y[row] = index - Math.log(random.nextExponential());
          double best = t % 3 == 2 ? Math.max(y[row], Math.max(y[row - 1], y[row - 2])) : 0;
          for (int other = row - 2; t % 3 == 2 && other <= row; other++) {
            y[other] = y[other] == best ? 1 : 0;
          }
        }
        case HECKMAN -> {
          column.apply("d")[row] =
              index - 0.5 * x[0][row] + 0.6 * error + 0.8 * random.nextGaussian() > 0 ? 1 : 0;
          y[row] = index - 0.5 * x[4][row] + error;
        }
        case FRONTIER -> y[row] = index + 0.5 * error - Math.abs(tastes[0]);
        case DID, SUNAB -> {
          int cohort = tastes[0] > 0.5 ? 0 : 3 + 2 * (row / periods % 4);
          column.apply("cohort")[row] = cohort;
          column.apply("d")[row] = cohort > 0 && t + 1 >= cohort ? 1 : 0;
          y[row] = tastes[0] + error + 0.1 * t * (1 + column.apply("d")[row]);
        }
        case MATCHING -> {
          column.apply("d")[row] = 0.5 * index + random.nextGaussian() > 0 ? 1 : 0;
          y[row] = index + error + column.apply("d")[row];
        }
        case SPATIAL -> y[row] = index + error + (row < periods ? 0 : 0.5 * y[row - periods]);
        case SUR -> {
          y[row] = x[0][row] + x[1][row] + error;
          column.apply("v")[row] = Simulation.rounded(x[2][row] + error + random.nextGaussian());
          column.apply("w")[row] = Simulation.rounded(x[4][row] - error + random.nextGaussian());
        }
      }
      y[row] = this == MIXED_LOGIT || this == BAYES ? y[row] : Simulation.rounded(y[row]);
    }
    columns.keySet().removeIf(name -> name.startsWith("x") && !formula.contains(name));
    return new PlainColumns(
        LongStream.range(0, count).map(row -> row / periods + 1).toArray(),
        LongStream.range(0, count).map(row -> row % periods + 1).toArray(),
        columns);
  }
}
