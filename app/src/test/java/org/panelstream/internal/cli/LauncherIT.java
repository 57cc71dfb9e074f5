package org.panelstream.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.panelstream.testing.Run;

/** The packaged program in a process of its own, started through a link from another folder. */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "the launcher is a Bash script")
class LauncherIT {
  private static final Duration PATIENCE = Duration.ofMinutes(3);

  @TempDir Path folder;
  private Process process;

  private void start(String options, String... arguments) throws IOException {
    Path link = folder.resolve("link");
    Files.deleteIfExists(link);
    Files.createSymbolicLink(link, Path.of("..", "bin", "panelstream").toRealPath());
    ProcessBuilder builder =
        new ProcessBuilder(Stream.concat(Stream.of(link.toString()), Stream.of(arguments)).toList())
            .directory(folder.toFile())
            .redirectOutput(folder.resolve("out").toFile())
            .redirectError(folder.resolve("err").toFile());
    builder.environment().put("PANELSTREAM_OPTS", options);
    builder.environment().put("LC_ALL", "C");
    process = builder.start();
  }

  private Run finish() throws Exception {
    assertThat(process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS)).isTrue();
    return new Run(process.exitValue(), read("out"), read("err"));
  }

  private String read(String file) throws IOException {
    return Files.readString(folder.resolve(file));
  }

  @AfterEach
  void stop() {
    process.destroyForcibly();
  }

  @Test
  void fitLoadsNoServerAndSaysNothingElse() throws Exception {
    Files.writeString(folder.resolve("a panel.csv"), Run.example("grunfeld.csv"));
    start(
        "-Xlog:class+load:file=classes",
        "fit",
        "a panel.csv",
        "inv ~ value",
        "--unit=firm",
        "--backend=simd");
    Run run = finish();

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.out()).contains("R² within");
    assertThat(run.err()).doesNotContain("incubator");
    assertThat(read("classes").lines().toList())
        .anyMatch(line -> line.contains("FitCommand"))
        .noneMatch(
            Pattern.compile("org\\.apache\\.kafka|io\\.javalin|jackson\\.databind|io\\.micrometer")
                .asPredicate());
  }

  @Test
  void theDemoEndsByItselfWithBothModelsConverged() throws Exception {
    start("", "demo", "--units=200", "--periods=6", "--seconds=1");
    Run run = finish();

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.out().substring(run.out().lastIndexOf("version")))
        .containsPattern("covers ([\\d,]+) of \\1 changes")
        .containsPattern(
            "(?s)linear, fe\\)\\s+converged, 1,200 .*probit, re\\)\\s+converged, 1,200 ");
  }

  @Test
  void theBrokerRunsUntilItIsToldToStop() throws Exception {
    start("", "broker", "--port=0", "--dir=kafka");
    await().atMost(PATIENCE).until(() -> read("out").endsWith("\n") || !process.isAlive());
    assertThat(read("out")).as(read("err")).matches("127\\.0\\.0\\.1:\\d+\n");

    process.destroy();
    finish();
    assertThat(folder.resolve("kafka").resolve(".kafka_cleanshutdown")).exists();
  }
}
