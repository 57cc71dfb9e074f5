package org.panelstream.internal.model;

import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.panelstream.internal.option.Usage;

/**
 * A specification test that a method offers.
 *
 * @param check refuses a model for which it is not defined
 * @param afterFit runs a test that needs nothing of the estimator
 */
public record ModelTest(
    String name,
    boolean usesLags,
    boolean takesTerm,
    Consumer<Specification> check,
    BiConsumer<Specification, Estimator.Task> afterFit) {
  public ModelTest(
      String name, boolean usesLags, boolean takesTerm, Consumer<Specification> check) {
    this(name, usesLags, takesTerm, check, (model, task) -> {});
  }

  public ModelTest(String name, boolean usesLags, Consumer<Specification> check) {
    this(name, usesLags, false, check);
  }

  /** Chow's test of the latest period, which refits any estimator. */
  public static final ModelTest BREAK =
      new ModelTest(
          "break",
          false,
          model ->
              Usage.refuseIf(
                  model.keys().time() == null, "the break test needs a time column (--time)"));

  /** Returns a test that is defined wherever it is offered. */
  public static ModelTest of(String name) {
    return new ModelTest(name, false, model -> {});
  }
}
