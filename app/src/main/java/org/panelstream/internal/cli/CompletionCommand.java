package org.panelstream.internal.cli;

import org.panelstream.internal.terminal.Console;
import picocli.AutoComplete;
import picocli.CommandLine.Command;

@Command(
    description = "Prints a script that completes commands and flags in bash and zsh.",
    footer = {"%nExample:", "  source <(panelstream completion)"})
final class CompletionCommand implements Runnable {
  private final Console console;

  CompletionCommand(Console console) {
    this.console = console;
  }

  @Override
  public void run() {
    console.print(AutoComplete.bash("panelstream", Main.commandLine(console, new String[0])));
  }
}
