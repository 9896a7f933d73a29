package dev.onlooker.node.cli.store;

import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.witness.store.Backups;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "backup",
    description = "Copy a witness's keys and store to a new folder. The node may be running.")
public final class BackupCommand implements Runnable {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption option;

  @Parameters(paramLabel = "DIR", description = "The folder to make. It will hold secret keys.")
  private Path backup;

  @Override
  public void run() {
    Config config = option.read();
    if (config.store().isPresent()) {
      throw new ConfigException(
          "the store is in PostgreSQL; back it up with pg_dump, and keep a copy of keys.json");
    }
    Backups.take(config.data(), backup);
    spec.commandLine()
        .getOut()
        .println(
            "Backed up to "
                + backup
                + ". It holds the secret keys, so keep it as safe as they are.");
  }
}
