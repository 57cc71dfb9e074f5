package org.panelstream.internal.file;

import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.catalog.ColumnNames;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.MissingMarks;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.data.Spelling;
import org.panelstream.internal.data.TimeSpelling;
import org.panelstream.internal.json.OpField;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.text.Names;

/** What to read from a file, and what to do with a bad record. Immutable. */
public final class ReadOptions {
  private final PanelKeys keys;
  private final Map<String, ColumnType> declared;
  private final Set<String> required = new LinkedHashSet<>();
  private final Set<String> used = new LinkedHashSet<>();
  private final List<Specification> models;

  // Only a fresh copy is ever changed.
  private int threads = 1;
  private @Nullable Consumer<String> rejections;
  private Consumer<String> warnings = warning -> {};
  private TextOptions text = TextOptions.DETECTED;
  private @Nullable String sheet;
  private Spelling spelling = Spelling.PLAIN;
  private boolean forTopic;
  private Map<String, String> partition = Map.of();

  private ReadOptions(
      PanelKeys keys, Map<String, ColumnType> declared, List<Specification> models) {
    this.keys = keys;
    this.declared = keys.shaping().withTypes(declared);
    this.models = models;
    required.addAll(keys.unitColumns());
    if (keys.time() != null) {
      required.add(keys.time());
    }
    required.addAll(keys.key());
    required.addAll(keys.shaping().fields());
    used.addAll(keys.shaping().fields());
    if (!keys.shaping().takesEvents()) {
      models.forEach(model -> used.addAll(ColumnNames.candidates(model)));
      models.forEach(model -> required.addAll(ColumnNames.certain(model)));
    }
  }

  private ReadOptions with(Consumer<ReadOptions> change) {
    ReadOptions copy = new ReadOptions(keys, declared, models);
    copy.threads = threads;
    copy.rejections = rejections;
    copy.warnings = warnings;
    copy.text = text;
    copy.sheet = sheet;
    copy.spelling = spelling;
    copy.forTopic = forTopic;
    copy.partition = partition;
    change.accept(copy);
    return copy;
  }

  /** Reads every column, on one thread, and stops at the first bad record. */
  public static ReadOptions allColumns(PanelKeys keys, Map<String, ColumnType> declared) {
    return new ReadOptions(keys, declared, List.of());
  }

  /** Reads only the columns of one model or more, which must all be there. */
  public static ReadOptions columnsOf(
      List<Specification> models, Map<String, ColumnType> declared) {
    return new ReadOptions(models.get(0).keys(), declared, models);
  }

  public ReadOptions withThreads(int count) {
    return with(copy -> copy.threads = count);
  }

  /**
   * Reads the file as a stream: records are handed on as they come, and a bad one is passed over.
   *
   * @param rejected is told the place and reason of each bad record
   */
  public ReadOptions asStream(Consumer<String> rejected) {
    return withThreads(1).with(copy -> copy.rejections = rejected);
  }

  /** Names what is told of a guess that may be wrong. */
  public ReadOptions withWarnings(Consumer<String> warned) {
    return with(copy -> copy.warnings = warned);
  }

  public ReadOptions withText(TextOptions given) {
    String flag = given.wide() ? "--wide" : given.variable() != null ? "--variable" : "--dates";
    if (keys.time() == null && (given.reshapes() || given.dates() != null)) {
      throw PanelException.usage(flag + " needs --time, to name the column of periods");
    }
    if (given.reshapes() && keys.shaping().takesEvents()) {
      throw PanelException.usage(
          flag + " gives each unit and period one row, so it cannot go with --aggregate");
    }
    if (given.reshapes() && !keys.ownKey().isEmpty()) {
      throw PanelException.usage(
          flag
              + (given.wide()
                  ? " makes several rows of one record"
                  : " makes one row of several records")
              + ", so it cannot go with a key");
    }
    return with(copy -> copy.text = given);
  }

  /** Chooses a workbook's sheet by name or position, or for null the first that has the columns. */
  public ReadOptions withSheet(@Nullable String name) {
    return with(copy -> copy.sheet = name);
  }

  /** Names the zone whose calendar counts, if any, and more marks for a missing value. */
  public ReadOptions withSpelling(@Nullable ZoneId zone, List<String> missing) {
    if (zone != null && keys.time() == null) {
      throw PanelException.usage("--zone needs --time, to name the column of periods");
    }
    TimeSpelling times = zone == null ? spelling.times() : spelling.times().in(zone);
    MissingMarks marks =
        new MissingMarks(
            Stream.concat(spelling.missing().texts().stream(), missing.stream()).toList());
    return with(copy -> copy.spelling = new Spelling(times, marks));
  }

  /**
   * Reads times as a topic's records are read, so that a later record finds the row that it
   * corrects.
   */
  public ReadOptions forTopic(Spelling ofTopic) {
    return with(
        copy -> {
          copy.spelling = ofTopic;
          copy.forTopic = true;
        });
  }

  /** Gives every row the columns that a file's folders name. */
  ReadOptions withPartition(Map<String, String> columns) {
    return with(copy -> copy.partition = columns);
  }

  /** Returns the columns that the file's folders name, less those that it has itself. */
  Map<String, String> partitionBeside(List<String> own) {
    Map<String, String> added = new LinkedHashMap<>(partition);
    added.keySet().removeIf(name -> own.stream().anyMatch(name::equalsIgnoreCase));
    return added;
  }

  Spelling spelling() {
    return keys.shaping()
        .serving(
            spelling
                .with(spelling.times().with(text.dates()))
                .serving(models.stream().flatMap(model -> model.timeStep().stream())));
  }

  boolean isForTopic() {
    return forTopic;
  }

  void warn(String warning) {
    warnings.accept(warning);
  }

  @Nullable String sheet() {
    return sheet;
  }

  TextOptions text() {
    return text;
  }

  /** Returns the names that a table's header must have. */
  Collection<String> headerNames() {
    Stream<String> names =
        !text.reshapes()
            ? required.stream()
            : Stream.concat(
                keys.unitColumns().stream(),
                Stream.of(text.wide() ? null : keys.time(), text.variable(), text.value())
                    .filter(Objects::nonNull));
    return names
        .filter(name -> partition.keySet().stream().noneMatch(name::equalsIgnoreCase))
        .toList();
  }

  /**
   * Gives a column the name that the user typed, if it alone differs from it only in letter case.
   */
  List<String> respell(List<String> header) {
    Set<String> typed = new LinkedHashSet<>(required);
    typed.addAll(used);
    typed.addAll(declared.keySet());
    typed.addAll(headerNames());
    typed.add(OpField.NAME);
    List<String> names = new ArrayList<>(header);
    for (String name : typed) {
      List<String> alike = names.stream().filter(name::equalsIgnoreCase).toList();
      if (alike.size() == 1 && !typed.contains(alike.get(0))) {
        names.set(names.indexOf(alike.get(0)), name);
      }
    }
    return List.copyOf(names);
  }

  /** Tells whether a column is kept under its own name or one that {@link #respell} may give it. */
  boolean mayKeep(String name) {
    return keeps(name)
        || Stream.concat(required.stream(), used.stream()).anyMatch(name::equalsIgnoreCase);
  }

  PanelKeys keys() {
    return keys;
  }

  Map<String, ColumnType> declared() {
    return declared;
  }

  int threads() {
    return threads;
  }

  boolean isStream() {
    return rejections != null;
  }

  /** Returns the keys and the model's columns. */
  public Set<String> required() {
    return required;
  }

  boolean isAskedFor(String name) {
    return reads(name) || declared.containsKey(name);
  }

  /** Tells whether a column is a key, or one that a model may read. */
  boolean reads(String name) {
    return required.contains(name) || used.contains(name);
  }

  boolean isReserved(String name) {
    return name.equals(keys.unit()) || name.equals(keys.time()) || name.equals(OpField.NAME);
  }

  /** Tells whether a column becomes one of the batches' own. */
  boolean keeps(String name) {
    return !isReserved(name) && (models.isEmpty() ? !name.isEmpty() : used.contains(name));
  }

  /** Reports a bad record of a stream, or throws it as a data error. */
  void reject(String placeAndReason) {
    if (rejections == null) {
      throw PanelException.data(placeAndReason);
    }
    rejections.accept(placeAndReason);
  }

  /** Throws a data error for the first key or column of the model that the file lacks. */
  void requireColumns(Collection<String> names, String file) {
    keys.unitColumns().forEach(name -> require(name, "the unit", names, file));
    if (keys.time() != null) {
      require(keys.time(), "the time", names, file);
    }
    keys.key().forEach(name -> require(name, "the key", names, file));
    // The series of a reshaped table may come from several files.
    if (!text.reshapes()) {
      requireModelColumns(names, file);
    }
  }

  void requireModelColumns(Collection<String> names, String file) {
    keys.shaping()
        .aggregates()
        .forEach(
            aggregate ->
                aggregate
                    .fields()
                    .forEach(field -> require(field, aggregate.toString(), names, file)));
    if (!keys.shaping().takesEvents()) {
      models.forEach(
          model -> ColumnNames.resolve(model, names::contains).requireColumns(names, file));
    }
  }

  /** Throws a data error if a type was declared for a column that a table lacks. */
  void requireDeclared(Collection<String> header, String file) {
    declared.keySet().forEach(name -> require(name, "a declared type", header, file));
  }

  static void require(String name, String use, Collection<String> names, String file) {
    if (!names.contains(name)) {
      throw PanelException.data(
          "no column \"%s\" in %s for %s; %s".formatted(name, file, use, Names.hint(name, names)));
    }
  }

  /** Tells whether a column could matter to the reading. */
  public boolean mayRead(String heading) {
    return text.reshapes() || mayKeep(heading) || isReserved(heading) || keys.places(heading);
  }
}
