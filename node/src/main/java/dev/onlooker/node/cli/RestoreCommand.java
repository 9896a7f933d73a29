package dev.onlooker.node.cli;

import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.witness.store.Backups;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "restore",
    description =
        "Put a backup in place of a lost store. The node then asks its peers before it cosigns.")
final class RestoreCommand implements Runnable {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption option;

  @Parameters(
      arity = "0..1",
      paramLabel = "DIR",
      description =
          "What \"backup\" wrote. Leave it out to mark a PostgreSQL store that has been restored.")
  private @Nullable Path backup;

  @Override
  public void run() {
    Config config = option.read();
    if (backup == null) {
      Backups.mark(
          config.data(),
          config.store().orElseThrow(() -> new ConfigException("name the backup's folder")));
    } else if (config.store().isPresent()) {
      throw new ConfigException(
          "the store is in PostgreSQL; restore it with its own tools, then run this without a"
              + " folder");
    } else {
      Backups.restore(backup, config.data());
    }
    spec.commandLine()
        .getOut()
        .println(
            config.peers().isEmpty()
                ? "Restored, but there are no peers to ask what was cosigned since, so this key"
                    + " could cosign a fork. Add peers before you start it, or make a new"
                    + " identity."
                : "Restored. The node cosigns nothing until all "
                    + config.peers().size()
                    + " of its peers have told it what they know.");
  }
}
