package dev.onlooker.monitor.watch;

import dev.onlooker.witness.merkle.Hash;
import java.util.Set;

/**
 * The owner's own certificates and keys. What bears one of them is recorded, but nobody is told.
 *
 * @param keys the SHA-256 of each SubjectPublicKeyInfo
 */
public record Expected(Set<Hash> keys) {
  public static final Expected NONE = new Expected(Set.of());

  /** Whether every key in it is the owner's. */
  public boolean covers(Hit hit) {
    return !hit.keys().isEmpty() && keys.containsAll(hit.keys());
  }
}
