package dev.onlooker.witness.policy;

import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Cosignature;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import java.net.URI;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A C2SP tlog-policy: the logs and witnesses that someone knows, and which witnesses are enough.
 */
public final class Policy {
  /** A log, and where to reach it. */
  public record KnownLog(String origin, NoteKey key, Optional<URI> url) {}

  /** What a quorum is made of. */
  sealed interface Member {
    boolean isMetBy(Predicate<Member> hasSigned);
  }

  /** A witness, under the name that the policy gives it. Its URL is where it takes requests. */
  public record KnownWitness(String name, NoteKey key, Optional<URI> url) implements Member {
    @Override
    public boolean isMetBy(Predicate<Member> hasSigned) {
      return hasSigned.test(this);
    }
  }

  record Group(int threshold, List<Member> members) implements Member {
    @Override
    public boolean isMetBy(Predicate<Member> hasSigned) {
      return members.stream().filter(member -> member.isMetBy(hasSigned)).count() >= threshold;
    }
  }

  private final String text;
  private final List<KnownLog> logs;
  private final List<KnownWitness> witnesses;
  private final Member quorum;

  Policy(String text, List<KnownLog> logs, List<KnownWitness> witnesses, Member quorum) {
    this.text = text;
    this.logs = List.copyOf(logs);
    this.witnesses = List.copyOf(witnesses);
    this.quorum = quorum;
  }

  /** Reads C2SP's form, with vkeys, or Sigsum's, with hex keys. An error names its line. */
  public static Policy parse(String text) throws MalformedException {
    return new PolicyReader().read(text);
  }

  public List<KnownLog> logs() {
    return logs;
  }

  public List<KnownWitness> witnesses() {
    return witnesses;
  }

  public List<NoteKey> witnessKeys() {
    return witnesses.stream().map(KnownWitness::key).toList();
  }

  /** The keys that the policy gives for an origin. */
  public List<NoteKey> keysOf(String origin) {
    return logs.stream().filter(log -> log.origin.equals(origin)).map(KnownLog::key).toList();
  }

  public boolean isMetBy(Attested head) {
    return quorum.isMetBy(
        member -> member instanceof KnownWitness witness && head.by(witness.key).isPresent());
  }

  /** How fresh the quorum is: the latest time from which on its cosignatures alone are enough. */
  public Optional<Instant> metSince(Attested head) {
    if (isMetBy(Attested.by(head.head()))) {
      return Optional.of(Instant.MAX);
    }
    return head.cosignatures().stream()
        .map(Cosignature::time)
        .sorted(Comparator.reverseOrder())
        .filter(time -> isMetBy(head.only(cosignature -> !cosignature.time().isBefore(time))))
        .findFirst();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Policy that && text.equals(that.text);
  }

  @Override
  public int hashCode() {
    return text.hashCode();
  }
}
