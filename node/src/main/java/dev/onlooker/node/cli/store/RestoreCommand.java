package dev.onlooker.node.cli.store;

import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.recovery.RecoveryParties;
import dev.onlooker.witness.store.Backups;
import dev.onlooker.witness.store.WaitStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "restore",
    description =
        "Put a backup in place of a lost store. The node then asks its peers before it cosigns.")
public final class RestoreCommand implements Runnable {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption option;

  @Parameters(
      arity = "0..1",
      paramLabel = "DIR",
      description =
          "What \"backup\" wrote. Leave it out to mark a PostgreSQL store that has been restored.")
  private @Nullable Path backup;

  @Option(
      names = "--in-place",
      description = "Mark a data folder that was put back by other means, such as a disk snapshot.")
  private boolean inPlace;

  @Override
  public void run() {
    Config config = option.read();
    WaitStore.Parties toAsk = RecoveryParties.of(config);
    if (backup == null) {
      if (config.store().isEmpty() && !inPlace) {
        throw new ConfigException(
            "name the backup's folder, or give --in-place for a data folder that was put back");
      }
      Backups.mark(config.data(), config.store(), Optional.of(toAsk));
    } else if (inPlace) {
      throw new ConfigException("give either a backup's folder or --in-place");
    } else if (config.store().isPresent()) {
      throw new ConfigException(
          "the store is in PostgreSQL; restore it with its own tools, then run this without a"
              + " folder");
    } else if (!Files.isDirectory(backup)) {
      throw new ConfigException(
          (Files.exists(backup) ? backup + " is not a folder" : "there is no folder " + backup)
              + "; give the one that \"onlooker backup\" wrote");
    } else {
      Backups.restore(backup, config.data());
    }
    spec.commandLine()
        .getOut()
        .println(
            toAsk.others().isEmpty()
                ? "Restored, but there are no peers to ask what was cosigned since, so this key"
                    + " could cosign a fork. Add peers before you start it, or make a new"
                    + " identity."
                : "Restored. The node cosigns nothing until these have told it what they know:\n  "
                    + String.join("\n  ", new TreeSet<>(toAsk.others())));
    if (config.store().isPresent() && config.peers().isEmpty() && !toAsk.others().isEmpty()) {
      spec.commandLine()
          .getOut()
          .println(
              "A replica of this witness shares its store, and does not count. If they are all"
                  + " replicas, this key could cosign a fork: add peers before you start it.");
    }
  }
}
