package dev.onlooker.node.cli;

import dev.onlooker.node.config.Config;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "check-config",
    description = "Check a configuration, without starting a node or opening a connection.")
final class CheckConfigCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption option;

  @Override
  public Integer call() {
    Config config = option.read();
    long polled = config.logs().stream().filter(log -> log.polling().isPresent()).count();
    PrintWriter out = spec.commandLine().getOut();
    out.println(option.file() + " is valid.");
    out.println("  name     " + config.name());
    out.println("  listen   " + config.listen());
    out.println(
        "  data     "
            + config.data()
            + (Files.isDirectory(config.data()) ? "" : " (not there yet: see \"onlooker init\")"));
    out.println(
        "  logs     " + polled + " polled, " + (config.logs().size() - polled) + " push-only");
    config
        .cluster()
        .ifPresent(
            cluster ->
                out.println(
                    "  cluster  " + cluster.listen() + ", with members " + cluster.members()));
    config.admin().ifPresent(admin -> out.println("  admin    " + admin.listen()));
    return Main.OK;
  }
}
