package org.panelstream.internal.estimator.likelihood;

import java.util.Arrays;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.inference.RowScores;
import org.panelstream.internal.inference.WholeUnitRows;
import org.panelstream.internal.store.Rows;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.Vectors;

/** A likelihood's scores. Where only a whole unit has one, its first row carries it. */
public record LikelihoodScores(Likelihood at) implements RowScores {
  @Override
  public Design design() {
    return at.design();
  }

  @Override
  public int size() {
    return at.theta().size();
  }

  @Override
  public Rows rows(Vectors vectors) {
    LikelihoodKernel kernel = at.kernel(vectors);
    Summary unused = new Summary(at.width(), "");
    Function<Tile, double[][]> scores =
        tile -> {
          kernel.add(tile, unused);
          return kernel.scores();
        };
    return at.scoresByRow() ? Rows.whole(scores) : new WholeUnitRows(size(), scores);
  }

  /** The terms may be those at an anchor nearby. */
  @Override
  public @Nullable Function<Summary, double[]> fromTerms(Query query) {
    return query instanceof Likelihood anchor
            && at.at(anchor.theta().toArray(), anchor.whitener()).equals(anchor)
        ? terms -> Arrays.copyOfRange(terms.totals(), Likelihood.SCORE, at.informationAt())
        : null;
  }
}
