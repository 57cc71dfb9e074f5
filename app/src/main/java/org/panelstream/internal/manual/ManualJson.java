package org.panelstream.internal.manual;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.catalog.ModelCatalog;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.text.Names;

/** The catalog as {@code GET /api/catalog} gives it. */
public final class ManualJson {
  private ManualJson() {}

  private record OptionEntry(
      String name,
      String form,
      String help,
      @JsonProperty("default") @Nullable String fallback,
      List<String> choices) {
    OptionEntry(Option<?> option) {
      this(
          option.name(),
          Names.of(option.form()),
          option.help(),
          option.fallback(),
          Manual.choices(option));
    }
  }

  private record MethodEntry(
      String name,
      String variant,
      String help,
      List<String> families,
      List<String> vcov,
      List<String> tests,
      @JsonProperty("formula_parts") List<String> formulaParts,
      String refresh,
      List<OptionEntry> options) {
    MethodEntry(MethodDescriptor method) {
      this(
          method.name(),
          method.variant().text(),
          method.help(),
          Manual.families(method),
          Manual.covariances(method),
          Manual.tests(method),
          Manual.formulaParts(method),
          Names.of(method.refresh()),
          Manual.options(method).stream().map(OptionEntry::new).toList());
    }
  }

  private record FamilyEntry(
      String name, String help, List<String> methods, List<OptionEntry> options) {
    FamilyEntry(FamilyDescriptor family) {
      this(
          family.name(),
          family.help(),
          Manual.methods(family),
          ModelCatalog.optionsOf(family).stream().map(OptionEntry::new).toList());
    }
  }

  private record Entries(List<MethodEntry> methods, List<FamilyEntry> families) {}

  public static String write() {
    return new ObjectMapper()
        .valueToTree(
            new Entries(
                ModelCatalog.METHODS.stream().map(MethodEntry::new).toList(),
                ModelCatalog.FAMILIES.stream().map(FamilyEntry::new).toList()))
        .toString();
  }
}
