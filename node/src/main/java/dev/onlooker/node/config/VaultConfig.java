package dev.onlooker.node.config;

import dev.onlooker.witness.vault.Pkcs11Token;
import dev.onlooker.witness.vault.SshAgent;
import dev.onlooker.witness.vault.Vault;
import dev.onlooker.witness.wire.Internal;
import java.nio.file.Path;

/** Where a key that lives outside the process is. */
@Internal
public sealed interface VaultConfig {
  Vault open();

  /** An ssh-agent. */
  record Agent(Path socket) implements VaultConfig {
    @Override
    public Vault open() {
      return new SshAgent(socket);
    }
  }

  /** A PKCS #11 token. */
  record Token(Path module, String label, String pin) implements VaultConfig {
    @Override
    public Vault open() {
      return new Pkcs11Token(module, label, pin);
    }

    @Override
    public String toString() {
      return "Token[" + label + "]";
    }
  }
}
