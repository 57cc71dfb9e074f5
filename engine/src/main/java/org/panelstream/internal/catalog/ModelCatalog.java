package org.panelstream.internal.catalog;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.panelstream.Model;
import org.panelstream.PanelException;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.Extension;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.estimator.bayes.BayesMethod;
import org.panelstream.internal.estimator.between.BetweenMethods;
import org.panelstream.internal.estimator.choice.Choice;
import org.panelstream.internal.estimator.choice.ChoiceMethods;
import org.panelstream.internal.estimator.classes.LatentClassMethod;
import org.panelstream.internal.estimator.dynamic.DynamicMethods;
import org.panelstream.internal.estimator.frontier.Frontier;
import org.panelstream.internal.estimator.frontier.FrontierMethods;
import org.panelstream.internal.estimator.gee.GeeMethod;
import org.panelstream.internal.estimator.gls.GlsMethods;
import org.panelstream.internal.estimator.linear.LinearMethods;
import org.panelstream.internal.estimator.moments.MomentMethods;
import org.panelstream.internal.estimator.multiway.MultiwayMethods;
import org.panelstream.internal.estimator.nonlinear.LikelihoodMethods;
import org.panelstream.internal.estimator.selection.SelectionMethods;
import org.panelstream.internal.estimator.serial.BhargavaSargan;
import org.panelstream.internal.estimator.serial.MultivariateProbit;
import org.panelstream.internal.estimator.shortpanel.ShortPanelMethods;
import org.panelstream.internal.estimator.slopes.SlopeMethods;
import org.panelstream.internal.estimator.systems.SystemMethods;
import org.panelstream.internal.estimator.treatment.TreatmentMethods;
import org.panelstream.internal.family.Assigned;
import org.panelstream.internal.family.BivariateProbit;
import org.panelstream.internal.family.Cloglog;
import org.panelstream.internal.family.Custom;
import org.panelstream.internal.family.Exponential;
import org.panelstream.internal.family.Gamma;
import org.panelstream.internal.family.Gompertz;
import org.panelstream.internal.family.Hurdle;
import org.panelstream.internal.family.Inflated;
import org.panelstream.internal.family.Instrumented;
import org.panelstream.internal.family.Interval;
import org.panelstream.internal.family.InverseGaussian;
import org.panelstream.internal.family.Linear;
import org.panelstream.internal.family.Logit;
import org.panelstream.internal.family.Loglogistic;
import org.panelstream.internal.family.Lognormal;
import org.panelstream.internal.family.Multinomial;
import org.panelstream.internal.family.Negbin;
import org.panelstream.internal.family.OrderedLogit;
import org.panelstream.internal.family.OrderedProbit;
import org.panelstream.internal.family.Poisson;
import org.panelstream.internal.family.Probit;
import org.panelstream.internal.family.Scaled;
import org.panelstream.internal.family.Selected;
import org.panelstream.internal.family.Tobit;
import org.panelstream.internal.family.Truncated;
import org.panelstream.internal.family.Weibull;
import org.panelstream.internal.family.Zip;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.FormulaParser;
import org.panelstream.internal.formula.StataNames;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Covariance;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.ModelTest;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Options;
import org.panelstream.internal.text.Names;

/** Every family and method. The first of each is the default. */
public final class ModelCatalog {
  public static final List<FamilyDescriptor> FAMILIES =
      List.of(
          new Linear(),
          new Logit(),
          new Probit(),
          new Poisson(),
          new Cloglog(),
          new Negbin(),
          new Gamma(),
          new InverseGaussian(),
          new Tobit(),
          new Truncated(),
          new Interval(),
          new OrderedLogit(),
          new OrderedProbit(),
          new Multinomial(),
          new Zip(),
          new Hurdle(),
          new Exponential(),
          new Weibull(),
          new Lognormal(),
          new Loglogistic(),
          new Gompertz(),
          new Custom(),
          new Choice(),
          new Frontier());

  /** The further equations that families can have. */
  public static final List<Extension> EXTENSIONS =
      List.of(
          Selected.EXTENSION,
          Assigned.EXTENSION,
          BivariateProbit.EXTENSION,
          Instrumented.EXTENSION,
          Scaled.EXTENSION,
          Inflated.EXTENSION);

  public static final List<MethodDescriptor> METHODS =
      Stream.of(
              LinearMethods.ALL,
              MultiwayMethods.ALL,
              GlsMethods.ALL,
              SlopeMethods.ALL,
              DynamicMethods.ALL,
              LikelihoodMethods.ALL,
              GeeMethod.ALL,
              LatentClassMethod.ALL,
              SystemMethods.ALL,
              SelectionMethods.ALL,
              ChoiceMethods.ALL,
              FrontierMethods.ALL,
              MultivariateProbit.ALL,
              BhargavaSargan.ALL,
              BayesMethod.ALL,
              MomentMethods.ALL,
              ShortPanelMethods.ALL,
              TreatmentMethods.ALL,
              BetweenMethods.ALL)
          .flatMap(List::stream)
          .toList();

  /**
   * By name, each option as its owners declare it. They agree on its form, but may differ in the
   * rest.
   */
  public static final Map<String, List<Option<?>>> OPTIONS =
      Stream.concat(
              METHODS.stream()
                  .flatMap(method -> method.options().stream())
                  .<Option<?>>map(MethodDescriptor.Use::option),
              FAMILIES.stream().flatMap(family -> optionsOf(family).stream()))
          .collect(Collectors.groupingBy(Option::name, LinkedHashMap::new, Collectors.toList()));

  private ModelCatalog() {}

  /** Returns an option, or throws a usage error. */
  public static Option<?> option(String name) {
    List<Option<?>> declared = OPTIONS.get(name);
    if (declared == null) {
      throw Names.unknown("model option", name, OPTIONS.keySet());
    }
    return declared.get(0);
  }

  /** Returns a family's options, with those that extend it. */
  public static List<Option<?>> optionsOf(FamilyDescriptor family) {
    return Stream.<Option<?>>concat(
            family.options().stream(),
            EXTENSIONS.stream()
                .filter(extension -> extension.takes().test(family))
                .flatMap(extension -> Stream.ofNullable(extension.option())))
        .toList();
  }

  public static List<String> familyNames() {
    return FAMILIES.stream().map(FamilyDescriptor::name).toList();
  }

  public static List<String> methodNames() {
    return METHODS.stream().map(MethodDescriptor::name).distinct().toList();
  }

  public static List<String> testNames() {
    return METHODS.stream()
        .flatMap(method -> method.tests().stream())
        .map(ModelTest::name)
        .distinct()
        .toList();
  }

  /** Tells whether a method takes a family, whatever its options. */
  public static boolean takes(MethodDescriptor method, FamilyDescriptor family) {
    return method.families().holds().test(new Density(family, List.of(), List.of()));
  }

  /** Parses and checks a model, throwing a usage error that says what cannot be done and why. */
  public static Specification specify(Model model, PanelKeys keys) {
    try {
      return specify(model, keys, family -> family);
    } catch (PanelException refusal) {
      Model lagged = ColumnNames.withOperators(model, name -> StataNames.stems(name).size() == 1);
      if (lagged.equals(model)) {
        throw refusal;
      }
      return specify(lagged, keys, family -> family);
    }
  }

  /**
   * Returns a model's form for an outcome that is a share, or throws a usage error that says why it
   * has none.
   */
  public static Specification fractional(Specification model) {
    return specify(
        model.source(), model.keys(), family -> Objects.requireNonNull(family.fractional()));
  }

  private static Specification specify(
      Model model, PanelKeys keys, UnaryOperator<FamilyDescriptor> variant) {
    Map<String, List<String>> given = new TreeMap<>(model.options());
    given
        .entrySet()
        .removeIf(
            one ->
                Options.asksNothing(one.getValue())
                    && one.getValue().get(0).equals(option(one.getKey()).fallback()));
    Options options = new Options(given);
    Formula written = FormulaParser.parse(model.formula());
    String named =
        Objects.requireNonNullElse(
            options.find(CommonOptions.FAMILY),
            (options.has(Custom.LOG_DENSITY) ? new Custom() : FAMILIES.get(0)).name());
    FamilyDescriptor plain =
        FAMILIES.stream()
            .filter(one -> one.name().equals(named))
            .findFirst()
            .orElseThrow(() -> Names.unknown("family", named, familyNames()))
            .configure(options, written);
    Extension.Parts parts = new Extension.Parts(plain, written);
    for (Extension extension : EXTENSIONS) {
      parts = extension.extend(parts, options);
    }
    FamilyDescriptor family = parts.family();
    Formula formula = parts.formula();
    Density density =
        new Density(variant.apply(family), family.inputs(options, formula.outcome()), List.of());
    String name =
        Objects.requireNonNullElse(options.find(CommonOptions.METHOD), METHODS.get(0).name());
    Specification chosen =
        METHODS.stream()
            .filter(method -> method.name().equals(name) && method.families().holds().test(density))
            .map(
                method ->
                    new Specification(
                        model,
                        keys,
                        formula,
                        method.effect().isFree()
                            ? density.with(density.family().besideUnitEffects())
                            : density,
                        method,
                        method.effect(),
                        options,
                        Covariance.parse(
                            Objects.requireNonNullElse(
                                options.find(CommonOptions.VCOV),
                                method.covariances().get(0).spelling()),
                            keys),
                        null,
                        false))
            .filter(candidate -> candidate.method().variant().holds().test(candidate))
            .reduce((earlier, later) -> later)
            .orElseThrow(() -> Refusals.ofFamily(name, density));
    Refusals.check(chosen);
    return chosen.method().completion().apply(chosen);
  }
}
