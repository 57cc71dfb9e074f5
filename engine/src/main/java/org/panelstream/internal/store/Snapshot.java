package org.panelstream.internal.store;

import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.UnitKey;

/**
 * A store's rows at one moment, which another thread can read while the store goes on changing.
 * Pages are immutable, so taking one copies only which slots are alive, and the dictionaries.
 */
public final class Snapshot {
  private final Catalog catalog;
  private final List<Map.Entry<String, ColumnType>> columns;
  private final List<String> texts;
  private final List<String> unitLabels;
  private final List<Page> pages;
  private final List<boolean[]> dead;

  Snapshot(Catalog catalog, Schema schema, Collection<Page> pages) {
    this.catalog = catalog;
    columns =
        catalog.columns().entrySet().stream()
            .skip(catalog.columns().size() - schema.width())
            .toList();
    texts = schema.texts().all();
    unitLabels = schema.unitLabels();
    this.pages = List.copyOf(pages);
    dead = this.pages.stream().map(Page::deadSlots).toList();
  }

  public Catalog catalog() {
    return catalog;
  }

  /** Returns the number of parts in which the rows are given. */
  public int parts() {
    return pages.size();
  }

  /** Returns some whole units as upserts. */
  public ChangeBatch part(int index) {
    Page page = pages.get(index);
    int[] slots = IntStream.range(0, page.slots()).filter(slot -> !dead.get(index)[slot]).toArray();
    ChangeBatch batch = new ChangeBatch(Arrays.stream(slots).map(page::length).sum());
    batch.setTimeKind(catalog.timeKind());
    columns.forEach(column -> batch.addColumn(column.getKey(), column.getValue()));
    for (int slot : slots) {
      long key = page.key(slot);
      long unit = UnitKey.isText(key) ? batch.unitKey(unitLabels.get(UnitKey.textIndex(key))) : key;
      int first = batch.size();
      for (int row = page.start(slot); row < page.start(slot) + page.length(slot); row++) {
        batch.add(ChangeBatch.Op.UPSERT, unit, page.rows().times()[row]);
      }
      for (int c = 0; c < columns.size(); c++) {
        page.rows().copy(c, page.start(slot), batch.values(c), first, page.length(slot));
      }
    }
    for (int c = 0; c < columns.size(); c++) {
      double[] values = batch.values(c);
      for (int row = 0; batch.type(c) == ColumnType.TEXT && row < batch.size(); row++) {
        values[row] =
            Double.isNaN(values[row]) ? Double.NaN : batch.textCode(texts.get((int) values[row]));
      }
    }
    return batch;
  }
}
