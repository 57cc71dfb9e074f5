package org.panelstream.internal.simd;

import org.jspecify.annotations.Nullable;
import org.panelstream.internal.backend.Backends;
import org.panelstream.internal.vector.Vectors;

/** Tells whether this JVM compiles the Vector API well, and makes the loops. */
public final class SimdSupport implements Backends.Simd {
  @Override
  public @Nullable String obstacle() {
    String mode = System.getProperty("java.vm.info", "");
    if (mode.contains("interpreted") || mode.contains("emulated-client")) {
      return "the optimising compiler is switched off";
    }
    boolean arm = System.getProperty("os.arch", "").equals("aarch64");
    return lanes() >= (arm ? 2 : 4) ? null : "the processor has neither AVX2 nor NEON";
  }

  @Override
  public int lanes() {
    return Lanes.L;
  }

  @Override
  public Vectors get() {
    return new SimdVectors();
  }
}
