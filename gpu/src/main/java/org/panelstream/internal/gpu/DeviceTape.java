package org.panelstream.internal.gpu;

import java.util.Arrays;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.calculus.Tape;
import org.panelstream.internal.density.Density;

/** A {@link Tape} as {@code tape.cuh} reads it. */
final class DeviceTape {
  /** Each thread has so many registers in local memory. */
  private static final int MOST_REGISTERS = 160;

  private DeviceTape() {}

  static boolean fits(Density density) {
    return fits(density.tapes().expansion()) && fits(density.tapes().constant());
  }

  static boolean fits(Tape tape) {
    return tape.registers() <= MOST_REGISTERS;
  }

  /** An instruction's word has a byte for each of its numbers, the first lowest. */
  static double[] words(Tape tape) {
    long[] instructions = new long[tape.code().length / Tape.WORDS];
    for (int at = 0; at < tape.code().length; at++) {
      instructions[at / Tape.WORDS] |= (tape.code()[at] & 0xFFL) << 8 * (at % Tape.WORDS);
    }
    return Matrices.concat(
        new double[] {tape.variables(), tape.constants().length, instructions.length},
        tape.constants(),
        Arrays.stream(instructions).mapToDouble(Double::longBitsToDouble).toArray(),
        Arrays.stream(tape.outputs()).asDoubleStream().toArray());
  }
}
