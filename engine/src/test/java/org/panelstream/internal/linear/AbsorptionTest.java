package org.panelstream.internal.linear;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.testing.Fits;
import org.panelstream.testing.RandomPanel;

class AbsorptionTest {
  /** More levels than are eliminated exactly, so conjugate gradients run. */
  @ParameterizedTest
  @ValueSource(strings = {"", "weights=w vcov=iid", "method=pooled vcov=hetero"})
  void absorbingALargeFactorEqualsItsDummies(String options) {
    List<Map<String, Object>> rows = RandomPanel.rows(1, 8, 330);
    Estimate absorbed = Fits.fit(Fits.model("y ~ x + level | t", options), rows);
    Estimate dummies = Fits.fit(Fits.model("y ~ x + level + factor(t)", options), rows);

    for (String term : List.of("x", "level")) {
      assertThat(absorbed.coefficient(term).estimate())
          .isCloseTo(dummies.coefficient(term).estimate(), within(1e-10));
      assertThat(absorbed.coefficient(term).stdError())
          .isCloseTo(dummies.coefficient(term).stdError(), within(1e-10));
    }
  }

  @Test
  void absorbingTheUnitIsFixedEffects() {
    List<Map<String, Object>> rows = RandomPanel.rows(2, 50, 6);

    Fits.assertSame(
        Fits.fit(Fits.model("y ~ x + z | id", "method=pooled"), rows),
        Fits.fit(Model.of("y ~ x + z | id"), rows),
        1e-9);
  }
}
