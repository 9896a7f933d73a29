package dev.onlooker.node.cli.admin;

import dev.onlooker.node.cli.client.AdminClient;
import dev.onlooker.node.cli.options.ConfigOption;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "end-wait",
    description =
        "Let a recovering node cosign again without the answers that it is waiting for. If its"
            + " store has lost a cosignature, its key could then cosign a fork.")
public final class EndWaitCommand implements Runnable {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption config;
  @Mixin private RemarkOptions remark;

  @Override
  public void run() {
    new AdminClient(config).post("/v1/recovery/end", remark.toJson());
    spec.commandLine()
        .getOut()
        .println(
            "Ended the wait, and signed that step into the \"recovering\" alert. The node cosigns"
                + " again.");
  }
}
