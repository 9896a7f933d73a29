package dev.onlooker.node.cli.setup;

import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.cli.options.OptionValues;
import dev.onlooker.node.cli.terminal.ExitCode;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.recovery.RecoveryParties;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.OwnKey;
import java.io.PrintWriter;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "rotate-key",
    description = "Give a stopped witness new keys. The old ones cosign beside them for a time.")
public final class RotateKeyCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption option;

  @Option(
      names = "--overlap",
      paramLabel = "TIME",
      defaultValue = "30d",
      description = "How long the old keys go on (default: ${DEFAULT-VALUE}).")
  private String overlap;

  @Option(
      names = "--key",
      paramLabel = "KEY",
      description =
          "The fingerprint or label of the new key, in the configuration's agent or token.")
  private @Nullable String vaultKey;

  @Override
  public Integer call() {
    Config config = option.read();
    Instant end =
        Instant.now()
            .plus(OptionValues.duration("--overlap", overlap))
            .truncatedTo(ChronoUnit.SECONDS);
    if (config.signer().isPresent() != (vaultKey != null)) {
      throw new ConfigException(
          "--key and \"signer\" in the configuration go together: make the new key in the agent or"
              + " token, and name it");
    }
    List<OwnKey> given =
        config
            .signer()
            .map(vault -> KeyOptions.choose(vault.open(), Optional.ofNullable(vaultKey)))
            .stream()
            .toList();
    PrintWriter out = spec.commandLine().getOut();
    try (DataFolder data = DataFolder.open(config.data(), config.store())) {
      int old = data.keys().size();
      data.rotate(given, end);
      out.println(
          "The old keys cosign until "
              + end
              + ". Before then, give these to logs and their users:");
      List<NoteKey> all =
          data.keys().stream()
              .map(key -> NoteKey.forWitness(config.name(), key.publicKey()))
              .toList();
      List<NoteKey> fresh = all.subList(old, all.size());
      fresh.forEach(key -> out.printf("%n%s%n", key));
      PublicKeyFiles.renew(option.file().resolveSibling(""), all.subList(0, old), fresh)
          .forEach(note -> out.printf("%n%s%n", note));
    }
    nameWhomToTell(config, out);
    return ExitCode.OK;
  }

  private static void nameWhomToTell(Config config, PrintWriter out) {
    Set<String> parties = new TreeSet<>(RecoveryParties.of(config).others());
    if (!parties.isEmpty()) {
      out.printf(
          "%nTell these too, and any node that follows this one. Once the old keys end, one that"
              + " lacks the new key cannot end this witness's wait after a restore:%n");
      parties.forEach(party -> out.println("  " + party));
    }
    out.printf(
        "%n%s: an older one lacks the new keys.%n",
        config.store().isPresent()
            ? "Copy keys.json to every replica, and keep a new copy of it"
            : "Take a new backup");
  }
}
