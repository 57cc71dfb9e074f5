package org.panelstream.internal.cli;

import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.panelstream.PanelException;
import org.panelstream.internal.backend.BackendChoice;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.report.ReportFormat;
import org.panelstream.internal.terminal.Console;
import org.panelstream.internal.text.Names;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The command line: finds the command, and turns its failures into messages and an exit status. */
@Command(
    name = "panelstream",
    scope = ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    sortOptions = false,
    abbreviateSynopsis = true,
    usageHelpWidth = 100,
    description = "Panel-data regressions that stay current while the data keeps arriving.",
    footer = {
      "%nExit status: 0 done, 1 the data or model cannot be estimated, 2 a wrong call.",
      "To see it work, run: panelstream demo"
    })
public final class Main {
  static final int DONE = 0;
  static final int CANNOT_ESTIMATE = 1;
  static final int WRONG_CALL = 2;

  private enum Subcommand {
    FIT,
    REPLAY,
    DESCRIBE,
    METHODS,
    SERVE,
    CHECK,
    SEND,
    BROKER,
    SIMULATE,
    DEMO,
    DOCTOR,
    COMPLETION,
    PIPE;

    Object create(Console console) {
      return switch (this) {
        case FIT -> new FitCommand(console);
        case REPLAY -> new ReplayCommand(console);
        case DESCRIBE -> new DescribeCommand(console);
        case SERVE -> new ServeCommand(console);
        case CHECK -> new CheckCommand(console);
        case SEND -> new SendCommand(console);
        case BROKER -> new BrokerCommand(console);
        case SIMULATE -> new SimulateCommand(console);
        case DEMO -> new DemoCommand(console);
        case METHODS -> new MethodsCommand(console);
        case COMPLETION -> new CompletionCommand(console);
        case PIPE -> new PipeCommand(console);
        case DOCTOR -> new DoctorCommand(console);
      };
    }
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Main.class.getPackage().getImplementationVersion();
      return new String[] {"panelstream " + Objects.requireNonNullElse(version, "(unpackaged)")};
    }
  }

  private Main() {}

  public static void main(String[] arguments) {
    spareConverters();
    System.exit(run(Console.system(), arguments));
  }

  /** Picocli would load the SQL and time classes to convert types that no option has. */
  static void spareConverters() {
    System.setProperty("picocli.converters.excludes", "java\\.(sql|time)\\..*");
  }

  /** Runs a command, and returns its exit status. */
  public static int run(Console console, String... arguments) {
    try {
      return commandLine(console, arguments).execute(arguments);
    } catch (OutOfMemoryError full) {
      console.error(
          "the data does not fit in the heap of %,d MB, which must hold its units, keys and texts even when its rows are on disk; give it more with PANELSTREAM_OPTS=-Xmx<size>"
              .formatted(Runtime.getRuntime().maxMemory() >> 20));
      return CANNOT_ESTIMATE;
    } catch (NoClassDefFoundError absent) {
      console.error(
          "this needs the full archive; the slim one has no Kafka, HTTP server or GPU ("
              + absent.getMessage()
              + " is missing)");
      return WRONG_CALL;
    } finally {
      console.out().flush();
      console.err().flush();
    }
  }

  static CommandLine commandLine(Console console, String[] arguments) {
    CommandLine line = new CommandLine(new Main());
    // Describing a command takes reflection, so only the one that is called is described.
    boolean named = arguments.length > 0 && Names.all(Subcommand.class).contains(arguments[0]);
    for (Subcommand command : Subcommand.values()) {
      if (!named || Names.of(command).equals(arguments[0])) {
        line.addSubcommand(Names.of(command), command.create(console));
      }
    }
    Map<String, CommandLine.IHelpSectionRenderer> sections =
        new HashMap<>(line.getHelpSectionMap());
    sections.put(CommandLine.Model.UsageMessageSpec.SECTION_KEY_OPTION_LIST, GroupedHelp::render);
    line.setHelpSectionMap(sections);
    register(line, BackendChoice.class, "back end");
    register(line, ReportFormat.class, "format");
    register(line, ReplayCommand.Format.class, "format");
    register(line, SimulateCommand.Format.class, "format");
    register(line, DemoCommand.Subject.class, "story");
    register(line, FitCommand.Duplicates.class, "rule for duplicates");
    return line.setExpandAtFiles(false)
        .setOut(new PrintWriter(console.out(), true, StandardCharsets.UTF_8))
        .setErr(new PrintWriter(console.err(), true, StandardCharsets.UTF_8))
        .setColorScheme(
            CommandLine.Help.defaultColorScheme(
                console.outIsTerminal() ? CommandLine.Help.Ansi.AUTO : CommandLine.Help.Ansi.OFF))
        .setParameterExceptionHandler((wrong, unused) -> wrongCall(console, wrong))
        .setExecutionExceptionHandler((failure, unused, parsed) -> failed(console, failure));
  }

  private static <E extends Enum<E>> void register(CommandLine line, Class<E> type, String what) {
    line.registerConverter(type, name -> Names.parse(type, name, what));
  }

  private static int wrongCall(Console console, ParameterException wrong) {
    CommandLine command = wrong.getCommandLine();
    if (command.getParent() == null && command.getParseResult().originalArgs().isEmpty()) {
      command.usage(command.getErr());
      return WRONG_CALL;
    }
    console.error(fault(wrong));
    console.note("See: " + command.getCommandSpec().qualifiedName() + " --help");
    return WRONG_CALL;
  }

  static String fault(ParameterException wrong) {
    return wrong instanceof UnmatchedArgumentException unmatched
        ? unknown(wrong.getCommandLine(), unmatched.getUnmatched().get(0))
        : String.valueOf(
            (wrong.getCause() instanceof PanelException reason ? reason : wrong).getMessage());
  }

  private static String unknown(CommandLine command, String argument) {
    if (argument.startsWith("-")) {
      String name = argument.replaceFirst("=.*", "");
      Set<String> options = command.getCommandSpec().optionsMap().keySet();
      return "unknown option " + name + "; " + Names.hint(name, options);
    } else if (command.getParent() == null) {
      return "unknown command \""
          + argument
          + "\"; "
          + Names.hint(argument, Names.all(Subcommand.class));
    }
    return "one argument too many: \"" + argument + "\"";
  }

  private static int failed(Console console, Exception failure) throws Exception {
    if (failure instanceof PanelException problem) {
      console.error(problem.getMessage());
      return problem.kind() == PanelException.Kind.USAGE ? WRONG_CALL : CANNOT_ESTIMATE;
    }
    if (failure instanceof Job.Cancelled) {
      console.error(failure.getMessage());
      return CANNOT_ESTIMATE;
    }
    throw failure;
  }
}
