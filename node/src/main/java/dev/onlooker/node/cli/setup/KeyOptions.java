package dev.onlooker.node.cli.setup;

import dev.onlooker.node.cli.options.OptionValues;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.SecretFile;
import dev.onlooker.node.config.VaultConfig;
import dev.onlooker.witness.crypto.PemKeys;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.note.SignerKey;
import dev.onlooker.witness.store.OwnKey;
import dev.onlooker.witness.vault.Vault;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code init} that say where an existing key is. */
final class KeyOptions {
  static final String PIN_VARIABLE = "ONLOOKER_PKCS11_PIN";

  /** Keys that exist already, and the name that came with them, if any. */
  record Existing(List<OwnKey> keys, Optional<String> name, Optional<VaultConfig> vault) {}

  @Option(
      names = "--key",
      paramLabel = "KEY",
      description =
          "With --import, a file that holds the witness's note signer key or OpenSSH key; may be"
              + " repeated. With an agent or a token that has several keys, the fingerprint or"
              + " label of one.")
  private List<String> keys = new ArrayList<>();

  @Option(
      names = "--ssh-agent",
      paramLabel = "SOCKET",
      description = "Use an Ed25519 key in this ssh-agent.")
  private @Nullable Path agent;

  @Option(
      names = "--pkcs11-module",
      paramLabel = "FILE",
      description = "Use an Ed25519 key in a PKCS #11 token. The PIN is in " + PIN_VARIABLE + ".")
  private @Nullable Path module;

  @Option(names = "--pkcs11-token", paramLabel = "LABEL", description = "That token's label.")
  private @Nullable String token;

  Existing read() {
    Optional<VaultConfig> vault = vault();
    if (vault.isPresent()) {
      return new Existing(
          List.of(choose(vault.get().open(), keys.stream().findFirst())), Optional.empty(), vault);
    }
    var own = new ArrayList<OwnKey>();
    var names = new TreeSet<String>();
    for (String file : keys) {
      try {
        if (file.contains("PRIVATE")) {
          throw new ConfigException("--key takes the path of a file, not the key itself");
        }
        String text = SecretFile.read(OptionValues.path("--key", file));
        if (text.startsWith(SignerKey.PREFIX)) {
          SignerKey parsed = SignerKey.parse(text);
          names.add(parsed.name());
          own.add(OwnKey.of(parsed.key()));
        } else {
          own.add(OwnKey.of(PemKeys.read(text)));
        }
      } catch (MalformedException e) {
        throw new ConfigException(file + ": " + e.getMessage());
      }
    }
    if (names.size() > 1) {
      throw new ConfigException("--key: the keys have different names: " + names);
    }
    return new Existing(own, names.stream().findAny(), vault);
  }

  private Optional<VaultConfig> vault() {
    if ((module == null) != (token == null) || (module != null && agent != null)) {
      throw new ConfigException(
          "give either --ssh-agent, or both --pkcs11-module and --pkcs11-token");
    }
    if (module == null || token == null) {
      return Optional.ofNullable(agent)
          .map(socket -> new VaultConfig.Agent(socket.toAbsolutePath()));
    }
    String pin =
        Optional.ofNullable(System.getenv(PIN_VARIABLE))
            .orElseThrow(() -> new ConfigException("put the token's PIN in " + PIN_VARIABLE));
    return Optional.of(new VaultConfig.Token(module.toAbsolutePath(), token, pin));
  }

  /** The key of that name or, with none given, the vault's only one. */
  static OwnKey choose(Vault vault, Optional<String> name) {
    Map<String, PublicKey> found = vault.keys();
    PublicKey key =
        name.isEmpty() && found.size() == 1
            ? found.values().iterator().next()
            : found.get(name.orElse(null));
    if (key == null) {
      throw new ConfigException(
          found.isEmpty()
              ? vault + " has no Ed25519 key"
              : "name one of the keys of " + vault + " with --key: " + found.keySet());
    }
    return OwnKey.inVault(vault.signer(key).publicKey());
  }
}
