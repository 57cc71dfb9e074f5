package org.panelstream.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A long-running command in a process of its own, started through the launcher. */
public final class Daemon implements AutoCloseable {
  private final Process process;
  private final Path log;

  /**
   * Starts a command.
   *
   * @param limits shell commands to run first, such as {@code ulimit}
   */
  public Daemon(Path folder, String limits, String... arguments) throws IOException {
    log = Files.createTempFile(folder, "log", ".txt");
    List<String> command =
        new ArrayList<>(
            List.of(
                "bash",
                "-c",
                limits + "\nexec \"$@\"",
                "-",
                Path.of("..", "bin", "panelstream").toString()));
    command.addAll(List.of(arguments));
    ProcessBuilder builder =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile());
    builder.environment().put("PANELSTREAM_OPTS", "-Xmx1g");
    process = builder.start();
  }

  public String log() throws IOException {
    return Files.readString(log);
  }

  public void awaitLog(String text) {
    await().atMost(Topics.PATIENCE).untilAsserted(() -> assertThat(log()).contains(text));
  }

  public int awaitExit() throws InterruptedException {
    assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
    return process.exitValue();
  }

  /** Sends SIGTERM, and returns the exit status. */
  public int terminate() throws InterruptedException {
    process.destroy();
    return awaitExit();
  }

  /** Sends SIGKILL. */
  public void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() {
    kill();
  }
}
