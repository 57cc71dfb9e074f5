package org.panelstream.internal.catalog;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.panelstream.Model;
import org.panelstream.PanelException;
import org.panelstream.internal.data.Aggregate;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.FormulaParser;
import org.panelstream.internal.formula.Lags;
import org.panelstream.internal.formula.StataNames;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.option.Options;
import org.panelstream.internal.option.Usage;

/**
 * Names that may or may not be columns. {@code L.x} is Stata's lag, and weights of {@code 1/pop}
 * are arithmetic, only where the data has no column so called.
 */
public final class ColumnNames {
  private ColumnNames() {}

  /** Returns every column that a model may turn out to read. */
  public static Set<String> candidates(Specification model) {
    Set<String> names = new LinkedHashSet<>(model.columns());
    arithmetic(model.source(), name -> false)
        .ifPresent(weights -> Lags.columns(weights).forEach(names::add));
    return names.stream()
        .flatMap(name -> StataNames.stems(name).stream())
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  /** Returns the columns that a model reads whatever the data has. */
  public static Set<String> certain(Specification model) {
    Set<String> names = new LinkedHashSet<>(model.columns());
    names.removeIf(name -> StataNames.stems(name).size() > 1);
    arithmetic(model.source(), name -> false)
        .ifPresent(weights -> model.options().texts(CommonOptions.WEIGHTS).forEach(names::remove));
    return names;
  }

  /**
   * Returns the model as it reads some columns, or throws a usage error if it then makes no sense.
   */
  public static Specification resolve(Specification model, Predicate<String> isColumn) {
    if (model.columns().stream().allMatch(isColumn)) {
      return model;
    }
    Model read = withOperators(model.source(), isColumn);
    return read.equals(model.source()) ? model : ModelCatalog.specify(read, model.keys());
  }

  /**
   * Returns the model, or throws a usage error if its rows are made of events and it reads what is
   * no aggregate.
   */
  public static Specification requireAggregates(Specification model) {
    PanelKeys keys = model.keys();
    if (keys.shaping().takesEvents()) {
      List<String> names =
          Stream.of(
                  keys.shaping().aggregates().stream().map(Aggregate::name),
                  keys.unitParts().stream(),
                  Stream.of(keys.unit(), requireNonNull(keys.time())))
              .flatMap(some -> some)
              .toList();
      for (String name : resolve(model, names::contains).columns()) {
        Usage.refuseIf(
            !names.contains(name),
            "no aggregate is called \"%s\"; a model of events reads only %s, so add one such as %1$s=last(%1$s)"
                .formatted(name, String.join(", ", names)));
      }
    }
    return model;
  }

  private static Optional<Expression> arithmetic(Model model, Predicate<String> isColumn) {
    return model.options().getOrDefault(CommonOptions.WEIGHTS.name(), List.of()).stream()
        .filter(isColumn.negate())
        .findFirst()
        .flatMap(
            text -> {
              try {
                return Optional.of(FormulaParser.parseExpression(text))
                    .filter(weights -> !weights.equals(new Expression.Column(text)));
              } catch (PanelException onlyAName) {
                return Optional.empty();
              }
            });
  }

  static Model withOperators(Model model, Predicate<String> isColumn) {
    Map<String, List<String>> options = new TreeMap<>(model.options());
    arithmetic(model, isColumn)
        .ifPresent(
            weights ->
                options.put(
                    CommonOptions.WEIGHTS.name(),
                    List.of(
                        "~" + new Options(model.options()).texts(CommonOptions.WEIGHTS).get(0))));
    options.replaceAll(
        (name, values) ->
            !ModelCatalog.option(name).label().matches("EXPR.*|FORMULA")
                ? values
                : values.stream()
                    .map(
                        text ->
                            name.equals(CommonOptions.WEIGHTS.name()) && !text.startsWith("~")
                                ? text
                                : StataNames.resolve(text, isColumn))
                    .toList());
    Model read = Model.of(StataNames.resolve(model.formula(), isColumn));
    for (Map.Entry<String, List<String>> option : options.entrySet()) {
      for (String value : option.getValue()) {
        read = read.option(option.getKey(), value);
      }
    }
    return read;
  }
}
