package org.panelstream.internal.gpu;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.panelstream.Change;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.internal.backend.Backend;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.backend.Backends;
import org.panelstream.internal.catalog.ExamplePanel;
import org.panelstream.internal.catalog.ModelCatalog;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.estimator.bias.SimulatedPanel;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.parallel.Workers;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.internal.runtime.Shard;
import org.panelstream.internal.store.RowStore;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.ScalarVectors;
import org.panelstream.testing.Examples;
import org.panelstream.testing.Fits;
import org.panelstream.testing.RandomPanel;

/** The production host code and kernel source on the stand-in, against the scalar reference. */
class CudaKernelsTest {
  @BeforeEach
  void reset() {
    StandIn.reset();
  }

  @AfterEach
  void nothingIsLeaked() {
    assertThat(StandIn.Dial.BYTES_IN_USE.get()).isZero();
  }

  /** Fits on the scalar back end, and has the device repeat the last query of each kind. */
  private static List<Query> compareKernels(Model model, List<Map<String, Object>> rows) {
    try (Workers workers = new Workers(2);
        Backend cuda = new CudaAccelerator().open(workers, ScalarVectors::new);
        Backend scalar = Backends.open(BackendChoice.SCALAR, workers, notice -> {})) {
      RowStore store = new RowStore(RandomPanel.KEYS, workers, false);
      Shard shard = new Shard(store, scalar);
      shard.submit(RandomPanel.batch(RandomPanel.upserts(rows)));
      Map<List<Object>, Query> last = new HashMap<>();
      Stream.of(Goal.FINAL, Goal.SETTLED)
          .flatMap(goal -> Fits.queries(shard, model, goal).stream())
          .filter(query -> Plan.of(query) != null)
          .forEach(
              query ->
                  last.put(
                      List.of(
                          query.getClass(),
                          Plan.of(query).recipes().get(0).kernel(),
                          query.design().view(),
                          query.design().resample() == 0),
                      query));
      for (Query query : last.values()) {
        Summary expected =
            scalar.sum(query, "reference", store.schema(), List.of(store.all())).get(0);
        List<double[]> seen = new ArrayList<>();
        for (int order = 0; order < 3; order++) {
          StandIn.Dial.THREAD_ORDER.set(order);
          Summary actual =
              cuda.sum(query, "order " + order, store.schema(), List.of(store.all())).get(0);
          assertClose(query, actual, expected);
          seen.add(actual.totals());
        }
        assertThat(seen).allSatisfy(totals -> assertThat(totals).isEqualTo(seen.get(0)));
      }
      assertThat(last)
          .hasSizeGreaterThanOrEqualTo(
              ModelCatalog.specify(model, RandomPanel.KEYS).method().refresh()
                      == MethodDescriptor.Cost.ANCHORED
                  ? 2
                  : 1);
      return List.copyOf(last.values());
    }
  }

  private static void assertClose(Query query, Summary actual, Summary expected) {
    assertThat(actual.sample()).isEqualTo(expected.sample());
    assertThat(actual.groups().keySet()).isEqualTo(expected.groups().keySet());

    assertClose(query, actual.totals(), expected.totals());
    expected
        .groups()
        .forEach((length, block) -> assertClose(query, actual.groups().get(length), block));
  }

  /** The columns are of order 1, so an entry near zero is a sum of such terms. */
  private static void assertClose(Query query, double[] actual, double[] expected) {
    for (int i = 0; i < expected.length; i++) {
      assertThat(actual[i])
          .as("entry %d of %s", i, query.getClass())
          .isCloseTo(expected[i], within(1e-10 * (1 + Math.abs(expected[i]))));
    }
  }

  /** Each family under the methods whose passes the device takes. */
  static Stream<ExamplePanel> declared() {
    return Examples.declared()
        .filter(
            example ->
                example.method().refresh() == MethodDescriptor.Cost.ANCHORED
                    && example
                        .method()
                        .label()
                        .matches("pooled|fe|re|random-parameters|conditional|latent-class"))
        .filter(example -> example.family().support() != Support.CHOICE)
        .filter(
            example ->
                !example.method().label().equals("fe")
                    || ModelCatalog.specify(example.model(), RandomPanel.KEYS)
                            .density()
                            .unitEffects()
                        == 1)
        .filter(
            example ->
                example.method().options().stream()
                        .noneMatch(use -> use.option().name().equals("correlated"))
                    || ModelCatalog.specify(example.model(), RandomPanel.KEYS).density().isPlain()
                        && !example.family().support().isCategorical());
  }

  @ParameterizedTest
  @MethodSource("declared")
  void everyFamilyEqualsTheScalarOne(ExamplePanel example) {
    compareKernels(example.model(), example.rows(120, 1));
  }

  @ParameterizedTest
  @MethodSource("org.panelstream.testing.ModelCases#linearOnDevice")
  @MethodSource("org.panelstream.testing.ModelCases#likelihoodOnDevice")
  void everyKernelEqualsTheScalarOneInAnyOrderOfThreads(Model model) {
    compareKernels(model, RandomPanel.rows(1, 45, 7));
  }

  @ParameterizedTest
  @CsvSource({
    "y ~ x + z, method=re",
    "b ~ x + z, family=logit method=conditional",
    "b ~ x + z, family=probit vcov=hetero",
    "n ~ x + z, family=poisson method=re nodes=40",
    "grade ~ x + z, family=ordered-logit vcov=hetero",
    "y ~ x + z, family=tobit method=re nodes=5",
    "b ~ x + z, family=logit method=random-parameters random=x draws=130"
  })
  void unitsOfOneRowAndOfFiveThousandWorkTogether(String formula, String options) {
    List<Map<String, Object>> rows = new ArrayList<>(RandomPanel.rows(2, 24, 5));
    RandomPanel.rows(3, 2, 5600).stream()
        .filter(row -> row.get("id").equals(1))
        .forEach(row -> rows.add(RandomPanel.with(row, "id", "long")));

    assertThat(rows.size()).isGreaterThan(5050);
    compareKernels(Fits.model(formula, options), rows);
  }

  @ParameterizedTest
  @CsvSource({
    "y ~ lag(x) + sector, method=re",
    "b ~ x + sector, family=logit",
    "spell ~ x, family=weibull event=ended",
    "n ~ x, family=poisson method=re nodes=5"
  })
  void aStreamOnTheDeviceEqualsAFreshFit(String formula, String options) throws Exception {
    Model model = Fits.model(formula, options);
    List<Map<String, Object>> rows = RandomPanel.rows(4, 40, 6);
    List<Change> changes = RandomPanel.disorder(rows, 4);
    try (Engine engine = Fits.engine(model, BackendChoice.CUDA, 2)) {
      for (int from = 0; from < changes.size(); from += 70) {
        engine.submit(
            RandomPanel.batch(changes.subList(from, Math.min(changes.size(), from + 70))));
        // Each refresh runs on a new thread, which has no context until it is given one.
        Thread thread = new Thread(() -> engine.refresh(Goal.CURRENT));
        thread.start();
        thread.join();
      }
      Estimate estimate = engine.refresh(Goal.SETTLED).get(0);

      assertThat(estimate.backend()).isEqualTo("cuda");
      assertThat(engine.fallbacks()).isZero();
      Fits.assertSame(estimate, Fits.fit(model, rows), 1e-5);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "b ~ x + z, family=logit method=conditional, conditional",
    "b ~ x + z, family=logit method=latent-class classes=2, mixture",
    "y ~ x + offset(z), method=latent-class classes=3 weights=w, mixture_tape",
    "b ~ lag(b) + x, family=probit bias-correction=analytical, leading_bias",
    "y ~ x + z, family=tobit left=-1 bias-correction=analytical, leading_bias",
    "grade ~ x + z, family=ordered-logit bias-correction=analytical, leading_bias"
  })
  void eachFurtherKernelEqualsTheScalarOne(String formula, String options, String kernel) {
    assertThat(compareKernels(Fits.model(formula, options), RandomPanel.rows(1, 45, 12)))
        .anyMatch(query -> Plan.of(query).recipes().get(0).kernel().equals(kernel));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
      y ~ x;          selection=b~x+z method=pooled;                          block_hessian_tape
      b ~ x;          family=probit equation=I(n>1)~z method=pooled;          block_hessian_tape
      b ~ z | y ~ x;  family=probit method=pooled vcov=hetero;                block_hessian_tape
      b ~ x + z;      family=logit scale=w method=re nodes=5;                 quadrature_tape
      I(y-9*abs(mean(z))) ~ x; family=frontier method=re decay=true;          joint
      y ~ lag(y) + x; method=bhargava-sargan;                                 joint
      """)
  void eachFurtherEquationEqualsTheScalarOne(String formula, String options, String kernel) {
    eachFurtherKernelEqualsTheScalarOne(formula, options, kernel);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
      method=pooled nests=nest;                                       joint
      method=random-parameters random=x,z correlated=true draws=40;   mixed_logit
      """)
  void choicesEqualTheScalarOnes(String options, String kernel) {
    List<Map<String, Object>> rows =
        ExamplePanel.pairs()
            .filter(pair -> pair.isDeclared() && pair.family().support() == Support.CHOICE)
            .findFirst()
            .orElseThrow()
            .rows(360, 1)
            .stream()
            .map(row -> RandomPanel.with(row, "nest", (Integer) row.get("alt") / 2))
            .toList();
    assertThat(
            compareKernels(
                Fits.model("y ~ x + z", "family=choice alternatives=alt occasion=set " + options),
                rows))
        .anyMatch(query -> Plan.of(query).recipes().get(0).kernel().equals(kernel));
  }

  @Test
  void resamplesSubpanelsAndDrawnPanelsEqualTheScalarOnes() {
    List<Map<String, Object>> rows = RandomPanel.rows(1, 45, 12);
    assertThat(compareKernels(Fits.model("b ~ lag(x) + z", "family=logit vcov=bootstrap:3"), rows))
        .anyMatch(query -> query instanceof Likelihood && query.design().resample() != 0);
    assertThat(
            compareKernels(Fits.model("b ~ x + z", "family=logit bias-correction=jackknife"), rows))
        .anyMatch(
            query -> query instanceof Likelihood && query.design().view().subpanel().parts() == 2);
    assertThat(
            compareKernels(
                Fits.model("b ~ lag(b) + x", "family=probit bias-correction=bootstrap draws=3"),
                rows))
        .anyMatch(SimulatedPanel.class::isInstance);
  }

  @ParameterizedTest
  @CsvSource({
    "CUBLAS_VERSION, 120604, true",
    "CUBLAS_VERSION, 130000, false",
    "BLAS_REFUSES, 1, false"
  })
  void tallTablesAreMultipliedWithOrWithoutCublas(StandIn.Dial dial, long value, boolean used) {
    dial.set(value);
    compareKernels(Fits.model("b ~ x + z + sector", "family=logit"), RandomPanel.rows(6, 150, 70));
    assertThat(StandIn.Dial.BLAS_PRODUCTS.get() > 0).isEqualTo(used);
  }

  @Test
  void aTeamKeepsFourFifthsOfItsLanesBusy() {
    Recipe recipe = new CoMomentsRecipe(null);
    for (int length = 1; length < 2000; length++) {
      int team = recipe.team(length);
      assertThat(length / (Math.ceil((double) length / team) * team)).isGreaterThanOrEqualTo(0.8);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "y ~ x, method=fe, cuda",
    "y ~ x, method=mean-group, simd",
    "y ~ x, method=swamy, simd",
    "y ~ x, method=fgls errors=unrestricted, simd",
    "y ~ x | t, method=re, simd",
    "y ~ x, method=re errors=ar1, simd",
    "b ~ x, family=logit method=gee, simd"
  })
  void anEstimateNamesWhatComputedIt(String formula, String options, String backend) {
    try (Engine engine = Fits.engine(Fits.model(formula, options), BackendChoice.CUDA, 2)) {
      engine.submit(RandomPanel.batch(RandomPanel.upserts(RandomPanel.rows(1, 45, 7))));
      Estimate estimate = engine.refresh(Goal.FINAL).get(0);
      assertThat(estimate.coefficients()).isNotEmpty();
      assertThat(estimate.backend()).isEqualTo(backend);
    }
  }

  @Test
  void separatedRowsAreFoundAndLeftOutAsOnTheCpu() {
    Model model = Fits.model("n ~ x + I((n == 0) * (z > 0))", "family=poisson");
    List<Map<String, Object>> rows = RandomPanel.rows(1, 45, 12);
    try (Engine engine = Fits.engine(model, BackendChoice.CUDA, 2)) {
      engine.submit(RandomPanel.batch(RandomPanel.upserts(rows)));
      Estimate estimate = engine.refresh(Goal.FINAL).get(0);

      assertThat(estimate.backend()).isEqualTo("cuda");
      assertThat(estimate.warnings())
          .anyMatch(warning -> warning.contains("separat") || warning.contains("perfectly"));
      Fits.assertSame(estimate, Fits.fit(model, rows), 1e-7);
    }
  }

  @Test
  void rowsStayResidentAndOnlyTouchedUnitsAreCopied() {
    List<Map<String, Object>> rows = RandomPanel.rows(5, 300, 20);
    try (Engine engine =
        Fits.engine(Fits.model("b ~ x + z", "family=logit"), BackendChoice.CUDA, 2)) {
      engine.submit(RandomPanel.batch(RandomPanel.upserts(rows)));
      engine.refresh(Goal.CURRENT);
      long data = 3 * 8L * rows.size();
      assertThat(StandIn.Dial.BYTES_UPLOADED.get()).isBetween(data, data * 5 / 4);

      StandIn.Dial.BYTES_UPLOADED.set(0);
      engine.submit(
          RandomPanel.batch(List.of(Change.upsert(RandomPanel.with(rows.get(30), "t", 21)))));
      assertThat(engine.refresh(Goal.CURRENT).get(0).status())
          .isEqualTo(Estimate.Status.INCREMENTAL);
      assertThat(StandIn.Dial.BYTES_UPLOADED.get()).isBetween(1L, 2000L);
    }
  }
}
