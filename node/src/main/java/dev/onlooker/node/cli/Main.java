package dev.onlooker.node.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.node.StartException;
import dev.onlooker.node.bench.BenchException;
import dev.onlooker.node.cli.admin.AlertsCommand;
import dev.onlooker.node.cli.admin.EndWaitCommand;
import dev.onlooker.node.cli.admin.LogsCommand;
import dev.onlooker.node.cli.admin.ReloadCommand;
import dev.onlooker.node.cli.admin.StatusCommand;
import dev.onlooker.node.cli.collect.CollectCommand;
import dev.onlooker.node.cli.demo.BenchCommand;
import dev.onlooker.node.cli.demo.DemoCommand;
import dev.onlooker.node.cli.entries.MatchesCommand;
import dev.onlooker.node.cli.entries.ScanCommand;
import dev.onlooker.node.cli.setup.CheckConfigCommand;
import dev.onlooker.node.cli.setup.InitCommand;
import dev.onlooker.node.cli.setup.RotateKeyCommand;
import dev.onlooker.node.cli.store.BackupCommand;
import dev.onlooker.node.cli.store.ExportCommand;
import dev.onlooker.node.cli.store.MoveStoreCommand;
import dev.onlooker.node.cli.store.RestoreCommand;
import dev.onlooker.node.cli.store.StampCommand;
import dev.onlooker.node.cli.terminal.CommandException;
import dev.onlooker.node.cli.terminal.ExitCode;
import dev.onlooker.node.cli.terminal.StandardOutput;
import dev.onlooker.node.cli.verify.VerifyCommand;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.Version;
import dev.onlooker.node.demo.DemoException;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.crypto.SigningException;
import dev.onlooker.witness.wire.Failures;
import dev.onlooker.witness.wire.Text;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The {@code onlooker} command. */
@Command(
    name = "onlooker",
    description = "A witness and monitor for transparency logs.",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    versionProvider = Main.Release.class,
    synopsisSubcommandLabel = "COMMAND",
    footer =
        "%nExit codes: 0 done or verified, 1 not verified or failed, 2 wrong usage or"
            + " configuration.")
public final class Main {
  private static final List<Class<?>> COMMANDS =
      List.of(
          DemoCommand.class,
          InitCommand.class,
          RunCommand.class,
          CheckConfigCommand.class,
          StatusCommand.class,
          AlertsCommand.class,
          MatchesCommand.class,
          LogsCommand.class,
          ReloadCommand.class,
          RotateKeyCommand.class,
          BackupCommand.class,
          RestoreCommand.class,
          EndWaitCommand.class,
          MoveStoreCommand.class,
          ScanCommand.class,
          CollectCommand.class,
          BenchCommand.class,
          ExportCommand.class,
          StampCommand.class,
          VerifyCommand.class,
          CompletionCommand.class);

  /** Failures whose messages are written for the user. */
  private static final List<Class<?>> WORDED =
      List.of(
          ConfigException.class,
          StoreException.class,
          StartException.class,
          SigningException.class,
          FetchException.class,
          CommandException.class,
          BenchException.class,
          DemoException.class);

  private Main() {}

  public static void main(String[] arguments) {
    System.exit(run(arguments, new StandardOutput(), writer(System.err)));
  }

  static int run(String[] typed, PrintWriter out, PrintWriter err) {
    String[] arguments = TypedArguments.tidy(typed);
    var line = new CommandLine(new Main());
    neededFor(arguments).forEach(line::addSubcommand);
    return line.setOut(out)
        .setErr(err)
        .registerConverter(Path.class, TypedArguments::path)
        .setExpandAtFiles(false)
        .setUsageHelpWidth(100)
        .setParameterExceptionHandler(Main::wrongUsage)
        .setExecutionExceptionHandler(
            (failure, command, parsed) -> failed(failure, command.getErr()))
        .execute(arguments);
  }

  /** Reading every command's options takes a third of a second, and most runs need only one's. */
  private static List<Class<?>> neededFor(String[] arguments) {
    List<Class<?>> named =
        COMMANDS.stream()
            .filter(command -> command != CompletionCommand.class)
            .filter(command -> arguments.length > 0 && nameOf(command).equals(arguments[0]))
            .limit(1)
            .toList();
    return named.isEmpty() ? COMMANDS : named;
  }

  private static String nameOf(Class<?> command) {
    return requireNonNull(command.getAnnotation(Command.class)).name();
  }

  private static PrintWriter writer(OutputStream stream) {
    return new PrintWriter(new OutputStreamWriter(stream, UTF_8), true);
  }

  private static int wrongUsage(CommandLine.ParameterException mistake, String[] arguments) {
    CommandLine command = mistake.getCommandLine();
    if (arguments.length == 0) {
      command.usage(command.getErr());
      return ExitCode.WRONG_USAGE;
    }
    command.getErr().println(Text.printable(TypedArguments.explain(mistake)));
    return ExitCode.WRONG_USAGE;
  }

  private static int failed(Exception thrown, PrintWriter err) {
    Throwable failure = Failures.unwrap(thrown);
    boolean worded = WORDED.stream().anyMatch(type -> type.isInstance(failure));
    if (!worded) {
      LoggerFactory.getLogger(Main.class).debug("unexpected failure", failure);
    }
    err.println(
        Text.printable(
            worded
                ? String.valueOf(failure.getMessage())
                : "unexpected failure: " + failure + "; ONLOOKER_LOG=debug shows where"));
    return failure instanceof ConfigException ? ExitCode.WRONG_USAGE : ExitCode.FAILED;
  }

  static final class Release implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"onlooker " + Version.number()};
    }
  }
}
