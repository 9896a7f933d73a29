package dev.onlooker.node.cli.admin;

import dev.onlooker.node.cli.client.AdminClient;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.witness.wire.Json;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "reload",
    description = "Make a running node read its logs and lists again, as SIGHUP does.")
public final class ReloadCommand implements Runnable {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption config;

  @Override
  public void run() {
    new AdminClient(config).post("/v1/reload", Json.object());
    spec.commandLine().getOut().println("Reloaded.");
  }
}
