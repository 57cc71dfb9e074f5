package org.panelstream.internal.density;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.calculus.Tape;

/** The log likelihood of a group of rows, as a function of a few sums over them. */
public interface Joint {

  /** Which rows belong together. */
  enum Scope {
    /** Those from an outcome of 1 up to the next. */
    CHOICE,
    UNIT
  }

  Scope scope();

  /**
   * Returns what a row adds to each sum.
   *
   * @param first 1 in a group's first row and else 0, by which a sum can be a parameter
   */
  List<Real> summands(Row row, Real first);

  Real log(List<Real> sums);

  /**
   * Its functions, each with its expansion.
   *
   * @param summands in the density's variables, and then whether the row is the first
   * @param moving the sums that depend on the arguments
   */
  record Recorded(Tape summands, Tape log, int[] moving) {

    public static Recorded of(Density density, Joint joint) {
      Row row = density.row();
      int variables = 1 + density.inputs().size() + density.arguments();
      List<Real> summands = joint.summands(row, Real.variable(variables));
      List<Real> sums = IntStream.range(0, summands.size()).mapToObj(Real::variable).toList();
      int[] moving =
          IntStream.range(0, sums.size())
              .filter(
                  m ->
                      row.arguments().stream()
                          .anyMatch(argument -> !summands.get(m).derivative(argument).is(0)))
              .toArray();
      return new Recorded(
          Tape.of(
              variables + 1,
              summands.stream().flatMap(one -> one.expansion(row.arguments()).stream()).toList()),
          Tape.of(
              sums.size(),
              joint.log(sums).expansion(Arrays.stream(moving).mapToObj(sums::get).toList())),
          moving);
    }

    public int sums() {
      return log.variables();
    }

    /** Returns the number of outputs for each summand. */
    public int stride() {
      return summands.outputs().length / sums();
    }
  }
}
