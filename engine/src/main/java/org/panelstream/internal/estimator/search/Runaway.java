package org.panelstream.internal.estimator.search;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.panelstream.PanelException;
import org.panelstream.internal.density.Parameter;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.Parameters;
import org.panelstream.internal.estimator.likelihood.Scales;

/** Says why a likelihood has no maximum, from the direction in which the search ran off. */
final class Runaway {
  private Runaway() {}

  static PanelException explain(
      Likelihood query, List<String> names, double[] direction, Scales scales) {
    Parameters parameters = new Parameters(query);
    String outcome = query.design().outcomeName();
    IntPredicate isIntercept = j -> j < parameters.coefficients() && parameters.column(j) == 0;
    double largest =
        IntStream.range(0, names.size())
            .mapToDouble(j -> scales.contribution(direction, j))
            .max()
            .orElse(0);
    double slope =
        IntStream.range(0, names.size())
            .filter(isIntercept.negate())
            .mapToDouble(j -> scales.contribution(direction, j))
            .max()
            .orElse(0);
    boolean interceptsOnly = slope < 1e-4 * largest;
    int[] culprits =
        IntStream.range(0, names.size())
            .filter(j -> interceptsOnly || !isIntercept.test(j))
            .filter(
                j -> scales.contribution(direction, j) >= 0.1 * (interceptsOnly ? largest : slope))
            .toArray();
    String list = Arrays.stream(culprits).mapToObj(names::get).collect(Collectors.joining(", "));
    for (int j : parameters.ofKind(Parameter.Kind.CORRELATION).toArray()) {
      if (Arrays.binarySearch(culprits, j) >= 0) {
        return PanelException.data(
            "the likelihood has no maximum: the correlation %s runs to %s, so the equations' errors cannot be told apart; look for a term that moves one outcome and not the other"
                .formatted(names.get(j), query.theta().get(j) < 0 ? "−1" : "1"));
      }
    }
    String meaning = query.design().density().family().furtherRunaway();
    if (meaning != null
        && Arrays.stream(culprits)
            .allMatch(j -> j < parameters.coefficients() && parameters.argument(j) == 1)) {
      return PanelException.data("the likelihood has no maximum: through " + list + ", " + meaning);
    }
    if (interceptsOnly || Arrays.stream(culprits).allMatch(j -> j >= parameters.coefficients())) {
      return PanelException.data(
          "the likelihood has no maximum: it rises for ever along %s, so the values of %s cannot identify that"
              .formatted(list, outcome));
    }
    return PanelException.data(
        "perfect separation: %s%s predicts %s perfectly in some rows, so the likelihood has no maximum; drop the term or those rows"
            .formatted(culprits.length > 1 ? "a combination of " : "", list, outcome));
  }
}
