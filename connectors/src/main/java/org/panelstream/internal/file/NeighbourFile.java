package org.panelstream.internal.file;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.panelstream.PanelException;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.Neighbours;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.UnitKey;
import org.panelstream.internal.text.Numerals;

/** Reads a table {@code from,to[,weight]} of unit labels, in any format that a panel may have. */
public final class NeighbourFile {
  private NeighbourFile() {}

  public static Neighbours read(Path file) {
    List<Neighbours.Link> links = new ArrayList<>();
    ChangeFile.read(
        Input.open(file),
        ReadOptions.allColumns(new PanelKeys("from", null), Map.of("to", ColumnType.TEXT)),
        batch -> {
          int to = column(batch, "to");
          int weight = column(batch, "weight");
          if (to < 0
              || (weight >= 0 && batch.type(weight) == ColumnType.TEXT)
              || batch.columnCount() > (weight < 0 ? 1 : Integer.MAX_VALUE)) {
            throw PanelException.data(
                file
                    + " must have the columns from and to, and beside any other a column of numbers called weight");
          }
          for (int row = 0; row < batch.size(); row++) {
            if (Double.isNaN(batch.values(to)[row])) {
              throw PanelException.data(
                  file + ": a link from " + batch.unitLabel(row) + " leads to no unit");
            }
            double cell = batch.values(to)[row];
            links.add(
                new Neighbours.Link(
                    label(batch.unitLabel(row)),
                    label(batch.type(to) == ColumnType.TEXT ? batch.text(cell) : Numerals.of(cell)),
                    weight < 0 ? 1 : batch.values(weight)[row]));
          }
        });
    return new Neighbours(links, file.toString());
  }

  private static int column(ChangeBatch batch, String name) {
    return IntStream.range(0, batch.columnCount())
        .filter(column -> batch.name(column).equalsIgnoreCase(name))
        .findFirst()
        .orElse(-1);
  }

  /** A whole number names the same unit however it is spelt. */
  private static String label(String text) {
    long number = UnitKey.parseInteger(text.replaceFirst("\\.0+$", ""));
    return number == UnitKey.NOT_AN_INTEGER ? text : String.valueOf(number);
  }
}
