package org.panelstream.internal.backend;

import java.util.ServiceLoader;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.parallel.Workers;
import org.panelstream.internal.vector.ScalarVectors;
import org.panelstream.internal.vector.Vectors;

/** Finds the back end that was asked for. */
public final class Backends {
  private static final String VECTOR_MODULE = "jdk.incubator.vector";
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
    Backend cpu =
        choice == BackendChoice.AUTO && !hasVectorModule() && canLoadModules()
            ? new WarmingBackend(
                cpu(ScalarVectors::new, workers), () -> cpu(vectors(choice, notices), workers))
            : cpu(vectors(choice, notices), workers);
    if (choice == BackendChoice.SIMD || choice == BackendChoice.SCALAR) {
      return cpu;
    }
    Accelerator accelerator = ServiceLoader.load(Accelerator.class).findFirst().orElse(null);
    if (accelerator == null) {
      if (choice == BackendChoice.CUDA) {
        throw PanelException.usage(
            "the cuda back end is not available: panelstream-gpu is not on the class path");
      }
      return cpu;
    }
    try {
      return new HybridBackend(cpu, accelerator, choice == BackendChoice.CUDA, workers, notices);
    } catch (Accelerator.Failure missing) {
      PanelException refusal =
          PanelException.usage("the cuda back end is not available: " + missing.getMessage());
      refusal.addSuppressed(missing);
      throw refusal;
    }
  }

  private static Backend cpu(Supplier<Vectors> vectors, Workers workers) {
    return vectors instanceof Simd simd
        ? new CpuBackend("simd", simd.lanes() + " doubles in a vector", vectors, workers)
        : new CpuBackend("scalar", "plain loops, the reference", vectors, workers);
  }

  private static boolean hasVectorModule() {
    return ModuleLayer.boot().findModule(VECTOR_MODULE).isPresent();
  }

  private static boolean canLoadModules() {
    return Object.class.getModule().isExported("jdk.internal.module", Backends.class.getModule());
  }

  private static Supplier<Vectors> vectors(BackendChoice choice, Consumer<String> notices) {
    try {
      return choice == BackendChoice.SCALAR ? ScalarVectors::new : simd();
    } catch (PanelException missing) {
      if (choice == BackendChoice.SIMD) {
        throw missing;
      }
      notices.accept(missing.getMessage() + "; using the scalar one");
      return ScalarVectors::new;
    }
  }

  /** Returns the fastest loops that can be had, for work at the coordinator. */
  public static Vectors fastest() {
    return vectors(BackendChoice.AUTO, notice -> {}).get();
  }

  /** Returns the SIMD loops, or throws an error that says why they cannot be had. */
  public static Simd simd() {
    String obstacle = "Java was started without --add-modules jdk.incubator.vector";
    try {
      if (hasVectorModule() || loadVectorModule()) {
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

  /**
   * A JVM that starts with an incubating module cannot use its ahead-of-time cache, so the launcher
   * instead opens the JDK's own way of adding a module later.
   */
  private static boolean loadVectorModule() throws ReflectiveOperationException {
    if (!canLoadModules()) {
      return false;
    }
    Class.forName("jdk.internal.module.Modules")
        .getMethod("loadModule", String.class)
        .invoke(null, VECTOR_MODULE);
    return true;
  }
}
