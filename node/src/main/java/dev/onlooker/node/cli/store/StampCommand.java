package dev.onlooker.node.cli.store;

import dev.onlooker.monitor.archive.Authority;
import dev.onlooker.monitor.archive.PackageWriter;
import dev.onlooker.node.cli.client.OutboundHttp;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.cli.terminal.CommandException;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "stamp",
    description =
        "Add an RFC 3161 time-stamp to a package that was written while the authority was down.")
public final class StampCommand implements Runnable {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption option;

  @Parameters(paramLabel = "FILE", description = "The package.")
  private Path file;

  @Override
  public void run() {
    spec.commandLine().getOut().println(stamp(file, option.read()));
  }

  /** Says what it did. */
  static String stamp(Path file, Config config) {
    Authority authority =
        config
            .keeping()
            .authority()
            .orElseThrow(
                () ->
                    new ConfigException(
                        "the configuration names no authority; add \"timestamps: { url: ... }\""));
    TextFile.requireRegular(file);
    try (var http = new OutboundHttp(config.http())) {
      return PackageWriter.stamp(
              file, manifest -> authority.stamp(manifest, http.fetcher()).await())
          ? "It is time-stamped by " + authority + "."
          : "It has a time-stamp already.";
    } catch (IOException e) {
      throw new ConfigException("cannot change " + file + ": " + DurableFiles.reason(e));
    } catch (MalformedException e) {
      throw new CommandException(file + ": " + e.getMessage());
    }
  }
}
