package org.panelstream.testing;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.panelstream.Change;
import org.panelstream.internal.catalog.ExamplePanel;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.ChangeWriter;
import org.panelstream.internal.data.PanelKeys;

/**
 * A seeded unbalanced panel with gaps, missing cells, a text factor and an outcome for each family.
 */
public final class RandomPanel {
  public static final PanelKeys KEYS = ExamplePanel.keys();

  private RandomPanel() {}

  public static List<Map<String, Object>> rows(long seed, int units, int periods) {
    Random random = new Random(seed);
    Random extra = new Random(~seed);
    List<Map<String, Object>> rows = new ArrayList<>();
    for (int unit = 0; unit < units; unit++) {
      double effect = random.nextGaussian();
      double slope = 0.5 + 0.6 * random.nextGaussian();
      int last = unit % 11 == 0 ? 1 : periods;
      for (int t = 1; t <= last; t++) {
        if (random.nextDouble() < 0.1) {
          continue;
        }
        double x = random.nextGaussian() + effect / 2;
        double z = random.nextGaussian();
        int sector = random.nextInt(3);
        double index = slope * x - 0.3 * z + 0.2 * sector + effect;
        Map<String, Object> row = new LinkedHashMap<>();
        row.put("id", unit % 3 == 0 ? "firm " + unit : unit);
        row.put("t", t);
        row.put("x", x);
        row.put("z", random.nextDouble() < 0.03 ? null : z);
        row.put("level", 1000 + z + random.nextGaussian());
        row.put("sector", List.of("farm", "mill", "shop").get(sector));
        row.put("region", unit % 7);
        row.put("w", 0.5 + random.nextDouble());
        row.put("y", index + random.nextGaussian() * (1 + Math.abs(x) / 2));
        row.put("b", index + random.nextGaussian() > 0 ? 1 : 0);
        row.put("n", Math.floor(-Math.exp(index / 2) * 2 * Math.log(random.nextDouble())));

        double latent = index + extra.nextGaussian();
        row.put("grade", latent < -0.7 ? 1 : latent < 0.3 ? 2 : latent < 1.4 ? 3 : 4);
        row.put("spell", Math.exp(latent / 3));
        row.put("ended", extra.nextDouble() < 0.8 ? 1 : 0);
        row.put(
            "choice",
            List.of("bus", "car", "foot")
                .get(latent > 1 ? 1 : extra.nextGaussian() + slope * 2 > 1 ? 2 : 0));
        rows.add(row);
      }
    }
    return rows;
  }

  /**
   * Returns changes in random order, among them wrong values, repeats and ghosts, that leave these
   * rows.
   */
  public static List<Change> disorder(List<Map<String, Object>> rows, long seed) {
    Random random = new Random(seed);
    List<List<Change>> histories = new ArrayList<>();
    for (Map<String, Object> row : rows) {
      List<Change> history = new ArrayList<>();
      double draw = random.nextDouble();
      if (draw < 0.1) {
        history.add(
            Change.upsert(
                with(
                    with(rows.get(random.nextInt(rows.size())), "id", row.get("id")),
                    "t",
                    row.get("t"))));
      } else if (draw < 0.15) {
        history.add(Change.upsert(with(row, "sector", "a passing level")));
        history.add(Change.delete(Map.of("id", row.get("id"), "t", row.get("t"))));
      } else if (draw < 0.15 + 3.0 / rows.size()) {
        history.add(Change.upsert(with(row, random.nextBoolean() ? "x" : "y", 1e15)));
      }
      history.add(Change.upsert(row));
      histories.add(history);
    }
    List<Change> ghost = new ArrayList<>();
    rows.subList(0, 5).forEach(row -> ghost.add(Change.upsert(with(row, "id", "ghost"))));
    ghost.add(Change.delete(Map.of("id", "ghost")));
    histories.add(ghost);
    List<Iterator<Change>> turns = new ArrayList<>();
    histories.forEach(
        history -> turns.addAll(Collections.nCopies(history.size(), history.iterator())));
    Collections.shuffle(turns, random);
    return turns.stream().map(Iterator::next).toList();
  }

  public static Map<String, Object> with(Map<String, Object> row, String column, Object value) {
    Map<String, Object> changed = new LinkedHashMap<>(row);
    changed.put(column, value);
    return changed;
  }

  public static List<Change> upserts(List<Map<String, Object>> rows) {
    return rows.stream().map(Change::upsert).toList();
  }

  public static ChangeBatch batch(List<Change> changes) {
    ChangeWriter writer = new ChangeWriter(KEYS, Map.of(), column -> true);
    changes.forEach(writer::write);
    return writer.drain();
  }
}
