package org.panelstream.internal.bench;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.panelstream.internal.text.Names;

/**
 * Another package, run as a process with all cores and the allocator settings that suit it best.
 */
enum Peer {
  FIXEST,
  GRETL,
  LOGITR;

  static final Map<String, String> FAST_ALLOCATOR =
      Map.of(
          "GLIBC_TUNABLES", "glibc.malloc.hugetlb=1",
          "MALLOC_MMAP_MAX_", "0",
          "MALLOC_TRIM_THRESHOLD_", "16000000000",
          "OPENBLAS_NUM_THREADS", "1");

  /** A peer's coefficient of x1, its standard error, and the time of its fit. */
  record Result(double slope, double stdError, Timing timing) {}

  /** Fits a workload, or returns nothing if the peer is not installed. */
  Optional<Result> fit(Workload workload, Path data) throws IOException, InterruptedException {
    return run(this == GRETL ? gretl(workload, data) : r(workload, data, this == FIXEST ? 5 : 1));
  }

  static Optional<Result> run(List<String> command) throws IOException, InterruptedException {
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().putAll(FAST_ALLOCATOR);
    Process process;
    try {
      process = builder.start();
    } catch (IOException notInstalled) {
      return Optional.empty();
    }
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    process.waitFor();
    return parse(output);
  }

  /** Returns the command of an R peer that reads a file and fits it once. */
  WholeProcess.Command command(Workload workload, Path data) throws IOException {
    return new WholeProcess.Command(r(workload, data, 0), FAST_ALLOCATOR);
  }

  static Optional<Result> parse(String output) {
    if (output.lines().anyMatch("missing"::equals)) {
      return Optional.empty();
    }
    String line =
        output
            .lines()
            .filter(text -> text.startsWith("result "))
            .findFirst()
            .orElseThrow(() -> new IllegalStateException("a peer failed:\n" + output));
    List<Double> numbers =
        Pattern.compile(" +").splitAsStream(line).skip(1).map(Double::valueOf).toList();
    return Optional.of(
        new Result(numbers.get(0), numbers.get(1), new Timing(numbers.subList(2, numbers.size()))));
  }

  static Path script(String name, Path folder) throws IOException {
    try (InputStream source = requireNonNull(Peer.class.getResourceAsStream("/" + name))) {
      return Files.write(folder.resolve(name), source.readAllBytes());
    }
  }

  private List<String> r(Workload workload, Path data, int runs) throws IOException {
    Path script = script("peers.R", requireNonNull(data.getParent()));
    return List.of(
        "Rscript",
        script.toString(),
        Names.of(this),
        data.toString(),
        Names.of(workload.family),
        workload.absorbed(),
        Integer.toString(workload.regressors),
        Integer.toString(runs));
  }

  private static List<String> gretl(Workload workload, Path data) throws IOException {
    Path script = data.resolveSibling("peer.inp");
    String command =
        workload == Workload.DIFFERENCE_GMM
            ? "dpanel 1 ; y %s --two-step"
            : "probit y const %s --random-effects --quadpoints=12";
    Files.writeString(
        script,
        """
        open "%s" --quiet
        setobs id t --panel-vars
        matrix took = zeros(3, 1)
        loop i = 1..3 --quiet
          set stopwatch
          %s --quiet
          took[i] = $stopwatch
        endloop
        printf "\\nresult %%.12g %%.12g %%g %%g %%g\\n", $coeff(x1), $stderr(x1), took[1], took[2], took[3]
        """
            .formatted(
                data.toAbsolutePath(), command.formatted(String.join(" ", workload.slopes()))));
    return List.of("gretlcli", "-b", script.toAbsolutePath().toString());
  }
}
