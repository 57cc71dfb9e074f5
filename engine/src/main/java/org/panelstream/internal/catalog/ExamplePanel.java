package org.panelstream.internal.catalog;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.internal.data.Neighbours;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;

/**
 * A method's example with a family's outcome, as their descriptors give them. Its keys are {@code
 * id} and {@code t}, and {@code region} and {@code zone} are clusters of units.
 */
public record ExamplePanel(MethodDescriptor method, FamilyDescriptor family) {
  public static final double TRUTH = 0.5;

  /** Returns every pair, whether or not the method takes the family. */
  public static Stream<ExamplePanel> pairs() {
    return ModelCatalog.METHODS.stream()
        .flatMap(
            method ->
                ModelCatalog.FAMILIES.stream().map(family -> new ExamplePanel(method, family)));
  }

  public boolean isDeclared() {
    return ModelCatalog.takes(method, family);
  }

  /** Tells whether a term's coefficient is {@link #TRUTH}. */
  public static boolean isKnown(Estimate.Coefficient coefficient) {
    return coefficient.term().matches("((class\\d|1|y)/)?(x|lag\\(y,1\\))|ate|att");
  }

  public Model model() {
    Model model =
        Model.of(method.example().formula())
            .option(CommonOptions.METHOD.name(), method.name())
            .option(CommonOptions.FAMILY.name(), family.name());
    for (String option :
        Stream.concat(method.example().options().stream(), family.example().options().stream())
            .toList()) {
      model =
          model.option(
              option.substring(0, option.indexOf('=')), option.substring(option.indexOf('=') + 1));
    }
    return model;
  }

  /** Simulates so many rows. A method that gathers a covariance between units gets few of them. */
  public List<Map<String, Object>> rows(int count, long seed) {
    Random random = new Random(seed);
    int periods =
        method.refresh() == MethodDescriptor.Cost.GATHER && method.example().simulator() == null
            ? count / 4
            : method.example().periods();
    double feedback = method.example().formula().contains("lag(y") ? TRUTH : 0;
    List<Map<String, Object>> rows = new ArrayList<>();
    for (int unit = 0; unit < count / periods; unit++) {
      double effect = method.example().effect().applyAsDouble(random.nextGaussian());
      MethodDescriptor.Simulator own = method.example().simulator();
      if (own != null) {
        int t = 0;
        for (Map<String, Object> values :
            own.rows(
                effect,
                periods,
                index -> family.example().outcome().applyAsDouble(index, random),
                random)) {
          Map<String, Object> row =
              new TreeMap<>(Map.of("id", unit, "t", t++, "region", unit % 20, "zone", unit % 7));
          row.putAll(values);
          rows.add(row);
        }
        continue;
      }
      double level = 0.5 * random.nextGaussian();
      double y = 0;
      for (int t = feedback == 0 ? 0 : -10; t < periods; t++) {
        double x = level + random.nextGaussian();
        y = family.example().outcome().applyAsDouble(TRUTH * x + feedback * y + effect, random);
        if (t >= 0) {
          rows.add(
              new TreeMap<>(
                  Map.of(
                      "id",
                      unit,
                      "t",
                      t,
                      "region",
                      unit % 20,
                      "zone",
                      unit % 7,
                      "x",
                      x,
                      "z",
                      random.nextGaussian(),
                      "y",
                      y)));
        }
      }
    }
    return rows;
  }

  @Override
  public String toString() {
    return method.label() + ", " + family.name();
  }

  /**
   * Returns the keys, with the table that examples name, in which each even unit and the next are
   * neighbours.
   */
  public static PanelKeys keys() {
    return new PanelKeys("id", "t")
        .with(
            Map.of(
                "pairs",
                new Neighbours(
                    IntStream.range(0, 2000)
                        .mapToObj(
                            unit ->
                                new Neighbours.Link(
                                    String.valueOf(unit), String.valueOf(unit ^ 1), 1))
                        .toList(),
                    "pairs")));
  }
}
