package dev.onlooker.node.cli;

import dev.onlooker.node.Home;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.witness.wire.MalformedException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "init",
    description = "Make a new witness: its configuration, its keys and an empty store.")
final class InitCommand implements Callable<Integer> {
  private static final String TEMPLATE =
      """
      name: %s
      listen: %s
      data: data # keys and store; relative paths start at this file's folder

      # Add the logs to witness. With no type and url, a log only pushes its heads.
      # logs:
      #   - origin: example.com/log
      #     key: log.vkey # a vkey or a PEM public key, or a file that holds one
      #     type: tiles
      #     url: https://example.com/log
      #     poll: 30s
      """;

  @Spec private CommandSpec spec;

  @Parameters(paramLabel = "DIR", description = "The folder to make it in.")
  private Path folder;

  @Option(
      names = "--name",
      required = true,
      paramLabel = "NAME",
      description = "The name that it cosigns under, such as witness.example.org/w1.")
  private String name;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      defaultValue = "127.0.0.1:7380",
      description = "Its address (default: ${DEFAULT-VALUE}).")
  private String listen;

  @Override
  public Integer call() {
    Home home;
    try {
      home =
          Home.create(
              folder,
              name,
              TEMPLATE.formatted(scalar(name), scalar(Address.parse(listen).toString())));
    } catch (MalformedException e) {
      throw new ConfigException(String.valueOf(e.getMessage()));
    }
    PrintWriter out = spec.commandLine().getOut();
    out.println(
        "Made the witness "
            + name
            + " in "
            + folder
            + ". Give its public key to logs and their users:");
    out.println();
    home.keys().forEach(out::println);
    out.println();
    out.println(
        "Add logs to " + home.configFile() + ", then: onlooker run --config " + home.configFile());
    return Main.OK;
  }

  private static String scalar(String text) {
    return text.matches("(?!null$)\\w([\\w./:-]*\\w)?")
        ? text
        : "'" + text.replace("'", "''") + "'";
  }
}
