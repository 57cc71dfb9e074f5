package org.panelstream.internal.backend;

import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.parallel.Workers;
import org.panelstream.internal.vector.ScalarVectors;
import org.panelstream.internal.vector.Vectors;

/** Finds the back end that was asked for. */
public final class Backends {
  private static final String SIMD_CLASS = "org.panelstream.internal.simd.SimdSupport";

  /** The Vector API loops, whose classes load only if the incubating module is present. */
  public interface Simd extends Supplier<Vectors> {
    /** Returns why the loops would not compile to vector instructions here, or null if they do. */
    @Nullable String obstacle();

    /** Returns the number of doubles in a vector. */
    int lanes();
  }

  private Backends() {}

  /**
   * Opens a back end. {@code AUTO} falls back and gives the reason as a notice; any other choice
   * throws if it is missing.
   */
  public static Backend open(BackendChoice choice, Workers workers, Consumer<String> notices) {
    if (choice == BackendChoice.CUDA) {
      throw PanelException.usage("the cuda back end is not installed");
    }
    if (choice != BackendChoice.SCALAR) {
      try {
        return new CpuBackend("simd", simd(), workers);
      } catch (PanelException missing) {
        if (choice == BackendChoice.SIMD) {
          throw missing;
        }
        notices.accept(missing.getMessage() + "; using the scalar one");
      }
    }
    return new CpuBackend("scalar", ScalarVectors::new, workers);
  }

  /** Returns the SIMD loops, or throws an error that says why they cannot be had. */
  public static Simd simd() {
    String obstacle = "Java was started without --add-modules jdk.incubator.vector";
    try {
      if (ModuleLayer.boot().findModule("jdk.incubator.vector").isPresent()) {
        Simd simd = Class.forName(SIMD_CLASS).asSubclass(Simd.class).getConstructor().newInstance();
        obstacle = simd.obstacle();
        if (obstacle == null) {
          return simd;
        }
      }
    } catch (ReflectiveOperationException | LinkageError failure) {
      obstacle = "this JDK's Vector API does not match (" + failure + ")";
    }
    throw PanelException.usage("the simd back end is not available: " + obstacle);
  }
}
