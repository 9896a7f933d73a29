package dev.onlooker.node.cli.store;

import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.witness.store.Postgres;
import dev.onlooker.witness.store.StoreMove;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "move-store",
    description =
        "Move a stopped witness's SQLite store into the PostgreSQL database that its configuration"
            + " names, and retire the old one.")
public final class MoveStoreCommand implements Runnable {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption option;

  @Override
  public void run() {
    Config config = option.read();
    Postgres target =
        config
            .store()
            .orElseThrow(
                () ->
                    new ConfigException(
                        "add \"store: postgresql://user:password@host/database\" to "
                            + option.file()
                            + " first"));
    long heads = StoreMove.run(config.data(), target);
    spec.commandLine()
        .getOut()
        .println(
            "Moved "
                + heads
                + (heads == 1 ? " head to " : " heads to ")
                + target
                + ", and retired the SQLite store. Give each replica a copy of keys.json.");
  }
}
