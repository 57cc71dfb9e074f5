package org.panelstream.internal.estimator.between;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.panelstream.testing.Simulated.assertCalibrated;
import static org.panelstream.testing.Simulated.panel;
import static org.panelstream.testing.Simulated.row;

import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.panelstream.Model;
import org.panelstream.internal.catalog.ModelCatalog;
import org.panelstream.internal.data.Neighbours;
import org.panelstream.testing.Fits;
import org.panelstream.testing.RandomPanel;

class NeighboursTest {
  /** Units come in pairs of neighbours, for which (I − ρW)⁻¹ has a closed form. */
  private static List<Map<String, Object>> pairs(int seed, boolean inErrors) {
    List<Map<String, Object>> rows =
        panel(
            seed,
            200,
            4,
            random -> {
              double effect = 0.8 * random.nextGaussian();
              return t -> row("x", random.nextGaussian(), "u", effect + random.nextGaussian());
            });
    ToDoubleBiFunction<Integer, String> value = (at, name) -> (double) rows.get(at).get(name);
    IntToDoubleFunction source =
        at ->
            value.applyAsDouble(at, "u")
                + (inErrors
                    ? 0
                    : value.applyAsDouble(at, "x") + 0.5 * value.applyAsDouble(at ^ 4, "x"));
    IntStream.range(0, rows.size())
        .forEach(
            at ->
                rows.get(at)
                    .put(
                        "y",
                        (source.applyAsDouble(at) + 0.4 * source.applyAsDouble(at ^ 4)) / 0.84
                            + (inErrors ? value.applyAsDouble(at, "x") : 0)));
    return rows;
  }

  @Test
  void aSpatialLagWithRandomEffectsAndNeighboursMeansIsCalibrated() {
    assertCalibrated(
        60,
        seed ->
            Fits.fit(
                Fits.model(
                    "y ~ x + near(x)", "method=re spatial=lag neighbours=pairs effects=true"),
                pairs(seed, false)),
        Map.of(
            "x",
            1.0,
            "near(x)",
            0.5,
            "spatial_lag",
            0.4,
            "sigma_error",
            1.0,
            "direct(x)",
            1.2 / 0.84,
            "indirect(x)",
            0.9 / 0.84,
            "total(x)",
            2.5));
  }

  @Test
  void soIsASpatialError() {
    assertCalibrated(
        60,
        seed ->
            Fits.fit(
                Fits.model("y ~ x", "method=re spatial=error neighbours=pairs"), pairs(seed, true)),
        Map.of("x", 1.0, "spatial_error", 0.4));
  }

  @Test
  void aUnitThatDoesNotFitIsNamed() {
    List<Map<String, Object>> rows = pairs(1, true);
    Model near = Fits.model("y ~ near(x)", "neighbours=pairs");
    Model lag = Fits.model("y ~ x", "spatial=lag neighbours=pairs");
    for (Model model : List.of(near, lag)) {
      assertThat(Fits.fit(model, rows.subList(4, rows.size())).reason())
          .startsWith("id 1 has the neighbour 0,");
    }
    assertThat(Fits.fit(near, rows.subList(1, rows.size())).warnings())
        .anyMatch(warning -> warning.endsWith("id 1, whose neighbour is 0"));
    assertThat(Fits.fit(lag, rows.subList(1, rows.size())).reason())
        .contains("id 0 lacks a complete row");
  }

  @Test
  void onlyADeclaredTableCanBeNamed() {
    assertThatThrownBy(
            () ->
                ModelCatalog.specify(
                    Fits.model("y ~ near(x)", "neighbours=links.csv"), RandomPanel.KEYS))
        .hasMessageContaining("the configuration declares");
    assertThatThrownBy(() -> new Neighbours(List.of(new Neighbours.Link("a", "a", 1)), "links"))
        .hasMessageContaining("its own neighbour");
  }
}
