package org.panelstream.internal.gpu;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.runtime.EngineSettings;
import org.panelstream.testing.Fits;
import org.panelstream.testing.RandomPanel;

/** Whatever goes wrong with the device, the CPU finishes the batch and the reason is given once. */
class FallbackTest {
  /** Few rows but many draws: heavy enough that {@code auto} turns to the device. */
  private static final Model HEAVY =
      Fits.model("b ~ x", "family=logit method=random-parameters random=1 draws=100000");

  private static final List<Map<String, Object>> ROWS = RandomPanel.rows(3, 24, 6);

  private final List<String> notices = new ArrayList<>();

  @BeforeEach
  void reset() {
    StandIn.reset();
  }

  private Estimate fit(Model model, BackendChoice backend, boolean fallsBack) {
    try (Engine engine =
        new Engine(new EngineSettings(RandomPanel.KEYS, backend, 1, false, notices::add))) {
      engine.submit(RandomPanel.batch(RandomPanel.upserts(ROWS)));
      engine.advance();
      Estimate estimate = engine.fit(model);
      assertThat(engine.fallbacks() > 0).isEqualTo(fallsBack);
      return estimate;
    } finally {
      assertThat(StandIn.Dial.BYTES_IN_USE.get()).isZero();
    }
  }

  @Test
  void autoKeepsSmallBatchesOnTheCpu() {
    assertThat(fit(HEAVY.option("draws", "100"), BackendChoice.AUTO, false).backend())
        .isEqualTo("simd");
    assertThat(StandIn.Dial.LAUNCHES.get()).isZero();
    assertThat(notices).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          DRIVER_VERSION;         11080;  the driver is for CUDA 11.8, and 12.0 or later is needed
          CUBLAS_VERSION;         130000; cuBLAS 13.0 was found, and 12 is needed
          DEVICES;                0;      the CUDA driver sees no device
          CAPABILITY;             61;     Stand-in (compute capability 6.1) is older than the kernels, which need 7.5
          MEMORY;                 100000; the GPU ran out of memory
          LAUNCHES_UNTIL_FAILURE; 0;      the GPU failed (CUDA_ERROR_LAUNCH_FAILED)
          """)
  void autoFallsBackAndSaysWhyOnce(StandIn.Dial dial, long value, String reason) {
    dial.set(value);
    Estimate estimate = fit(HEAVY, BackendChoice.AUTO, true);

    assertThat(notices).containsExactly(reason + "; using the simd back end");
    assertThat(estimate.backend()).isEqualTo("simd");
    Fits.assertSame(estimate, Fits.fit(HEAVY, ROWS), 1e-9);
  }

  @ParameterizedTest
  @EnumSource(
      value = StandIn.Dial.class,
      names = {"ALLOCATIONS_UNTIL_FAILURE", "LAUNCHES_UNTIL_FAILURE"})
  void aFaultAtAnyMomentLeavesTheEstimateRight(StandIn.Dial countdown) {
    Model model = Fits.model("b ~ x + z", "family=probit method=re nodes=4");
    for (int calls = 0; calls < 5; calls++) {
      notices.clear();
      countdown.set(calls);
      Estimate estimate = fit(model, BackendChoice.CUDA, true);

      assertThat(notices).hasSize(1);
      assertThat(estimate.backend())
          .isEqualTo(countdown == StandIn.Dial.LAUNCHES_UNTIL_FAILURE ? "simd" : "cuda");
      Fits.assertSame(estimate, Fits.fit(model, ROWS), 1e-7);
    }
  }

  @Test
  void aBackEndAskedForByNameFailsWhenItIsMissing() {
    StandIn.Dial.DEVICES.set(0);

    assertThatThrownBy(() -> fit(HEAVY, BackendChoice.CUDA, false))
        .hasMessage("the cuda back end is not available: the CUDA driver sees no device");
  }

  /** A missing library is an error of the linker, so it takes a process that has not loaded it. */
  @ParameterizedTest
  @CsvSource({"libcuda.so.1, no CUDA driver was found", "libcublas.so.12, cuBLAS 12 was not found"})
  void aMissingLibraryIsNoCrash(String library, String reason, @TempDir Path folder)
      throws IOException {
    // An empty file hides any real library on this machine.
    Files.createFile(folder.resolve(library));
    ProcessBuilder java =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "--add-modules=jdk.incubator.vector",
            "-cp",
            System.getProperty("java.class.path"),
            Alone.class.getName(),
            library);
    java.environment().put("LD_LIBRARY_PATH", folder.toString());

    assertThat(StandIn.run(java).lines())
        .containsOnlyOnce(reason + "; using the simd back end")
        .endsWith("CONVERGED on simd");
  }

  static final class Alone {
    public static void main(String[] missing) {
      if (missing[0].contains("blas")) {
        System.load(StandIn.DRIVER.toString());
        StandIn.resetDials();
      }
      EngineSettings settings =
          new EngineSettings(RandomPanel.KEYS, BackendChoice.AUTO, 1, false, System.out::println);
      try (Engine engine = new Engine(settings)) {
        engine.submit(RandomPanel.batch(RandomPanel.upserts(ROWS)));
        engine.advance();
        Estimate estimate = engine.fit(HEAVY);
        System.out.println(estimate.status() + " on " + estimate.backend());
      }
    }

    private Alone() {}
  }
}
