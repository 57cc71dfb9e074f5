package org.panelstream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.panelstream.internal.backend.Backend;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.backend.Backends;
import org.panelstream.internal.catalog.ModelCatalog;
import org.panelstream.internal.parallel.Workers;
import org.panelstream.internal.runtime.Coordinator;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.internal.runtime.Shard;
import org.panelstream.internal.runtime.Shards;
import org.panelstream.internal.store.Catalog;
import org.panelstream.internal.store.RowStore;
import org.panelstream.internal.sum.Summary;
import org.panelstream.testing.Fits;
import org.panelstream.testing.ModelCases;
import org.panelstream.testing.RandomPanel;

/** What every model must satisfy, on seeded random panels. */
class ModelPropertiesTest {
  private static final String ALL = "org.panelstream.testing.ModelCases#all";
  private static final String LIKELIHOOD = "org.panelstream.testing.ModelCases#likelihood";

  private static double tolerance(Model model) {
    return ModelCases.linear().anyMatch(model::equals) ? 1e-8 : 1e-5;
  }

  /** Latent classes keep a stream's labels until its end. */
  private static Goal settled(Model model) {
    return ModelCatalog.specify(model, RandomPanel.KEYS).method().name().equals("latent-class")
        ? Goal.FINAL
        : Goal.SETTLED;
  }

  @ParameterizedTest
  @MethodSource(ALL)
  void anyOrderOfChangesEqualsAFreshFit(Model model) {
    for (int seed = 1; seed <= Integer.getInteger("seeds", 1); seed++) {
      List<Map<String, Object>> rows = RandomPanel.rows(seed, 90, 7);
      List<Change> changes = RandomPanel.disorder(rows, seed);
      Random random = new Random(seed);
      try (Engine engine = Fits.engine(model, BackendChoice.SIMD, 2)) {
        for (int from = 0, to; from < changes.size(); from = to) {
          to = Math.min(changes.size(), from + 1 + random.nextInt(random.nextBoolean() ? 10 : 200));
          engine.submit(RandomPanel.batch(changes.subList(from, to)));
          engine.refresh(Goal.CURRENT);
        }
        Fits.assertSame(
            engine.refresh(settled(model)).get(0), Fits.fit(model, rows), tolerance(model));
      }
    }
  }

  @ParameterizedTest
  @MethodSource(ALL)
  void aHugeValueThatIsCorrectedLeavesNoTrace(Model model) {
    List<Map<String, Object>> rows = RandomPanel.rows(3, 90, 7);
    try (Engine engine = Fits.engine(model, BackendChoice.SIMD, 2)) {
      engine.submit(RandomPanel.batch(RandomPanel.upserts(rows)));
      engine.refresh(Goal.SETTLED);
      for (double wrong : new double[] {1e15, 1e5, -1e200}) {
        for (String column : List.of("x", "y", "n")) {
          engine.submit(
              RandomPanel.batch(
                  List.of(Change.upsert(RandomPanel.with(rows.get(10), column, wrong)))));
          engine.refresh(Goal.CURRENT);
          engine.submit(RandomPanel.batch(List.of(Change.upsert(rows.get(10)))));
          Fits.assertSame(
              engine.refresh(settled(model)).get(0), Fits.fit(model, rows), tolerance(model));
        }
      }
    }
  }

  @ParameterizedTest
  @MethodSource(ALL)
  void anySplitIntoShardsEqualsOneShard(Model model) {
    List<Map<String, Object>> rows = RandomPanel.rows(4, 90, 7);
    try (Workers workers = new Workers(1)) {
      Backend backend = Backends.open(BackendChoice.SIMD, workers, notice -> {});
      // The last shard stays empty.
      List<Shard> shards =
          IntStream.range(0, 4)
              .mapToObj(i -> new Shard(new RowStore(RandomPanel.KEYS, workers, false), backend))
              .toList();
      Coordinator coordinator = new Coordinator(together(shards), RandomPanel.KEYS, backend.name());
      coordinator.addModel("m", model);
      Random random = new Random(4);
      Map<Object, Integer> homes = new HashMap<>();
      List<Change> changes = RandomPanel.disorder(rows, 4);
      for (int from = 0; from < changes.size(); from += 250) {
        changes.subList(from, Math.min(changes.size(), from + 250)).stream()
            .collect(
                Collectors.groupingBy(
                    change ->
                        homes.computeIfAbsent(change.fields().get("id"), id -> random.nextInt(3))))
            .forEach((home, some) -> shards.get(home).submit(RandomPanel.batch(some)));
        coordinator.refresh(Goal.CURRENT);
      }
      Fits.assertSame(
          coordinator.refresh(settled(model)).get(0), Fits.fit(model, rows), tolerance(model));
    }
  }

  private static Shards together(List<Shard> shards) {
    return kept -> {
      List<Shards.View> views = shards.stream().map(shard -> shard.advance(kept)).toList();
      return Fits.view(
          views.stream().map(Shards.View::catalog).reduce(Catalog::merge).orElseThrow(),
          request -> {
            Summary total = new Summary(request.query().width(), "simd");
            views.forEach(view -> total.add(1, view.sum(request)));
            return total;
          });
    };
  }

  @ParameterizedTest
  @MethodSource(ALL)
  void simdEqualsScalar(Model model) {
    List<Map<String, Object>> rows = RandomPanel.rows(5, 60, 23);
    Estimate simd = Fits.fit(model, rows, BackendChoice.SIMD, 2);
    Estimate scalar = Fits.fit(model, rows, BackendChoice.SCALAR, 2);

    assertThat(List.of(simd.backend(), scalar.backend())).containsExactly("simd", "scalar");
    Fits.assertSame(simd, scalar, 1e-9);
  }

  @ParameterizedTest
  @MethodSource(ALL)
  void theNumberOfThreadsChangesNoDigit(Model model) {
    List<Map<String, Object>> rows = RandomPanel.rows(6, 1200, 7);

    assertThat(Fits.fit(model, rows, BackendChoice.SIMD, 3))
        .isEqualTo(Fits.fit(model, rows, BackendChoice.SIMD, 1));
  }

  @ParameterizedTest
  @MethodSource(LIKELIHOOD)
  void anIncrementalEstimateIsWithinItsBound(Model model) {
    List<Map<String, Object>> rows = new ArrayList<>(RandomPanel.rows(7, 900, 7));
    Collections.shuffle(rows, new Random(7));
    // The late rows follow another law and are spread wider, as after a break.
    for (int i = rows.size() - 60; i < rows.size(); i++) {
      rows.set(i, RandomPanel.with(rows.get(i), "x", -2 * (Double) rows.get(i).get("x")));
    }
    int incremental = 0;
    try (Engine engine = Fits.engine(model.option("tolerance", "0.05"), BackendChoice.SIMD, 2);
        Engine exact = Fits.engine(model, BackendChoice.SIMD, 2)) {
      for (int from = 0, to = rows.size() - 120; to <= rows.size(); from = to, to += 6) {
        engine.submit(RandomPanel.batch(RandomPanel.upserts(rows.subList(from, to))));
        exact.submit(RandomPanel.batch(RandomPanel.upserts(rows.subList(from, to))));
        Estimate quick = engine.refresh(Goal.CURRENT).get(0);
        Estimate truth = exact.refresh(Goal.SETTLED).get(0);
        assertThat(truth.status()).isEqualTo(Estimate.Status.CONVERGED);
        if (quick.status() == Estimate.Status.INCREMENTAL) {
          incremental++;
          assertThat(quick.errorBound()).isLessThanOrEqualTo(0.05);
          Stream.concat(truth.coefficients().stream(), truth.ancillary().stream())
              .filter(wanted -> wanted.stdError() > 0)
              .forEach(
                  wanted ->
                      assertThat(quick.coefficient(wanted.term()).estimate())
                          .as(wanted.term())
                          .isCloseTo(
                              wanted.estimate(),
                              within((quick.errorBound() + 1e-9) * wanted.stdError())));
        }
      }
    }
    assertThat(incremental).isGreaterThanOrEqualTo(5);
  }

  @ParameterizedTest
  @MethodSource("org.panelstream.testing.ModelCases#oneWayLinear")
  void aOneWayRefreshIsExactWithNoPassOverTheData(Model model) {
    List<Map<String, Object>> rows = new ArrayList<>(RandomPanel.rows(8, 400, 7));
    Collections.shuffle(rows, new Random(8));
    try (Engine engine = Fits.engine(model, BackendChoice.SIMD, 2)) {
      engine.submit(RandomPanel.batch(RandomPanel.upserts(rows.subList(0, rows.size() - 200))));
      engine.refresh(Goal.CURRENT);
      long passes = engine.passes();
      engine.submit(
          RandomPanel.batch(RandomPanel.upserts(rows.subList(rows.size() - 200, rows.size()))));

      Fits.assertSame(engine.refresh(Goal.CURRENT).get(0), Fits.fit(model, rows), 1e-8);
      assertThat(engine.passes()).isEqualTo(passes);
    }
  }
}
