package dev.onlooker.monitor.watch;

import dev.onlooker.witness.merkle.Hash;
import java.util.Set;

/**
 * The owner's own certificates and keys. What bears one of them is recorded, but nobody is told.
 *
 * @param keys the SHA-256 of each SubjectPublicKeyInfo
 * @param certificates the {@link Hit#id} of each earlier certificate. Its key is retired, and a new
 *     certificate for that key is news.
 */
public record Expected(Set<Hash> keys, Set<Hash> certificates) {
  public static final Expected NONE = new Expected(Set.of());

  public Expected(Set<Hash> keys) {
    this(keys, Set.of());
  }

  /** Whether every key in it is the owner's, or it is one of the owner's earlier certificates. */
  public boolean covers(Hit hit) {
    return !hit.keys().isEmpty()
        && (keys.containsAll(hit.keys()) || certificates.contains(hit.id()));
  }
}
