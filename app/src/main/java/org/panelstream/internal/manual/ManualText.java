package org.panelstream.internal.manual;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.panelstream.internal.catalog.ModelCatalog;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.text.Names;

/** The catalog for a terminal, and as the table in the docs. */
public final class ManualText {
  private ManualText() {}

  public static String overview() {
    StringBuilder text = new StringBuilder("Methods:\n");
    ModelCatalog.methodNames()
        .forEach(
            name ->
                text.append(line(name, Manual.variants(name).findFirst().orElseThrow().help())));
    text.append("\nFamilies:\n");
    ModelCatalog.FAMILIES.forEach(family -> text.append(line(family.name(), family.help())));
    return text + "\nName one to see what it takes.\n";
  }

  private static String line(String name, String text) {
    return text.isEmpty() ? "" : "  %-23s %s\n".formatted(name, text);
  }

  private static String lines(List<Option<?>> options) {
    return options.stream()
        .map(option -> line("--" + option.name() + " " + option.label(), Manual.help(option)))
        .collect(Collectors.joining());
  }

  /** Describes a family or each variant of a method, or throws a usage error. */
  public static String describe(String name) {
    for (FamilyDescriptor family : ModelCatalog.FAMILIES) {
      if (family.name().equals(name)) {
        return "Family "
            + name
            + ": "
            + family.help()
            + "\n"
            + line("outcome", family.support().description())
            + line("methods", String.join(", ", Manual.methods(family)))
            + lines(ModelCatalog.optionsOf(family));
      }
    }
    if (!ModelCatalog.methodNames().contains(name)) {
      throw Names.unknown(
          "method or family",
          name,
          Stream.concat(ModelCatalog.methodNames().stream(), ModelCatalog.familyNames().stream())
              .toList());
    }
    return Manual.variants(name).map(ManualText::describe).collect(Collectors.joining("\n"));
  }

  private static String describe(MethodDescriptor method) {
    String example =
        method.example().options().stream()
            .map(option -> " --" + option)
            .collect(Collectors.joining());
    return "Method "
        + method.label()
        + ", "
        + method.help()
        + "\n"
        + line("families", String.join(", ", Manual.families(method)))
        + line("vcov", String.join(", ", Manual.covariances(method)))
        + line("tests", String.join(", ", Manual.tests(method)))
        + line("formula parts", String.join(", ", Manual.formulaParts(method)))
        + line("a refresh", Manual.cost(method))
        + line(
            "example",
            "'"
                + method.example().formula()
                + "' --family="
                + Manual.families(method).stream()
                    .findFirst()
                    .orElse(ModelCatalog.familyNames().get(0))
                + " --method="
                + method.name()
                + example)
        + lines(Manual.ownOptions(method));
  }

  /** Returns the page {@code docs/reference/support.md}. */
  public static String supportPage() {
    StringBuilder page =
        new StringBuilder(
            """
        # What each method takes

        Whatever is not listed is refused, with the methods that would take it. `panelstream methods NAME` has the options'
        meanings. This page is made from the [descriptors](../contributing/extending.md), and a test fails when it is stale.

        | method | families | `vcov` | tests | formula parts | options of its own | a refresh |
        |---|---|---|---|---|---|---|
        """);
    for (String name : ModelCatalog.methodNames()) {
      Manual.variants(name)
          .forEach(
              method ->
                  page.append(
                      row(
                          method.label(),
                          method.families().text(),
                          String.join(", ", Manual.covariances(method)),
                          String.join(", ", Manual.tests(method)),
                          String.join(", ", Manual.formulaParts(method)),
                          names(Manual.ownOptions(method)),
                          Manual.cost(method))));
    }
    page.append("\n| family | is | options | methods |\n|---|---|---|---|\n");
    ModelCatalog.FAMILIES.forEach(
        family ->
            page.append(
                row(
                    family.name(),
                    family.help(),
                    names(ModelCatalog.optionsOf(family)),
                    String.join(", ", Manual.methods(family)))));
    return page.toString();
  }

  private static String names(List<Option<?>> options) {
    return options.stream().map(Option::name).collect(Collectors.joining(", "));
  }

  private static String row(String... cells) {
    return "| " + String.join(" | ", cells) + " |\n";
  }
}
