package org.panelstream.internal.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * A command timed from its start to its exit, with its peak memory on Linux and its last output.
 */
record WholeProcess(Timing timing, double megabytes, String output) {
  static WholeProcess of(List<String> command, Map<String, String> environment, int runs)
      throws IOException, InterruptedException {
    List<Double> seconds = new ArrayList<>();
    Path output = Files.createTempFile("benchmark", ".txt");
    double peak = 0;
    // The first run fills the file cache, and the class-data archive.
    for (int run = -1; run < runs; run++) {
      ProcessBuilder builder =
          new ProcessBuilder(command)
              .redirectOutput(output.toFile())
              .redirectError(ProcessBuilder.Redirect.DISCARD);
      builder.environment().putAll(environment);
      long start = System.nanoTime();
      Process process = builder.start();
      while (!process.waitFor(10, TimeUnit.MILLISECONDS)) {
        peak = Math.max(peak, run < 0 ? 0 : memory(process, "VmHWM"));
      }
      if (run >= 0) {
        seconds.add((System.nanoTime() - start) / 1e9);
      }
    }
    String text = Files.readString(output);
    Files.delete(output);
    return new WholeProcess(new Timing(seconds), peak, text);
  }

  /** Returns a field of a process's status in megabytes, or 0 if it cannot be read. */
  static double memory(Process process, String field) {
    try {
      return Files.readAllLines(Path.of("/proc", Long.toString(process.pid()), "status")).stream()
          .filter(line -> line.startsWith(field))
          .mapToDouble(line -> Double.parseDouble(line.replaceAll("\\D", "")) * 1024 / 1e6)
          .sum();
    } catch (IOException gone) {
      return 0;
    }
  }
}
