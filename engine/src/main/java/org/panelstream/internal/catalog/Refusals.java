package org.panelstream.internal.catalog;

import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.LevelChoice;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.ModelTest;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;
import org.panelstream.internal.text.Names;

/**
 * Refuses whatever a model's method and family do not declare, so that nothing is ever ignored, and
 * says what would take it.
 */
final class Refusals {
  private final Specification model;
  private final MethodDescriptor method;

  private Refusals(Specification model) {
    this.model = model;
    method = model.method();
  }

  static PanelException ofFamily(String name, Density density) {
    if (!ModelCatalog.methodNames().contains(name)) {
      return Names.unknown("method", name, ModelCatalog.methodNames());
    }
    String needs =
        ModelCatalog.METHODS.stream()
            .filter(method -> method.name().equals(name) && method.variant().text().isEmpty())
            .map(method -> method.families().text())
            .collect(Collectors.joining(", or "));
    return PanelException.usage(
        "method %s needs %s; family %s takes the methods %s"
            .formatted(
                name,
                needs,
                density.family().label(),
                String.join(", ", methods(method -> method.families().holds().test(density)))));
  }

  /**
   * Returns the names of the methods that have a property, with the variant where only that has it.
   */
  private static List<String> methods(Predicate<MethodDescriptor> wanted) {
    List<MethodDescriptor> found = ModelCatalog.METHODS.stream().filter(wanted).toList();
    return found.stream()
        .map(
            one ->
                found.stream().anyMatch(other -> other.label().equals(one.name()))
                    ? one.name()
                    : one.label())
        .distinct()
        .toList();
  }

  static void check(Specification model) {
    Refusals refusals = new Refusals(model);
    model.options().given().keySet().forEach(refusals::checkOption);
    Vcov kind = model.covariance().kind();
    refusals.require(
        "vcov " + model.covariance().text(), method -> method.covariances().contains(kind));
    model.tests().forEach(refusals::checkTest);
    var unused = model.restrictions();
    refusals.checkFormula();
    Usage.refuseIf(
        model.options().has(CommonOptions.RESTRICT)
            && !model.has(MethodDescriptor.Feature.RESTRICTIONS)
            && (model.get(CommonOptions.EFFECTS) || model.options().has(CommonOptions.INFLUENCE)),
        "method "
            + model.method().label()
            + " imposes restrictions after fitting, so with them it has no effects or influence");
    model.method().check().accept(model);
    for (Option<?> option :
        List.of(CommonOptions.WINDOW, CommonOptions.ROLLING, CommonOptions.HALF_LIFE)) {
      Usage.refuseIf(
          model.keys().time() == null && model.options().has(option),
          option.name() + " needs a time column (--time)");
    }
    Usage.refuseIf(
        model.options().has(CommonOptions.BY) && model.options().has(CommonOptions.ROLLING),
        "by and rolling each split the rows; give one of them, and choose a group with where");
    Usage.refuseIf(
        model.keys().time() == null && model.usesLags(),
        "lag, diff, method fd and whatever else links one period to the next go by the time value, so they need a time column (--time)");
  }

  private void require(String what, Predicate<MethodDescriptor> declares) {
    if (!declares.test(method)) {
      List<String> here =
          methods(declares.and(other -> other.families().holds().test(model.density())));
      throw PanelException.usage(
          "method %s does not take %s under family %s; it is for method %s%s"
              .formatted(
                  method.label(),
                  what,
                  model.family().label(),
                  String.join(", ", here.isEmpty() ? methods(declares) : here),
                  here.isEmpty() ? ", under another family" : ""));
    }
  }

  private void checkOption(String name) {
    List<String> families =
        ModelCatalog.FAMILIES.stream()
            .filter(
                family ->
                    ModelCatalog.optionsOf(family).stream()
                        .anyMatch(option -> option.name().equals(name)))
            .map(FamilyDescriptor::name)
            .toList();
    if (families.isEmpty()
        || ModelCatalog.METHODS.stream()
            .anyMatch(
                other ->
                    other.families().holds().test(model.density())
                        && uses(other, name).findAny().isPresent())) {
      require("the option " + name, other -> uses(other, name).findAny().isPresent());
    }
    List<Option<?>> inForce =
        model.optionsInForce().filter(option -> option.name().equals(name)).toList();
    Usage.refuseIf(
        inForce.isEmpty() && families.contains(model.family().name()),
        "family " + model.family().label() + " takes no " + name + " as well");
    if (inForce.isEmpty()) {
      throw PanelException.usage(
          name
              + " has no effect"
              + (families.isEmpty()
                  ? " without "
                      + uses(method, name)
                          .map(use -> use.when().text())
                          .collect(Collectors.joining(", or "))
                  : ": it is for family " + String.join(", ", families)));
    }
    inForce.forEach(model.options()::all);
  }

  private static Stream<MethodDescriptor.Use> uses(MethodDescriptor method, String option) {
    return method.options().stream().filter(use -> use.option().name().equals(option));
  }

  private void checkTest(String name) {
    Usage.refuseIf(name.equals("groups"), "the groups test comes with by, unasked");
    if (!ModelCatalog.testNames().contains(name)) {
      throw Names.unknown("test", name, ModelCatalog.testNames());
    }
    require(
        "the " + name + " test",
        other -> other.tests().stream().anyMatch(test -> test.name().equals(name)));
    for (ModelTest test : method.tests().stream().filter(one -> one.name().equals(name)).toList()) {
      Usage.refuseIf(
          test.takesTerm()
              ? model.options().all(CommonOptions.TEST).contains(name)
              : !model.arguments(name).isEmpty(),
          "the "
              + name
              + " test "
              + (test.takesTerm()
                  ? "needs a term, as in " + name + ":x"
                  : "takes nothing after a colon"));
      test.check().accept(model);
    }
  }

  private void checkFormula() {
    Formula formula = model.formula();
    if (formula.mean() != null) {
      require(
          "parameters in the formula",
          other -> other.features().contains(MethodDescriptor.Feature.PARAMETERS));
    }
    if (!formula.offsets().isEmpty()) {
      require("an offset", other -> other.takes(CommonOptions.OFFSET));
    }
    if (model.readsNeighbours() || model.options().has(CommonOptions.NEIGHBOURS)) {
      var unused = model.neighbours();
      Usage.refuseIf(
          !model.by().isEmpty(), "by and rolling would part units from their neighbours");
      Usage.refuseIf(
          model.readsNeighbours()
              && model.get(CommonOptions.EFFECTS)
              && !model.has(MethodDescriptor.Feature.OWN_EFFECTS),
          "near() has partial effects only under spatial lag");
    }
    if (!model.trends().isEmpty()) {
      require(
          "unit-specific trends",
          other -> other.features().contains(MethodDescriptor.Feature.TRENDS));
    }
    if (!model.groupSlopes().isEmpty()) {
      require(
          "slopes after | (write them as factor(...):x terms)",
          other -> other.features().contains(MethodDescriptor.Feature.GROUP_SLOPES));
    }
    if (formula.trials() != null) {
      Usage.refuseIf(
          !model.support().isBounded(),
          "cbind(successes, failures) needs a family for a binary outcome");
      require(
          "the weights of cbind()",
          other -> uses(other, CommonOptions.WEIGHTS.name()).findAny().isPresent());
    }
    Usage.refuseIf(
        Stream.concat(Stream.ofNullable(model.where()), model.by().stream())
            .flatMap(Expression::withParts)
            .anyMatch(
                part -> part instanceof Expression.Call call && call.function().needsSample()),
        "scale, poly and near are taken over the rows that where and by leave, so those cannot use them");
    Usage.refuseIf(
        model.by().stream()
            .flatMap(Expression::withParts)
            .anyMatch(
                part ->
                    part instanceof Expression.Factor
                        || part instanceof Expression.Crossed
                        || part instanceof Expression.Cohorts),
        "by takes columns or expressions of them, with no factor() or i()");
    if (!model.absorbed().isEmpty()) {
      require(
          "factors after | (write them as factor(...) terms)",
          other -> other.features().contains(MethodDescriptor.Feature.ABSORBED));
    }
    if (formula.hasInstruments()) {
      require(
          "instruments in the formula",
          other -> other.features().contains(MethodDescriptor.Feature.INSTRUMENTS));
    }
    Usage.refuseIf(
        Stream.concat(Stream.of(formula.outcome()), Stream.ofNullable(model.offset()))
            .flatMap(Expression::withParts)
            .anyMatch(LevelChoice::isIndicators),
        "i() makes several columns, so it cannot be the outcome or the offset");
  }
}
