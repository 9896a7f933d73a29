package dev.onlooker.witness.store;

import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.crypto.SigningException;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.vault.Vault;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One of a witness's keys.
 *
 * @param secret null for a key that lives in a {@link Vault}
 * @param until when it stops cosigning
 */
public record OwnKey(PublicKey publicKey, @Nullable SigningKey secret, Instant until) {
  public static OwnKey of(SigningKey secret) {
    return new OwnKey(secret.publicKey(), secret, Instant.MAX);
  }

  public static OwnKey inVault(PublicKey key) {
    return new OwnKey(key, null, Instant.MAX);
  }

  /** These keys, and a new one of each kind that they lack. */
  static List<OwnKey> ofEveryKind(List<OwnKey> given) {
    var keys = new ArrayList<OwnKey>();
    for (Algorithm kind : List.of(Algorithm.ED25519, Algorithm.ML_DSA_44)) {
      List<OwnKey> ofKind =
          given.stream().filter(key -> key.publicKey.algorithm() == kind).toList();
      keys.addAll(ofKind.isEmpty() ? List.of(of(SigningKey.generate(kind))) : ofKind);
    }
    return keys;
  }

  OwnKey endingBy(Instant end) {
    return new OwnKey(publicKey, secret, end.isBefore(until) ? end : until);
  }

  Cosigner.Key at(Instant now, Optional<Vault> vault) {
    return new Cosigner.Key(signer(vault, now.isBefore(until)), until);
  }

  /** A vault is asked only for a key that is {@code needed}: a retired one may be gone from it. */
  Signer signer(Optional<Vault> vault, boolean needed) {
    if (secret != null) {
      return secret;
    }
    if (needed) {
      return vault
          .orElseThrow(
              () ->
                  new SigningException(
                      "this witness's key lives in an ssh-agent or a token; set \"signer\" in the"
                          + " configuration"))
          .signer(publicKey);
    }
    return new Signer() {
      @Override
      public PublicKey publicKey() {
        return publicKey;
      }

      @Override
      public byte[] sign(byte[] message) {
        throw new SigningException("a retired key cannot sign; check this machine's clock");
      }
    };
  }
}
