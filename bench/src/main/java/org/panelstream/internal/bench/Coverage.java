package org.panelstream.internal.bench;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import org.panelstream.Estimate;
import org.panelstream.internal.catalog.ExamplePanel;
import org.panelstream.internal.catalog.ModelCatalog;
import org.panelstream.internal.data.PlainColumns;
import org.panelstream.internal.model.MethodDescriptor;

/**
 * Simulates how often the 95% interval of the slope holds the truth, for every method on its
 * descriptor's example.
 */
final class Coverage {
  private static final int PANELS = 1000;
  private static final int ROWS = 2000;

  /** A method that takes many families is shown with these, or else with its first. */
  private static final List<String> SHOWN = List.of("linear", "logit", "poisson");

  private Coverage() {}

  static void run() {
    System.out.printf(
        Locale.ROOT,
        "Over %d panels of %d rows.%n%n| method | family | bias | spread | mean standard error | coverage |%n|---|---|---|---|---|---|%n",
        PANELS,
        ROWS);
    Pattern wanted = Pattern.compile(System.getProperty("models", ""));
    for (MethodDescriptor method : ModelCatalog.METHODS) {
      List<ExamplePanel> all =
          ModelCatalog.FAMILIES.stream()
              .map(family -> new ExamplePanel(method, family))
              .filter(ExamplePanel::isDeclared)
              .toList();
      List<ExamplePanel> shown =
          all.stream().filter(example -> SHOWN.contains(example.family().name())).toList();
      (shown.isEmpty() ? all.subList(0, 1) : shown)
          .stream()
              .filter(
                  example ->
                      wanted.matcher(example.toString()).find()
                          && !fit(example, 1).coefficients().isEmpty())
              .forEach(Coverage::print);
    }
  }

  private static void print(ExamplePanel example) {
    long[] seeds = new SplittableRandom(1).longs(PANELS).toArray();
    Replications fits =
        new Replications(
            Arrays.stream(seeds)
                .parallel()
                .mapToObj(seed -> fit(example, seed))
                .filter(fit -> fit.status() == Estimate.Status.CONVERGED)
                .map(
                    fit ->
                        fit.coefficients().stream()
                            .filter(ExamplePanel::isKnown)
                            .findFirst()
                            .orElseThrow())
                .toList(),
            ExamplePanel.TRUTH,
            PANELS);
    System.out.printf(
        "| %s | %s | %s |%n", example.method().label(), example.family().name(), fits.cells());
  }

  private static Estimate fit(ExamplePanel example, long seed) {
    List<Map<String, Object>> rows = example.rows(ROWS, seed);
    Function<String, DoubleStream> column =
        name ->
            rows.stream()
                .mapToDouble(row -> ((Number) Objects.requireNonNull(row.get(name))).doubleValue());
    return Replications.fit(
            List.of(example.model()),
            new PlainColumns(
                column.apply("id").mapToLong(id -> (long) id).toArray(),
                column.apply("t").mapToLong(t -> (long) t).toArray(),
                rows.get(0).keySet().stream()
                    .filter(name -> !Fitting.KEYS.places(name))
                    .collect(Collectors.toMap(name -> name, name -> column.apply(name).toArray()))))
        .get(0);
  }
}
