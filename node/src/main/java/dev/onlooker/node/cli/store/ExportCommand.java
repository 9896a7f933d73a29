package dev.onlooker.node.cli.store;

import dev.onlooker.monitor.archive.PackageWriter;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.node.catalog.Catalog;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.cli.options.OptionValues;
import dev.onlooker.node.cli.terminal.CommandException;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.TypedTime;
import dev.onlooker.node.config.VaultConfig;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.store.GuestFolder;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "export",
    description = "Write an evidence package for a log and a period. The node may be running.")
public final class ExportCommand implements Runnable {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption option;

  @Option(names = "--log", required = true, paramLabel = "ORIGIN", description = "The log.")
  private String origin;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "FILE",
      description = "The zip file to write. It is never overwritten.")
  private Path file;

  @Option(
      names = "--from",
      paramLabel = "TIME",
      description =
          "A date or a time, in UTC unless it gives a zone. The default is as far back as the node"
              + " remembers.")
  private @Nullable String from;

  @Option(
      names = "--to",
      paramLabel = "TIME",
      description = "The same for the end. A date counts whole. The default is now.")
  private @Nullable String to;

  @Override
  public void run() {
    Config config = option.read();
    Instant now = Instant.now();
    // Cosignatures give their time in whole seconds, so this takes in the latest.
    Instant soon = now.truncatedTo(ChronoUnit.SECONDS).plusSeconds(1);
    Instant start = from == null ? Instant.EPOCH : time("--from", from, Duration.ZERO);
    Instant end =
        to == null ? soon : Collections.min(List.of(soon, time("--to", to, Duration.ofDays(1))));
    if (!start.isBefore(end)) {
      throw new ConfigException("--from must come before --to, and before now");
    }
    if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
      throw new CommandException(
          file + " already exists, and is never overwritten; choose another name");
    }
    PrintWriter out = spec.commandLine().getOut();
    try (var store =
        GuestFolder.open(
            config.data(),
            config.store(),
            config.name(),
            config.signer().map(VaultConfig::open),
            now)) {
      Log log =
          Catalog.find(origin, config, store.database())
              .orElseThrow(
                  () ->
                      new ConfigException(
                          "--log: this node has no log "
                              + Text.quote(origin)
                              + "; \"onlooker status\" lists them"));
      if (log.observed()) {
        log =
            Log.observed(
                origin,
                Stream.concat(store.keys().stream(), config.otherWitnesses().stream())
                    .distinct()
                    .toList());
      }
      PackageWriter.Contents written = write(store, new PackageWriter.Scope(log, start, end), now);
      out.printf(
          "Wrote %s, with %s and %s. To check it:%n  onlooker verify package %1$s --witness %s%n",
          file,
          TextTable.count(written.heads(), "cosigned head"),
          TextTable.count(written.alerts(), "alert"),
          store.sealer().keyAt(now));
    }
    if (config.keeping().authority().isPresent()) {
      try {
        out.println(StampCommand.stamp(file, config));
      } catch (FetchException e) {
        spec.commandLine()
            .getErr()
            .println(
                Text.printable(
                    "It has no time-stamp yet ("
                        + e.getMessage()
                        + "); add one with: onlooker stamp "
                        + file
                        + " --config "
                        + option.file()));
      }
    }
  }

  /** The package takes its name only once it is whole. */
  private PackageWriter.Contents write(GuestFolder store, PackageWriter.Scope scope, Instant now) {
    Path draft = file.resolveSibling("." + UUID.randomUUID() + ".draft");
    try {
      try {
        PackageWriter.Contents written =
            PackageWriter.write(
                store,
                scope,
                now,
                new BufferedOutputStream(
                    Files.newOutputStream(draft, StandardOpenOption.CREATE_NEW)));
        if (written.heads() == 0 && written.alerts() == 0) {
          throw new CommandException(
              "the node has no head and no alert of that log in that period; check the dates, and"
                  + " \"retention\"");
        }
        Files.move(draft, file);
        return written;
      } finally {
        Files.deleteIfExists(draft);
      }
    } catch (IOException e) {
      throw new CommandException("cannot write " + file + ": " + DurableFiles.reason(e));
    } catch (MalformedException e) {
      throw new CommandException("cannot sign the package: " + e.getMessage());
    }
  }

  /** A date alone stands for the moment that is {@code intoDay} after its midnight. */
  private Instant time(String option, String text, Duration intoDay) {
    TypedTime typed = OptionValues.time(option, text);
    if (!typed.isDateOnly() && !typed.hasZone()) {
      spec.commandLine()
          .getErr()
          .println(option + " gives no zone, so it is taken as UTC: " + typed.instant());
    }
    Instant time = typed.isDateOnly() ? typed.instant().plus(intoDay) : typed.instant();
    return Collections.min(
        List.of(
            Collections.max(List.of(time, Instant.EPOCH)), Instant.now().plus(Duration.ofDays(1))));
  }
}
