package org.panelstream.internal.gpu;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.TileLoader;
import org.panelstream.internal.parallel.Workers;
import org.panelstream.internal.store.Page;

/** The pages on the device, within a budget. The least recently used go first. */
final class Residency {
  private static final int PAGES_FOR_EACH_THREAD = 2;

  private record Key(String model, long page) {}

  private final Device device;
  private final Staging staging;
  private final Workers workers;
  private final long budget;
  private final Map<Key, ResidentPage> pages = new LinkedHashMap<>(16, 0.75f, true);
  private final Map<String, Design> designs = new HashMap<>();
  private long used;
  private long evictions;

  Residency(Device device, Staging staging, Workers workers, long budget) {
    this.device = device;
    this.staging = staging;
    this.workers = workers;
    this.budget = budget;
  }

  long budget() {
    return budget;
  }

  /** Returns a number that changes whenever an address may have become invalid. */
  long evictions() {
    return evictions;
  }

  /** Frees a model's pages that are of another design, or are retired and not about to be read. */
  void sweep(String model, Design design, Set<Long> needed) {
    boolean stale = !design.equals(designs.put(model, design));
    evictIf(
        (key, page) ->
            key.model().equals(model)
                && (stale || (page.isRetired() && !needed.contains(key.page()))));
  }

  void forget(String model) {
    designs.remove(model);
    evictIf((key, page) -> key.model().equals(model));
  }

  void clear() {
    evictIf((key, page) -> true);
  }

  private void evictIf(BiPredicate<Key, ResidentPage> victim) {
    for (Iterator<Map.Entry<Key, ResidentPage>> all = pages.entrySet().iterator();
        all.hasNext(); ) {
      Map.Entry<Key, ResidentPage> entry = all.next();
      if (victim.test(entry.getKey(), entry.getValue())) {
        device.finish();
        all.remove();
        used -= entry.getValue().buffer.bytes();
        evictions++;
        entry.getValue().buffer.free();
      }
    }
  }

  /**
   * Makes pages resident, all at the same time. The copies overlap the evaluation of the next few.
   */
  List<ResidentPage> load(
      String model, Design design, List<Page> wanted, Supplier<TileLoader> loaders) {
    Set<Key> keys =
        wanted.stream().map(page -> new Key(model, page.id())).collect(Collectors.toSet());
    List<Page> missing =
        wanted.stream().filter(page -> pages.get(new Key(model, page.id())) == null).toList();
    long bytes = missing.stream().mapToLong(page -> ResidentPage.bytes(page, design)).sum();
    evictIf((key, page) -> used + bytes > budget && !keys.contains(key));
    int group = PAGES_FOR_EACH_THREAD * workers.threads();
    for (int from = 0; from < missing.size(); from += group) {
      List<Page> some = missing.subList(from, Math.min(missing.size(), from + group));
      List<ResidentPage> evaluated =
          workers.map(some.size(), i -> new ResidentPage(some.get(i), design, loaders.get()));
      for (int i = 0; i < some.size(); i++) {
        evaluated.get(i).upload(staging);
        pages.put(new Key(model, some.get(i).id()), evaluated.get(i));
        used += evaluated.get(i).buffer.bytes();
      }
    }
    return wanted.stream()
        .map(page -> requireNonNull(pages.get(new Key(model, page.id()))))
        .toList();
  }
}
