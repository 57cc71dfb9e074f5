package org.panelstream.internal.calculus;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Some functions as one straight list of instructions, which the CPU runs a column at a time and
 * the GPU a row at a time. What the functions share is computed once. The registers are the
 * variables, then the constants, then temporaries, which are used again once their value is dead.
 * Immutable.
 *
 * @param code for each instruction: the primitive, three operands and three results
 * @param outputs the register of each function
 */
public record Tape(int variables, double[] constants, int registers, int[] code, int[] outputs) {
  public static final int WORDS = 7;

  public static Tape of(int variables, List<Real> functions) {
    Recorder recorder = new Recorder(variables);
    return recorder.allocate(functions.stream().mapToInt(recorder::value).toArray());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Tape tape
        && variables == tape.variables
        && Arrays.equals(constants, tape.constants)
        && Arrays.equals(code, tape.code)
        && Arrays.equals(outputs, tape.outputs);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(code);
  }

  /** Numbers the distinct values, with the constants below zero, and then gives them registers. */
  private static final class Recorder {
    private final int variables;
    private final IdentityHashMap<Real, Integer> seen = new IdentityHashMap<>();
    private final Map<Double, Integer> constants = new LinkedHashMap<>();

    /** For each instruction with its operands, the number of its first result. */
    private final Map<List<Integer>, Integer> instructions = new LinkedHashMap<>();

    Recorder(int variables) {
      this.variables = variables;
    }

    int value(Real node) {
      Integer known = seen.get(node);
      int value =
          known != null
              ? known
              : switch (node.kind) {
                case CONSTANT ->
                    constants.computeIfAbsent(node.number + 0.0, absent -> -1 - constants.size());
                case VARIABLE -> node.order();
                case DEFINED -> value(node.operand(0));
                case APPLIED -> instruction(node) + node.order();
              };
      seen.put(node, value);
      return value;
    }

    private int instruction(Real node) {
      int[] in = node.operands.stream().mapToInt(this::value).toArray();
      if (node.primitive == Primitive.ADD || node.primitive == Primitive.MULTIPLY) {
        Arrays.sort(in);
      }
      return instructions.computeIfAbsent(
          List.of(
              node.primitive.ordinal(), in[0], in[Math.min(1, in.length - 1)], in[in.length - 1]),
          absent -> variables + 3 * instructions.size());
    }

    Tape allocate(int[] outputs) {
      int[] lastUse = new int[variables + 3 * instructions.size()];
      instructions.forEach(
          (key, first) ->
              key.stream().skip(1).filter(in -> in >= 0).forEach(in -> lastUse[in] = first));
      Arrays.stream(outputs)
          .filter(out -> out >= 0)
          .forEach(out -> lastUse[out] = Integer.MAX_VALUE);
      int[] homes = IntStream.range(0, lastUse.length).toArray();
      IntUnaryOperator register = value -> value < 0 ? variables - 1 - value : homes[value];
      Deque<Integer> free = new ArrayDeque<>();
      IntStream.Builder code = IntStream.builder();
      int count = variables + constants.size();
      for (Map.Entry<List<Integer>, Integer> step : instructions.entrySet()) {
        int first = step.getValue();
        int results = Primitive.values()[step.getKey().get(0)].results();
        List<Integer> in = step.getKey().subList(1, 4);
        code.add(step.getKey().get(0));
        in.forEach(value -> code.add(register.applyAsInt(value)));
        for (int r = 0; r < 3; r++) {
          homes[first + r] = r >= results ? homes[first] : free.isEmpty() ? count++ : free.pop();
          code.add(homes[first + r]);
        }
        Stream.concat(in.stream().distinct(), IntStream.range(first, first + results).boxed())
            .filter(value -> value >= variables && lastUse[value] <= first)
            .forEach(value -> free.push(homes[value]));
      }
      return new Tape(
          variables,
          constants.keySet().stream().mapToDouble(Double::doubleValue).toArray(),
          count,
          code.build().toArray(),
          Arrays.stream(outputs).map(register).toArray());
    }
  }
}
