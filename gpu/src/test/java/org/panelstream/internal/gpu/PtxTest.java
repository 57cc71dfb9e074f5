package org.panelstream.internal.gpu;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import jcuda.nvptxcompiler.JNvPTXCompiler;
import jcuda.nvptxcompiler.nvPTXCompilerHandle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The kernels as NVIDIA's own compilers see them. */
class PtxTest {
  static Stream<String> kernels() throws IOException {
    return Files.readAllLines(Path.of("src", "main", "cuda", "kernels.cu")).stream()
        .filter(line -> line.startsWith("KERNEL("))
        .map(line -> line.replaceAll("KERNEL\\(|,.*", ""));
  }

  @ParameterizedTest
  @MethodSource("kernels")
  void eachModuleIsSmallAndWasMadeFromTheseSources(String kernel) throws Exception {
    assertThat(Device.ptx(kernel).length).isLessThan(400_000);
    MessageDigest digest = MessageDigest.getInstance("SHA-256");
    try (Stream<Path> sources = Files.list(Path.of("src", "main", "cuda"))) {
      for (Path source : sources.sorted().toList()) {
        digest.update(Files.readAllBytes(source));
      }
    }

    assertThat(new String(Device.ptx(kernel), 0, 200, StandardCharsets.UTF_8))
        .as("run gpu/build-ptx")
        .contains(HexFormat.of().formatHex(digest.digest()), ".version 8.0");
  }

  /** JCuda carries the assembler of CUDA 12.6 as a library, which needs no driver. */
  @ParameterizedTest
  @MethodSource("kernels")
  void cuda12AssemblesTheShippedPtxWithinItsRegisters(String kernel) {
    JNvPTXCompiler.setExceptionsEnabled(true);
    nvPTXCompilerHandle compiler = new nvPTXCompilerHandle();
    byte[] ptx = Device.ptx(kernel);
    JNvPTXCompiler.nvPTXCompilerCreate(compiler, ptx.length, ptx);
    JNvPTXCompiler.nvPTXCompilerCompile(
        compiler, 2, new String[] {"--gpu-name=sm_80", "--verbose"});
    long[] size = new long[1];
    JNvPTXCompiler.nvPTXCompilerGetInfoLogSize(compiler, size);
    byte[] log = new byte[(int) size[0] + 1];
    JNvPTXCompiler.nvPTXCompilerGetInfoLog(compiler, log);
    JNvPTXCompiler.nvPTXCompilerDestroy(compiler);

    assertSpillsAtMostOneValue(new String(log, StandardCharsets.UTF_8));
  }

  @Test
  void nvccCompilesTheSourcesWithinItsRegisters() {
    assumeTrue(
        Pattern.compile(":")
            .splitAsStream(System.getenv("PATH"))
            .anyMatch(folder -> Files.isExecutable(Path.of(folder, "nvcc"))),
        "nvcc is not installed");

    assertSpillsAtMostOneValue(
        StandIn.run(
            "nvcc -cubin -Xptxas -v -arch=sm_90 -o target/kernels.cubin src/main/cuda/kernels.cu"));
  }

  /** One register is nothing beside the 2.7 KB of local memory that a tape takes. */
  private static void assertSpillsAtMostOneValue(String log) {
    assertThat(log.lines().filter(line -> line.contains("spill")).toList())
        .isNotEmpty()
        .allSatisfy(
            line ->
                assertThat(line)
                    .containsPattern(" [08] bytes spill stores, [08] bytes spill loads"));
  }
}
