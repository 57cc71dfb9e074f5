package org.panelstream.internal.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.panelstream.internal.check.ConfigCheck;
import org.panelstream.internal.check.Finding.Verdict;
import org.panelstream.internal.config.ConfigFile;
import org.panelstream.internal.terminal.Console;
import org.panelstream.internal.text.Names;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Tries a configuration's brokers, topics, rights, files and models.",
      "Reads no record, and creates and changes nothing, so it is safe beside a running serve. Exits with 1 if anything fails."
    },
    footer = {"%nExample:", "  panelstream check examples/grunfeld.yaml"})
final class CheckCommand implements Callable<Integer> {
  @Parameters(paramLabel = "CONFIG", description = "A YAML file; see docs/live/configuration.md.")
  Path file = Path.of("");

  private final Console console;

  CheckCommand(Console console) {
    this.console = console;
  }

  @Override
  public Integer call() {
    List<Verdict> verdicts = new ArrayList<>();
    ConfigCheck.run(
        ConfigFile.read(file, System.getenv()),
        finding -> {
          verdicts.add(finding.verdict());
          console.print(finding.text());
        });
    console.print(
        Stream.of(Verdict.values())
            .map(one -> Names.of(one) + ": " + verdicts.stream().filter(one::equals).count())
            .collect(Collectors.joining(", ", "\n", "\n")));
    return verdicts.contains(Verdict.FAILED) ? Main.CANNOT_ESTIMATE : Main.DONE;
  }
}
