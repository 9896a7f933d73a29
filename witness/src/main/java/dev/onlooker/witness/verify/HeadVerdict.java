package dev.onlooker.witness.verify;

import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Cosignature;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.policy.Policy;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;

/**
 * Says which trusted witnesses cosigned a head whose own signature is good, and whether they are
 * enough. Rely on the head only if it {@link #isVerified}.
 */
public final class HeadVerdict {
  /**
   * What one trusted witness did.
   *
   * @param name its name in the policy, or else its key's label
   * @param cosignedAt empty if it has not cosigned the head
   * @param counts it has, and recently enough
   */
  public record WitnessStatus(
      String name, NoteKey key, Optional<Instant> cosignedAt, boolean counts) {}

  /** Why the cosignatures are not enough. */
  public sealed interface Shortfall {
    /** A witness that must have cosigned has no cosignature that counts. */
    record MissingWitness(NoteKey witness) implements Shortfall {}

    /** The cosignatures that count do not meet the policy's quorum. */
    record NoQuorum() implements Shortfall {}
  }

  private final Attested all;
  private final Attested recent;
  private final TrustedKeys trusted;

  HeadVerdict(Attested all, Attested recent, TrustedKeys trusted) {
    this.all = all;
    this.recent = recent;
    this.trusted = trusted;
  }

  /** The verdict if only the cosignatures made from {@code oldest} on count. */
  public HeadVerdict since(Instant oldest) {
    return new HeadVerdict(
        all, all.only(cosignature -> !cosignature.time().isBefore(oldest)), trusted);
  }

  public boolean isVerified() {
    return shortfall().isEmpty();
  }

  /** The first reason why the head is not verified. */
  public Optional<Shortfall> shortfall() {
    for (NoteKey witness : trusted.witnesses()) {
      if (recent.by(witness).isEmpty()) {
        return Optional.of(new Shortfall.MissingWitness(witness));
      }
    }
    return trusted
        .policy()
        .filter(policy -> !policy.isMetBy(recent))
        .map(policy -> new Shortfall.NoQuorum());
  }

  /** Every trusted witness, whether it has cosigned or not. */
  public List<WitnessStatus> witnesses() {
    var names = new LinkedHashMap<NoteKey, String>();
    trusted.witnesses().forEach(key -> names.put(key, key.label()));
    for (Policy.KnownWitness witness : trusted.policy().map(Policy::witnesses).orElse(List.of())) {
      names.put(witness.key(), witness.name());
    }
    return names.entrySet().stream()
        .map(named -> statusOf(named.getValue(), named.getKey()))
        .toList();
  }

  private WitnessStatus statusOf(String name, NoteKey key) {
    return new WitnessStatus(
        name, key, all.by(key).map(Cosignature::time), recent.by(key).isPresent());
  }

  public Head head() {
    return all.head();
  }

  /** The head with its trusted cosignatures, of any age. */
  public Attested attested() {
    return all;
  }

  /** The log's origin. An AGTP log's is only its witnesses' word, so without them it has none. */
  public Optional<String> origin() {
    return head().log().format() == HeadFormat.CHECKPOINT || !all.cosignatures().isEmpty()
        ? Optional.of(head().origin())
        : Optional.empty();
  }
}
