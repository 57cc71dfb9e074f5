package org.panelstream.internal.estimator.classes;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.calculus.Tape;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.model.Predictor;
import org.panelstream.internal.store.Rows;
import org.panelstream.internal.vector.Vectors;

/** Each unit's likeliest class and its posteriors, and each row's mean averaged over those. */
record Memberships(Layout layout, Numbers theta) implements Predictor {
  @Override
  public Design design() {
    return layout.index().design();
  }

  @Override
  public boolean hasUnitEffects() {
    return true;
  }

  @Override
  public List<String> effectNames() {
    return Stream.concat(
            Stream.of("class"), IntStream.range(0, layout.classes()).mapToObj(Labels::name))
        .toList();
  }

  @Override
  public Rows rows(Vectors vectors) {
    MixtureKernel kernel = new MixtureKernel(layout, vectors);
    Density family = design().density();
    Tape mean = family.tape(family.means(family.row()));
    double[] unused = new double[layout.width()];
    int width = 1 + layout.classes();
    return (tile, fitted, effects) -> {
      kernel.load(tile);
      kernel.add(tile, theta, unused, 0);
      Arrays.fill(fitted, layout.index().shift());
      for (int c = 0; c < layout.classes(); c++) {
        double[] means = kernel.means(mean, tile, theta, c);
        for (int u = 0; u < tile.units(); u++) {
          double posterior = kernel.posteriors()[c][u];
          if (c == 0 || posterior > effects[u * width + (int) effects[u * width]]) {
            effects[u * width] = c + 1;
          }
          effects[u * width + 1 + c] = posterior;
          for (int row = tile.starts()[u]; row < tile.starts()[u + 1]; row++) {
            fitted[row] += posterior * means[row];
          }
        }
      }
    };
  }
}
