package dev.onlooker.node.cli.admin;

import dev.onlooker.node.cli.client.AdminClient;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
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
    var left = new ArrayList<String>();
    new AdminClient(config)
        .post("/v1/reload?report=true", Json.object())
        .path("needsRestart")
        .forEach(key -> left.add(Text.printable(key.asText())));
    spec.commandLine()
        .getOut()
        .println(
            left.isEmpty()
                ? "Reloaded."
                : "Reloaded the logs and lists. These changed settings need a restart: "
                    + String.join(", ", left));
  }
}
