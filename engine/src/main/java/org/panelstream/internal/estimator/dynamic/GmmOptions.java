package org.panelstream.internal.estimator.dynamic;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Lags;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;

/**
 * The options of GMM in a dynamic panel, with the instruments that its method implies.
 *
 * @param gmm the GMM-style instruments
 * @param h as in xtabond2, what the first step takes the equations' covariance to be
 */
public record GmmOptions(
    Kind kind,
    List<LagRange> gmm,
    int steps,
    boolean collapse,
    Removal transform,
    boolean ahnSchmidt,
    List<InstrumentUse.Terms> iv,
    int h) {
  public static final Option<LagRange> GMM =
      Option.of(
              "gmm",
              "EXPR:FIRST-LAST",
              "Lags of an expression as instruments, such as log(emp):2-99 (default: the outcome's). Add :diff or :level for one equation, and :collapse.",
              LagRange::parse)
          .repeated();
  static final Option<Integer> STEPS =
      Option.integer("steps", 1, 2, "1 or 2 steps (default 1, and 2 with --ahn-schmidt).");
  public static final Option<Boolean> COLLAPSE =
      Option.flag("collapse", "One instrument for each lag, not for each lag and period.");
  static final Option<Removal> TRANSFORM =
      Option.choice(
          "transform", Removal.DIFFERENCES, "Differences, or forward orthogonal deviations.");
  static final Option<Boolean> AHN_SCHMIDT =
      Option.flag("ahn-schmidt", "Add Ahn and Schmidt's moments.");

  static final Option<InstrumentUse.Terms> IV =
      Option.of(
              "iv",
              "TERMS:EQUATION",
              "Where terms serve as instruments: diff, level, both (as one), each, or none.",
              InstrumentUse.Terms::parse)
          .repeated();
  static final Option<Integer> H =
      Option.integer(
              "h",
              1,
              3,
              "The first step's weights, as in xtabond2: 1 for 2SLS, 2 for uncorrelated differences and levels, or 3.")
          .orElse(3);
  static final Option<Boolean> SMALL =
      Option.flag("small", "Use xtabond2's small-sample factor, and t for z.");

  /** Which moments there are. */
  public enum Kind {
    ANDERSON_HSIAO,
    DIFFERENCE,
    SYSTEM
  }

  /** How the unit effect is removed. */
  public enum Removal {
    DIFFERENCES,
    ORTHOGONAL
  }

  static GmmOptions of(Kind kind, Specification model) {
    Expression outcome = model.formula().outcome();
    List<LagRange> gmm =
        kind == Kind.ANDERSON_HSIAO
            ? model.formula().terms().stream()
                .map(term -> Lags.order(term, outcome))
                .filter(lag -> lag > 0)
                .map(lag -> new LagRange(outcome, lag + 1, lag + 1))
                .toList()
            : model.options().has(GMM)
                ? model.options().all(GMM)
                : List.of(new LagRange(outcome, 2, 99));
    return new GmmOptions(
        kind,
        gmm,
        Objects.requireNonNullElse(model.options().find(STEPS), model.get(AHN_SCHMIDT) ? 2 : 1),
        kind == Kind.ANDERSON_HSIAO || model.get(COLLAPSE),
        model.get(TRANSFORM),
        model.get(AHN_SCHMIDT),
        model.options().all(IV),
        kind == Kind.ANDERSON_HSIAO ? 1 : model.get(H));
  }

  void check(Specification model) {
    Usage.refuseIf(
        model.vcov() == Vcov.IID && kind == Kind.SYSTEM && steps == 1,
        "vcov iid cannot be used with method system-gmm at one step: its moments are sums over a unit's rows, so take cluster or bootstrap");
    Usage.refuseIf(
        ahnSchmidt && steps == 1,
        "ahn-schmidt needs two steps: its moments are weighted by the first step's residuals");
    Usage.refuseIf(
        model.vcov() == Vcov.IID && steps == 1 && h == 1 && transform == Removal.DIFFERENCES,
        "vcov iid at one step needs weights that fit the differenced errors, which h 1 does not give");
    Usage.refuseIf(
        kind != Kind.SYSTEM
            && Stream.concat(
                    gmm.stream().map(LagRange::use), iv.stream().map(InstrumentUse.Terms::use))
                .anyMatch(InstrumentUse.LEVEL::equals),
        "only method system-gmm has equations in levels to instrument");
    for (LagRange range : gmm) {
      Usage.refuseIf(
          range.expression().equals(model.formula().outcome())
              && range.first() < (range.use().inTransformed() ? 2 : 1),
          "gmm "
              + range.label()
              + " is correlated with the error; the outcome's lags must start at 2 or later, and those of its changes at 1");
    }
  }

  void report(Report report) {
    if (kind != Kind.ANDERSON_HSIAO) {
      report.option(GMM, gmm.stream().map(LagRange::label).toArray());
      report.option(STEPS, steps);
    }
  }
}
