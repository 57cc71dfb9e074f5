package org.panelstream.internal.gpu;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import org.panelstream.internal.calculus.Tape;
import org.panelstream.internal.density.Joint;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.sum.Summary;

/** The host's side of {@code joint.cuh}. */
final class JointRecipe extends LikelihoodRecipe {
  private final Joint joint;
  private final Joint.Recorded tapes;
  private final int moving;

  private JointRecipe(Likelihood query) {
    super(query);
    joint = requireNonNull(query.design().density().family().joint());
    tapes = Joint.Recorded.of(query.design().density(), joint);
    moving = tapes.moving().length;
  }

  /** Returns the recipe, unless its tapes need too many registers. */
  static List<Recipe> of(Likelihood query) {
    JointRecipe recipe = new JointRecipe(query);
    return DeviceTape.fits(recipe.tapes.summands()) && DeviceTape.fits(recipe.tapes.log())
        ? List.of(recipe)
        : List.of();
  }

  @Override
  public String kernel() {
    return "joint";
  }

  @Override
  public int team(int length) {
    return 1;
  }

  @Override
  public double operations(int length) {
    return 20.0 * (tapes.summands().code().length + tapes.log().code().length) / Tape.WORDS
        + cost(0, moving * (1 + k + moving));
  }

  @Override
  public Setup setup() {
    double[] summands = DeviceTape.words(tapes.summands());
    return new Setup(
        0,
        parameters(
            new double[] {
              joint.scope() == Joint.Scope.CHOICE ? 1 : 0,
              tapes.sums(),
              tapes.stride(),
              summands.length
            },
            Arrays.stream(tapes.moving()).asDoubleStream().toArray(),
            summands,
            DeviceTape.words(tapes.log())),
        query.columns().size(),
        equations,
        k,
        size,
        0,
        moving,
        flags(),
        0);
  }

  @Override
  public int width(Tables.By table, int longest) {
    return switch (table) {
      case ROW -> informationColumns() + 2 * moving * k + scratchColumns();
      case POINT -> 0;
      case UNIT -> SCORE + size;
    };
  }

  @Override
  public void reduce(Tables tables, UnitList units, int first, Summary into) {
    reduceUnits(tables, into.totals(), 0, sums -> {});
    reduceRows(tables, into.totals());
    for (int m = 0; m < moving; m++) {
      tables.product(
          Tables.By.ROW,
          new Tables.Columns(informationColumns() + m * k, k),
          new Tables.Columns(informationColumns() + (moving + m) * k, k),
          products -> Recipe.addTriangle(1, products, 0, k, into.totals(), query.informationAt()));
    }
  }
}
