package dev.onlooker.witness.verify;

import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.policy.Policy;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The keys of the logs and witnesses that someone trusts, given one by one or in a policy.
 *
 * @param logKeys each is tried for a log of any origin
 * @param witnesses every one of these must have cosigned
 * @param policy more logs and witnesses, and a quorum that must be met as well
 */
public record TrustedKeys(List<NoteKey> logKeys, List<NoteKey> witnesses, Optional<Policy> policy) {
  public TrustedKeys {
    logKeys = List.copyOf(logKeys);
    witnesses = List.copyOf(witnesses);
  }

  public static TrustedKeys of(Policy policy) {
    return new TrustedKeys(List.of(), List.of(), Optional.of(policy));
  }

  public static TrustedKeys of(List<NoteKey> logKeys, List<NoteKey> witnesses) {
    return new TrustedKeys(logKeys, witnesses, Optional.empty());
  }

  /** The keys that may sign for this origin. */
  public List<NoteKey> keysOf(String origin) {
    // A bare ECDSA or RSA key does not say whether it is a CT log's, so it is tried both ways.
    Stream<NoteKey> given =
        logKeys.stream()
            .flatMap(
                key ->
                    key.name().isPresent()
                        ? Stream.of(key)
                        : Stream.of(key.forPlainSignatures(), key.forCt(null)));
    return Stream.concat(given, policy.stream().flatMap(known -> known.keysOf(origin).stream()))
        .distinct()
        .toList();
  }

  /** The same, where there must be one. */
  public List<NoteKey> requireKeysOf(String origin) throws UnknownLogException {
    List<NoteKey> found = keysOf(origin);
    if (found.isEmpty()) {
      throw new UnknownLogException(origin);
    }
    return found;
  }

  /** The keys of every log, for a signature that does not say which log made it. */
  public List<NoteKey> allLogKeys() {
    return Stream.concat(
            logKeys.stream(),
            policy.stream().flatMap(known -> known.logs().stream().map(Policy.KnownLog::key)))
        .toList();
  }

  /** The witnesses that were given one by one, and then the policy's. */
  public List<NoteKey> allWitnesses() {
    return Stream.concat(
            witnesses.stream(), policy.stream().flatMap(known -> known.witnessKeys().stream()))
        .toList();
  }
}
