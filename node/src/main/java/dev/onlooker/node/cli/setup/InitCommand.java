package dev.onlooker.node.cli.setup;

import dev.onlooker.node.Home;
import dev.onlooker.node.cli.terminal.ExitCode;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.OtherWitness;
import dev.onlooker.witness.store.OwnKey;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "init",
    description = "Make a new witness, or take over one from omniwitness or litewitness.",
    sortOptions = false)
public final class InitCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Parameters(paramLabel = "DIR", description = "The folder to make it in.")
  private Path folder;

  @Option(
      names = "--name",
      paramLabel = "NAME",
      description =
          "The name that it cosigns under, such as witness.example.org/w1. A note signer key brings"
              + " its own.")
  private @Nullable String givenName;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      defaultValue = "127.0.0.1:7380",
      description = "Its address, or a port on loopback (default: ${DEFAULT-VALUE}).")
  private String listen;

  @Option(
      names = "--import",
      paramLabel = "DB",
      description =
          "The SQLite database of an omniwitness or litewitness that has been stopped for good.")
  private @Nullable Path database;

  @Mixin private KeyOptions keyOptions;

  @Override
  public Integer call() {
    KeyOptions.Existing existing = keyOptions.read();
    if (database == null
        ? existing.vault().isEmpty() && !existing.keys().isEmpty()
        : existing.keys().isEmpty()) {
      throw new ConfigException(
          "--import and the witness's key (--key, --ssh-agent or --pkcs11-module) go together: a"
              + " key is safe only with the heads that it has cosigned");
    }
    String name =
        Optional.ofNullable(givenName)
            .or(existing::name)
            .orElseThrow(() -> new ConfigException("give the witness's name with --name"));
    if (!existing.name().orElse(name).equals(name)) {
      throw new ConfigException(
          "--name: the key's own name is "
              + existing.name().get()
              + ", and logs know the witness by that");
    }
    PrintWriter out = spec.commandLine().getOut();
    try {
      Optional<OtherWitness> other =
          Optional.ofNullable(database).map(file -> read(file, name, existing.keys()));
      var notes = new ArrayList<String>();
      List<LogConfig> logs = other.map(imported -> logsOf(imported, notes)).orElse(List.of());
      Home home =
          Home.create(
              folder,
              name,
              ConfigTemplate.write(name, Address.parse(listen), existing, logs),
              existing.keys(),
              other.map(OtherWitness::heads).orElse(List.of()));
      other.ifPresent(
          imported ->
              notes.add(
                  "Imported %d heads and %d logs from %s. Never start it again: two stores under one key can cosign a fork."
                      .formatted(imported.heads().size(), logs.size(), imported.program())));
      if (other.isEmpty() && existing.vault().isPresent()) {
        notes.add(
            "The store is empty, so this key must never have cosigned before. If it has, delete "
                + folder
                + " and use --import.");
      }
      notes.addAll(0, PublicKeyFiles.create(folder, home.keys()));
      report(out, name, home, notes);
    } catch (MalformedException e) {
      throw new ConfigException(String.valueOf(e.getMessage()));
    }
    return ExitCode.OK;
  }

  private static OtherWitness read(Path file, String name, List<OwnKey> keys) {
    TextFile.requireRegular(file);
    try {
      return OtherWitness.read(
          file, keys.stream().map(key -> NoteKey.forWitness(name, key.publicKey())).toList());
    } catch (MalformedException e) {
      throw new ConfigException(file + ": " + e.getMessage());
    }
  }

  /** A log that cannot be configured keeps its head all the same. */
  private static List<LogConfig> logsOf(OtherWitness other, List<String> notes) {
    var logs = new ArrayList<LogConfig>();
    var unlisted = new TreeSet<>(other.heads().stream().map(CosignedHead::origin).toList());
    for (OtherWitness.KnownLog known : other.logs()) {
      var keys = new ArrayList<NoteKey>();
      for (String key : known.keys()) {
        try {
          keys.add(NoteKey.parse(key));
        } catch (MalformedException e) {
          notes.add("A key of " + Text.quote(known.origin()) + " is left out: " + e.getMessage());
        }
      }
      if (!keys.isEmpty()) {
        LogConfig log = LogConfig.of(known.origin(), keys, Optional.empty(), Optional.empty());
        logs.add(known.disabled() ? log.disable() : log);
        unlisted.remove(known.origin());
      }
    }
    unlisted.forEach(
        origin ->
            notes.add(
                "The database has a head but no key for "
                    + Text.quote(origin)
                    + "; add it to logs or logLists."));
    return logs;
  }

  private void report(PrintWriter out, String name, Home home, List<String> notes) {
    out.println(
        "Made the witness "
            + name
            + " in "
            + folder
            + ". Its public keys, for logs and their users:");
    for (NoteKey key : home.keys()) {
      out.println();
      out.println(
          key.publicKey().algorithm() == Algorithm.ED25519
              ? "Ed25519:"
              : "ML-DSA-44, in use when the configuration has \"cosign: [ed25519, ml-dsa-44]\":");
      out.println(key);
    }
    out.println();
    notes.forEach(note -> out.println(Text.printable(note)));
    out.println(
        "Add logs to " + home.configFile() + ", then: onlooker run --config " + home.configFile());
  }
}
