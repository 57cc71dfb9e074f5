package org.panelstream.internal.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.Model;
import org.panelstream.internal.config.ColumnDeclarations;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.file.ReadOptions;
import org.panelstream.internal.model.ModelOption;
import org.panelstream.internal.model.Specification;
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
      index = "0",
      paramLabel = "DATA",
      description = "A CSV or JSON Lines file, or - for standard input.")
  Path data = Path.of("-");

  @Parameters(
      index = "1",
      paramLabel = "FORMULA",
      description = "Such as 'y ~ x1 + log(x2) + lag(x3,1) + factor(g) | year'.")
  String formula = "";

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

  @Mixin final ReadFlags readFlags = new ReadFlags();

  private final Map<ModelOption, OptionSpec> flags = new EnumMap<>(ModelOption.class);

  /** Picocli calls this while it describes the command. */
  @Spec
  void addFlags(CommandSpec mixin) {
    for (ModelOption option : ModelOption.values()) {
      OptionSpec.Builder flag =
          OptionSpec.builder("--" + option.key())
              .order(10)
              .description(option.description().replace("%", "%%"));
      switch (option.form()) {
        case SINGLE -> flag.type(String.class).paramLabel(option.label());
        case REPEATED ->
            flag.type(List.class).auxiliaryTypes(String.class).paramLabel(option.label());
        case FLAG -> flag.type(Boolean.class).arity("0");
      }
      flags.put(option, flag.build());
    }
    flags.values().forEach(mixin::addOption);
  }

  PanelKeys keys() {
    return new PanelKeys(unit, time);
  }

  Model model() {
    Model model = Model.of(formula);
    for (Map.Entry<ModelOption, OptionSpec> flag : flags.entrySet()) {
      Object given = flag.getValue().getValue();
      for (Object value : given instanceof List<?> all ? all : Stream.ofNullable(given).toList()) {
        model = model.option(flag.getKey().key(), value.toString());
      }
    }
    return model;
  }

  /** Checks the model, and returns what must be read for it. */
  ReadOptions readOptions() {
    return readFlags.apply(
        ReadOptions.columnsOf(
            Specification.of(model(), keys()), ColumnDeclarations.parse(columns, keys())));
  }
}
