package org.panelstream.internal.gpu;

import org.panelstream.internal.likelihood.Likelihood;
import org.panelstream.internal.sum.Summary;

/** The host's side of {@code block_hessian.cuh}. */
final class BlockHessianRecipe extends LikelihoodRecipe {
  BlockHessianRecipe(Likelihood query) {
    super(query);
  }

  @Override
  public Setup setup() {
    int flags = flags() | (query.effect() instanceof Likelihood.Effect.Profiled ? PROFILED : 0);
    return new Setup("block_hessian", 8 * WARP, 0, parameters(), k, size, 0, 0, flags, 0);
  }

  @Override
  public int width(Tables.By table) {
    return switch (table) {
      case ROW -> (query.scoresByRow() ? 2 * k : k) + 3;
      case POINT -> 0;
      case UNIT -> SCORE + size;
    };
  }

  @Override
  public void reduce(Tables tables, UnitList units, int first, Summary into) {
    reduceUnits(tables, into.totals(), 0, sums -> {});
    reduceInformation(tables, Tables.By.ROW, k, 1, into.totals());
    if (query.scoresByRow()) {
      tables.gram(
          Tables.By.ROW,
          new Tables.Columns(k, k),
          gram -> Recipe.addTriangle(1, gram, 0, k, into.totals(), query.outerProductsAt()));
    }
  }
}
