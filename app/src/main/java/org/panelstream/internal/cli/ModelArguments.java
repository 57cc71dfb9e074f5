package org.panelstream.internal.cli;

import static java.util.Objects.requireNonNull;

import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.Model;
import org.panelstream.PanelException;
import org.panelstream.internal.catalog.ColumnNames;
import org.panelstream.internal.catalog.ModelCatalog;
import org.panelstream.internal.config.ColumnDeclarations;
import org.panelstream.internal.data.Cells;
import org.panelstream.internal.data.ColumnType;
import org.panelstream.internal.data.Neighbours;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.file.NeighbourFile;
import org.panelstream.internal.file.ReadOptions;
import org.panelstream.internal.model.ChoiceRows;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.table.SharedFrame;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The file, the formula and the model's options, which {@code fit} and {@code replay} share. */
final class ModelArguments {
  /** What the one model of a command is called. */
  static final String MODEL_NAME = "model";

  @Parameters(
      arity = "1..*",
      paramLabel = "DATA... FORMULA",
      hideParamSyntax = true,
      description = {
        "Files or folders, or - for standard input. Then a formula,",
        "such as 'y ~ x1 + log(x2) + lag(x3,1) + factor(g) | year'."
      })
  List<String> positionals = new ArrayList<>();

  @Option(
      names = "--unit",
      required = true,
      paramLabel = "COL",
      order = 1,
      description = "The column that names the unit, or several, as in state,county. Required.")
  String unit = "";

  @Option(
      names = "--time",
      paramLabel = "COL",
      order = 2,
      description = "The column of periods: whole numbers, dates, months or quarters.")
  @Nullable String time;

  @Option(
      names = "--columns",
      paramLabel = "TYPES",
      order = 80,
      description = "Declares types instead of inferring them, as in price:number,sector:text.")
  List<String> columns = new ArrayList<>();

  @Mixin final KeyFlag key = new KeyFlag();
  @Mixin final ShapingFlags shaping = new ShapingFlags();
  @Mixin final ReadFlags readFlags = new ReadFlags();

  private final Map<String, Neighbours> neighbours = new HashMap<>();
  private final Map<String, OptionSpec> flags = new LinkedHashMap<>();

  /** Picocli calls this while it describes the command. */
  @Spec
  void addFlags(CommandSpec mixin) {
    for (String name : ModelCatalog.OPTIONS.keySet()) {
      var option = ModelCatalog.option(name);
      OptionSpec.Builder flag = OptionSpec.builder("--" + name).order(10);
      switch (option.form()) {
        case SINGLE -> flag.type(String.class).paramLabel(option.label());
        case REPEATED ->
            flag.type(List.class).auxiliaryTypes(String.class).paramLabel(option.label());
        case FLAG -> flag.type(Boolean.class).arity("0");
      }
      flags.put(
          name,
          flag.completionCandidates(
                  name.equals(CommonOptions.FAMILY.name())
                      ? ModelCatalog.familyNames()
                      : name.equals(CommonOptions.METHOD.name())
                          ? ModelCatalog.methodNames()
                          : option.choices().isEmpty() ? null : option.choices())
              .build());
    }
    flags.values().forEach(mixin::addOption);
  }

  /** Whether a later record of a choice's alternative replaces the earlier. */
  boolean replaces;

  /**
   * The columns of a client's frames, whose texts stay texts and whose factors keep their order.
   */
  List<SharedFrame.Column> typed = List.of();

  private Map<String, ColumnType> declared() {
    PanelKeys keys = keys();
    Map<String, ColumnType> types = new LinkedHashMap<>(ColumnDeclarations.parse(columns, keys));
    typed.stream()
        .filter(column -> column.storage().hasLabels() && !keys.places(column.name()))
        .forEach(column -> types.putIfAbsent(column.name(), ColumnType.TEXT));
    return types;
  }

  private @Nullable String value(String flag) {
    return requireNonNull(flags.get(flag)).getValue();
  }

  /** Returns the column of alternatives, if those are part of a row's identity. */
  private @Nullable String alternatives() {
    return value(ChoiceRows.OCCASION) == null ? value(ChoiceRows.ALTERNATIVES) : null;
  }

  PanelKeys keys() {
    String alternatives = alternatives();
    return alternatives == null
        ? givenKeys()
        : ChoiceRows.keys(givenKeys(), alternatives, replaces);
  }

  private PanelKeys givenKeys() {
    String table = value(CommonOptions.NEIGHBOURS.name());
    if (table != null) {
      neighbours.computeIfAbsent(table, file -> NeighbourFile.read(Path.of(file)));
    }
    return shaping.apply(
        key.keys(unit, time)
            .with(neighbours)
            .withLevels(
                typed.stream()
                    .filter(column -> column.storage() == SharedFrame.Storage.FACTOR)
                    .collect(
                        Collectors.toMap(
                            SharedFrame.Column::name,
                            SharedFrame.Column::labels,
                            (first, later) -> first))),
        value(CommonOptions.TIME_STEP.name()),
        readFlags.zone);
  }

  /**
   * The first argument is data and the last a formula. Between them, a formula has a ~ and is no
   * file.
   */
  private int firstFormula() {
    if (positionals.size() < 2) {
      throw PanelException.usage("give DATA and then a FORMULA, such as 'y ~ x1 + x2'");
    }
    int at = 1;
    while (at < positionals.size() - 1
        && (!positionals.get(at).contains("~") || new File(positionals.get(at)).exists())) {
      at++;
    }
    for (String formula : positionals.subList(at, positionals.size())) {
      if (positionals.size() > 2 && formula.indexOf('~') < 1) {
        throw PanelException.usage(
            Cells.quoted(formula)
                + " is no whole formula; a formula goes in quotes, after the data");
      }
    }
    return at;
  }

  List<Path> files() {
    return positionals.subList(0, firstFormula()).stream().map(Path::of).toList();
  }

  /** Each formula, with each family and method that is listed. */
  List<Model> models() {
    List<Model> models = positionals.stream().skip(firstFormula()).map(Model::of).toList();
    for (Map.Entry<String, OptionSpec> flag : flags.entrySet()) {
      Object given = flag.getValue().getValue();
      boolean listed =
          List.of(CommonOptions.FAMILY.name(), CommonOptions.METHOD.name()).contains(flag.getKey());
      for (Object value : given instanceof List<?> all ? all : Stream.ofNullable(given).toList()) {
        List<String> choices =
            listed ? List.of(value.toString().split(",", -1)) : List.of(value.toString());
        models =
            models.stream()
                .flatMap(
                    model -> choices.stream().map(choice -> model.option(flag.getKey(), choice)))
                .toList();
      }
    }
    String occasion = alternatives() == null ? null : time;
    return models.stream()
        .map(model -> occasion == null ? model : model.option(ChoiceRows.OCCASION, occasion))
        .toList();
  }

  /** Checks the models, and returns what must be read for them. */
  ReadOptions readOptions() {
    return readFlags.apply(
        ReadOptions.columnsOf(
            models().stream()
                .map(model -> ColumnNames.requireAggregates(ModelCatalog.specify(model, keys())))
                .toList(),
            declared()));
  }

  /** Returns how to read every column of another file like the data. */
  ReadOptions readAll() {
    return readFlags.apply(ReadOptions.allColumns(keys(), declared()));
  }
}
