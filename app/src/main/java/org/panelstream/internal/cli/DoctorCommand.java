package org.panelstream.internal.cli;

import java.util.concurrent.Callable;
import org.panelstream.internal.simulation.Checkup;
import org.panelstream.internal.terminal.Console;
import picocli.CommandLine.Command;

@Command(
    description = {
      "Checks each back end against the scalar one, and times them.",
      "Exits with 1 if a back end that is present gives other numbers or fails."
    })
final class DoctorCommand implements Callable<Integer> {
  private final Console console;

  DoctorCommand(Console console) {
    this.console = console;
  }

  @Override
  public Integer call() {
    return new Checkup(console.out()).run() ? Main.DONE : Main.CANNOT_ESTIMATE;
  }
}
