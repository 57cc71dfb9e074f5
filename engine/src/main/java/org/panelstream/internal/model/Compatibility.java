package org.panelstream.internal.model;

import java.util.List;
import org.panelstream.Family;
import org.panelstream.Method;
import org.panelstream.PanelException;
import org.panelstream.internal.text.Names;

/** Refuses options that do not fit together, so that none is ever ignored. */
final class Compatibility {
  private Compatibility() {}

  static void check(Specification model, OptionValues options) {
    boolean linear = model.family() == Family.LINEAR;
    Method method = model.method();
    String name = "method " + Names.of(method);
    refuseIf(
        !linear && (method == Method.BETWEEN || method == Method.FD),
        name
            + " needs the linear family: averaging or differencing does not remove an effect inside a nonlinear index");
    refuseIf(
        model.usesLags() && model.keys().time() == null,
        "lag, diff and method fd go by the time value, so they need a time column (--time)");
    refuseIf(
        options.has(ModelOption.TIME_STEP) && !model.usesLags(),
        "time-step has no effect: the model has no lag or diff, and its method is not fd");
    refuseIf(
        options.has(ModelOption.NODES) && (linear || method != Method.RE),
        "nodes has no effect: only nonlinear random-effects models use quadrature");
    refuseIf(
        options.has(ModelOption.COMPONENTS) && (!linear || method != Method.RE),
        "components has no effect: it is for linear models with method re");
    refuseIf(
        !model.hasConstant()
            && (model.components() == Components.AMEMIYA
                || model.components() == Components.NERLOVE),
        "components amemiya and nerlove measure the effects about their mean, so they need an intercept");
    refuseIf(
        options.has(ModelOption.TOLERANCE) && !model.isLikelihood(),
        "tolerance has no effect: a least-squares refresh is always exact");
    refuseIf(
        model.weights() != null && linear && (method == Method.RE || method == Method.BETWEEN),
        "weights cannot be used with linear "
            + name
            + ", which weighs whole units by its own rule");
    refuseIf(
        !model.absorbed().isEmpty() && linear && (method == Method.RE || method == Method.BETWEEN),
        "linear " + name + " cannot absorb factors after |; add fixed ones as factor(...) terms");
    boolean simulated = method == Method.RANDOM_PARAMETERS;
    refuseIf(
        simulated && !options.has(ModelOption.RANDOM),
        name + " needs the terms whose coefficients vary, as in --random 1,x");
    for (ModelOption option :
        List.of(ModelOption.RANDOM, ModelOption.CORRELATED, ModelOption.DRAWS, ModelOption.SEED)) {
      refuseIf(
          options.has(option) && !simulated,
          option.key() + " has no effect: it is for method random-parameters");
    }
    refuseIf(
        options.has(ModelOption.HORIZON) && model.sequence() == null,
        "horizon has no effect without sequential intervals");
    refuseIf(
        (model.window() > 0 || model.tests().contains(PanelTest.BREAK))
            && model.keys().time() == null,
        "window and the break test need a time column (--time)");
    refuseIf(
        model.tests().contains(PanelTest.BREAK) && method == Method.BETWEEN,
        "the break test needs periods, which " + name + " averages away");
    for (PanelTest test : model.tests()) {
      if (test == PanelTest.BREAK) {
        continue;
      }
      String called = "the " + Names.of(test) + " test";
      refuseIf(model.isLikelihood(), called + " is for linear models fitted by least squares");
      refuseIf(
          test != PanelTest.UNIT_EFFECTS
              && (model.weights() != null || !model.absorbed().isEmpty()),
          called
              + " rests on one-way random effects, so it takes neither weights nor factors after |");
    }
  }

  private static void refuseIf(boolean refused, String reason) {
    if (refused) {
      throw PanelException.usage(reason);
    }
  }
}
