package org.panelstream.internal.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.panelstream.Change;
import org.panelstream.Estimate;
import org.panelstream.Family;
import org.panelstream.Method;
import org.panelstream.Model;
import org.panelstream.PanelException;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.Goal;
import org.panelstream.internal.text.Names;
import org.panelstream.testing.Examples;
import org.panelstream.testing.Fits;
import org.panelstream.testing.RandomPanel;

/** What every method and family inherits from its descriptor. */
class DescriptorsTest {
  static Stream<ExamplePanel> declared() {
    return Examples.declared();
  }

  /** The stream has all the covariances in one engine, and refreshes them on the way. */
  @ParameterizedTest
  @MethodSource("declared")
  void everyCovarianceRecoversTheTruthInAStreamAndOnEveryBackEnd(ExamplePanel example) {
    List<Map<String, Object>> rows = example.rows(800, 1);
    List<Change> changes = RandomPanel.disorder(rows, 1);
    List<Vcov> covariances = example.method().covariances();
    assertThat(ModelCatalog.specify(example.model(), RandomPanel.KEYS).method())
        .isSameAs(example.method());
    try (Engine stream = Fits.engine(example.model(), BackendChoice.SIMD, 1)) {
      covariances.stream()
          .skip(1)
          .forEach(vcov -> stream.addModel(vcov.name(), Examples.model(example, vcov)));
      stream.submit(RandomPanel.batch(changes));
      stream.submit(
          RandomPanel.batch(
              rows.subList(0, 9).stream()
                  .map(row -> Change.upsert(RandomPanel.with(row, "x", 1.0)))
                  .toList()));
      stream.refresh(Goal.CURRENT);
      stream.submit(RandomPanel.batch(RandomPanel.upserts(rows.subList(0, 9))));
      List<Estimate> streamed = stream.refresh(Goal.FINAL);
      for (int v = 0; v < covariances.size(); v++) {
        Estimate fresh =
            Fits.fit(
                Examples.model(example, covariances.get(v)),
                rows,
                v == 0 ? BackendChoice.SCALAR : BackendChoice.SIMD,
                1);
        Fits.assertSame(streamed.get(v), fresh, 1e-4);
        List<Estimate.Coefficient> known =
            fresh.coefficients().stream().filter(ExamplePanel::isKnown).toList();
        assertThat(known.isEmpty()).isEqualTo(example.method().name().equals("dea"));

        for (Estimate.Coefficient one : known) {
          double error = streamed.get(0).coefficient(one.term()).stdError();
          if (Double.isNaN(error)) {
            assertThat(ExamplePanel.TRUTH).isBetween(one.confLow(), one.confHigh());
            continue;
          }
          assertThat(error).as(one.term()).isLessThan(0.3);
          assertThat(one.estimate())
              .as(one.term())
              .isCloseTo(ExamplePanel.TRUTH, within(4 * error));
          assertThat(one.stdError() / error)
              .as(fresh.vcov())
              .isBetween(0.1, covariances.get(v) == Vcov.JACKKNIFE ? 10 : 5.0);
        }
      }
    }
  }

  private static void assertRefused(Model model, String naming) {
    assertThatThrownBy(() -> ModelCatalog.specify(model, RandomPanel.KEYS))
        .as(model.toString())
        .isInstanceOf(PanelException.class)
        .hasMessageContaining(naming);
  }

  @Test
  void aFamilyThatNoVariantOfAMethodDeclaresIsRefused() {
    List<ExamplePanel> undeclared =
        ExamplePanel.pairs()
            .filter(
                pair ->
                    ModelCatalog.METHODS.stream()
                        .noneMatch(
                            other ->
                                other.name().equals(pair.method().name())
                                    && ModelCatalog.takes(other, pair.family())))
            .toList();
    assertThat(undeclared)
        .isNotEmpty()
        .allSatisfy(
            pair ->
                assertRefused(
                    Fits.model(
                        "y ~ x",
                        "method="
                            + pair.method().name()
                            + " family="
                            + pair.family().name()
                            + pair.family().example().options().stream()
                                .map(option -> " " + option)
                                .collect(Collectors.joining())),
                    "family " + pair.family().name() + " takes the methods"));
  }

  @ParameterizedTest
  @MethodSource("declared")
  void whateverElseIsNotDeclaredIsRefused(ExamplePanel example) {
    MethodDescriptor method = example.method();
    EnumSet.complementOf(EnumSet.copyOf(method.covariances()))
        .forEach(vcov -> assertRefused(Examples.model(example, vcov), "does not take vcov"));
    ModelCatalog.testNames().stream()
        .filter(name -> method.tests().stream().noneMatch(test -> test.name().equals(name)))
        .forEach(
            name ->
                assertRefused(example.model().option("test", name), "does not take the " + name));
    // An option of another variant of the method would choose that one.
    Set<String> taken =
        Stream.concat(
                ModelCatalog.optionsOf(example.family()).stream(),
                ModelCatalog.METHODS.stream()
                    .filter(other -> other.name().equals(method.name()))
                    .flatMap(other -> other.options().stream())
                    .map(MethodDescriptor.Use::option))
            .map(Option::name)
            .collect(Collectors.toSet());
    ModelCatalog.OPTIONS.keySet().stream()
        .filter(name -> !taken.contains(name))
        .forEach(name -> assertRefused(example.model().option(name, "2"), name));
  }

  @Test
  void optionsOfOneNameHaveOneForm() {
    ModelCatalog.OPTIONS.forEach(
        (name, declared) ->
            assertThat(declared)
                .extracting(Option::form)
                .as(name)
                .containsOnly(ModelCatalog.option(name).form()));
  }

  @Test
  void theReleasedConstantsNameDescriptors() {
    assertThat(ModelCatalog.familyNames())
        .containsAll(
            Names.all(Family.class).stream().filter(name -> !name.equals("other")).toList());
    assertThat(ModelCatalog.methodNames())
        .containsAll(
            Names.all(Method.class).stream().filter(name -> !name.equals("other")).toList());
  }

  @Test
  void anEstimateSaysWhatShapedIt() {
    List<Map<String, Object>> rows = RandomPanel.rows(1, 60, 8);
    Estimate.Description corrected =
        Fits.fit(Fits.model("b ~ x", "family=probit bias-correction=analytical"), rows)
            .description();
    assertThat(corrected.options())
        .containsEntry("bias-correction", List.of("analytical"))
        .containsEntry("bandwidth", List.of("0"))
        .doesNotContainKey("nodes");
    assertThat(corrected.degreesOfFreedom()).isInfinite();
    assertThat(Fits.fit(Fits.model("y ~ x", "method=gee"), rows).description().options())
        .containsEntry("correlation", List.of("exchangeable"));
    Estimate within = Fits.fit(Model.of("y ~ x"), rows);
    assertThat(within.description().degreesOfFreedom()).isEqualTo((double) within.units() - 1);
  }
}
