package org.panelstream.internal.manual;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.panelstream.internal.catalog.ModelCatalog;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.ModelTest;
import org.panelstream.internal.model.Restrictions;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.text.Names;

/** The catalog in words. */
public final class Manual {
  /** An option that more methods than this take is listed as a common one. */
  private static final int FEW_METHODS = 5;

  private Manual() {}

  /** Returns what a table calls a method, or its name if a later release made the estimate. */
  public static String title(String method) {
    return variants(method).map(one -> one.help().split(":", 2)[0]).findFirst().orElse(method);
  }

  static Stream<MethodDescriptor> variants(String method) {
    return ModelCatalog.METHODS.stream().filter(one -> one.name().equals(method));
  }

  static List<String> families(MethodDescriptor method) {
    return ModelCatalog.FAMILIES.stream()
        .filter(family -> ModelCatalog.takes(method, family))
        .map(FamilyDescriptor::name)
        .toList();
  }

  static List<String> methods(FamilyDescriptor family) {
    return ModelCatalog.METHODS.stream()
        .filter(method -> ModelCatalog.takes(method, family))
        .map(MethodDescriptor::name)
        .distinct()
        .toList();
  }

  static List<String> covariances(MethodDescriptor method) {
    return method.covariances().stream().map(Vcov::spelling).toList();
  }

  static List<String> tests(MethodDescriptor method) {
    return Stream.concat(method.tests().stream().map(ModelTest::name), Stream.of(Restrictions.NAME))
        .toList();
  }

  /** Returns a method's options, one for each name. */
  static List<Option<?>> options(MethodDescriptor method) {
    Map<String, Option<?>> named = new LinkedHashMap<>();
    method.options().forEach(use -> named.putIfAbsent(use.option().name(), use.option()));
    return List.copyOf(named.values());
  }

  private static List<String> takers(String option) {
    return ModelCatalog.METHODS.stream()
        .filter(method -> options(method).stream().anyMatch(one -> one.name().equals(option)))
        .map(MethodDescriptor::name)
        .distinct()
        .toList();
  }

  /** Returns the options of a method that not every method has. */
  static List<Option<?>> ownOptions(MethodDescriptor method) {
    return options(method).stream()
        .filter(option -> takers(option.name()).size() < ModelCatalog.methodNames().size())
        .toList();
  }

  /** Returns a heading that says who takes an option. */
  public static String owners(String option) {
    List<String> families =
        ModelCatalog.FAMILIES.stream()
            .filter(
                family ->
                    ModelCatalog.optionsOf(family).stream()
                        .anyMatch(one -> one.name().equals(option)))
            .map(FamilyDescriptor::name)
            .toList();
    List<String> methods = takers(option);
    return !families.isEmpty()
        ? "For family " + String.join(", ", families)
        : methods.size() > FEW_METHODS ? "The model" : "For method " + String.join(", ", methods);
  }

  /** Returns what each owner of an option says of it. */
  public static String help(String option) {
    return Objects.requireNonNull(ModelCatalog.OPTIONS.get(option)).stream()
        .map(Manual::help)
        .distinct()
        .collect(Collectors.joining(" Or: "));
  }

  static String help(Option<?> option) {
    List<String> choices = choices(option);
    return option.help()
        + (choices.isEmpty() ? "" : " One of " + String.join(", ", choices) + ".")
        + (option.fallback() == null || option.form() == Option.Form.FLAG
            ? ""
            : " Default: " + option.fallback() + ".")
        + (option.form() == Option.Form.REPEATED ? " Repeatable." : "")
        + (option.equals(CommonOptions.FAMILY) || option.equals(CommonOptions.METHOD)
            ? " Default: " + choices.get(0) + "."
            : "");
  }

  static List<String> choices(Option<?> option) {
    return option.equals(CommonOptions.FAMILY)
        ? ModelCatalog.familyNames()
        : option.equals(CommonOptions.METHOD)
            ? ModelCatalog.methodNames()
            : option.equals(CommonOptions.TEST) ? ModelCatalog.testNames() : option.choices();
  }

  static String cost(MethodDescriptor method) {
    return switch (method.refresh()) {
      case NO_PASS -> "exact from running sums";
      case ANCHORED -> "incremental from running sums; passes to converge";
      case PASSES -> "up to a few passes";
      case GATHER -> "gathers each unit's rows";
    };
  }

  static List<String> formulaParts(MethodDescriptor method) {
    return Stream.of(
            MethodDescriptor.Feature.ABSORBED,
            MethodDescriptor.Feature.INSTRUMENTS,
            MethodDescriptor.Feature.TRENDS)
        .filter(method.features()::contains)
        .map(Names::of)
        .toList();
  }
}
