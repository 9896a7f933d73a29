package dev.onlooker.witness;

import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A head with verified cosignatures, at most one for each key. */
public final class Attested {
  private final Head head;
  private final Map<PublicKey, Cosignature> byKey = new LinkedHashMap<>();

  Attested(Head head, List<Cosignature> cosignatures) {
    this.head = head;
    for (Cosignature cosignature : cosignatures) {
      byKey.merge(
          cosignature.witness().publicKey(),
          cosignature,
          (old, next) -> next.time().isAfter(old.time()) ? next : old);
    }
  }

  /** A head that nobody has cosigned yet. */
  public static Attested by(Head head) {
    return new Attested(head, List.of());
  }

  /**
   * Reads a checkpoint, an AGTP head or a countersigned AGTP head. The log's signature must verify.
   * Cosignatures that fail, or are by none of {@code witnesses}, are dropped.
   */
  public static Attested open(Log log, byte[] published, List<NoteKey> witnesses)
      throws MalformedException, BadSignatureException {
    var found = new ArrayList<Cosignature>();
    if (log.format() == HeadFormat.CHECKPOINT) {
      Head head = log.open(published);
      Note note = Note.parse(published);
      for (NoteKey witness : witnesses) {
        Cosignatures.find(note, witness)
            .ifPresent(
                line ->
                    found.add(new Cosignature(witness, line.bytes(), Cosignatures.timeOf(line))));
      }
      return new Attested(head, found);
    }
    if (!CountersignedHead.isOne(published)) {
      return by(log.open(published));
    }
    CountersignedHead countersigned = CountersignedHead.parse(published);
    Head head = log.open(countersigned.sth().toArray());
    for (NoteKey witness : witnesses) {
      countersigned
          .find(witness)
          .filter(said -> said.origin().equals(log.origin()))
          .ifPresent(said -> found.add(new Cosignature(witness, said.bytes(), said.time())));
    }
    return new Attested(head, found);
  }

  public Head head() {
    return head;
  }

  public List<Cosignature> cosignatures() {
    return List.copyOf(byKey.values());
  }

  public Optional<Cosignature> by(NoteKey witness) {
    return Optional.ofNullable(byKey.get(witness.publicKey()));
  }

  /** Whether a cosignature on one head is also one on the other. Size and root are not enough. */
  public boolean isOfSameBytes(Attested other) {
    return head.size() == other.head.size()
        && head.origin().equals(other.head.origin())
        && head.cosignedBytes().equals(other.head.cosignedBytes());
  }

  /** The cosignatures of both, and of each witness the newer. */
  public Attested merge(Attested other) {
    if (!isOfSameBytes(other)) {
      throw new IllegalArgumentException("those cosignatures are on another head");
    }
    return new Attested(
        head, Stream.concat(byKey.values().stream(), other.byKey.values().stream()).toList());
  }

  public Attested only(Predicate<Cosignature> wanted) {
    return new Attested(head, byKey.values().stream().filter(wanted).toList());
  }

  /** The head and its cosignatures as one document, which {@link #open} reads. */
  public byte[] published() {
    // An observed head's only signatures are its cosignatures.
    Head bare = head.log().observed() && !byKey.isEmpty() ? head.log().observe(head.state()) : head;
    int room = Limits.SIGNATURE_LINES - bare.signers().size();
    return head.log()
        .format()
        .publish(
            bare.signed(), byKey.values().stream().limit(room).map(Cosignature::bytes).toList());
  }
}
