package dev.onlooker.witness.verify;

import dev.onlooker.witness.Attested;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Checks a checkpoint or an AGTP head, and its cosignatures, under trusted keys.
 *
 * <pre>{@code
 * var verifier = HeadVerifier.forLogs(TrustedKeys.of(Policy.parse(text)));
 * HeadVerdict verdict = verifier.verify(checkpoint).since(now.minus(Duration.ofHours(1)));
 * if (verdict.isVerified()) { ... }
 * }</pre>
 *
 * <p>A head that its log did not sign is an exception. Too few cosignatures is a verdict, since the
 * caller then wants to know whose are missing.
 */
public final class HeadVerifier {
  /** Stands for the origin of an AGTP log that no witness has named. */
  public static final String UNNAMED_LOG = "an AGTP log";

  private final TrustedKeys trusted;
  private final boolean ofTrails;

  private HeadVerifier(TrustedKeys trusted, boolean ofTrails) {
    this.trusted = trusted;
    this.ofTrails = ofTrails;
  }

  /** For heads that a log has signed. */
  public static HeadVerifier forLogs(TrustedKeys trusted) {
    return new HeadVerifier(trusted, false);
  }

  /** For the heads of audit trails, which only witnesses sign. {@code trusted} must have one. */
  public static HeadVerifier forTrails(TrustedKeys trusted) {
    if (trusted.allWitnesses().isEmpty()) {
      throw new IllegalArgumentException("only witnesses sign a trail's head, and none is trusted");
    }
    return new HeadVerifier(trusted, true);
  }

  /** Checks a head, from the exact bytes that its log or a witness published. */
  public HeadVerdict verify(byte[] published)
      throws MalformedException, BadSignatureException, UnknownLogException {
    return judge(Attested.open(logOf(published), published, trusted.allWitnesses()));
  }

  /** Checks a proof's checkpoint, and that the entry with the hash {@code leaf} is under it. */
  public HeadVerdict verifyInclusion(TlogProof proof, Hash leaf)
      throws MalformedException, BadSignatureException, UnknownLogException {
    HeadVerdict verdict = verify(proof.checkpoint().toArray());
    if (!proof.proves(leaf, verdict.head())) {
      throw new MalformedException(
          "the proof does not lead from this entry, at index "
              + proof.index()
              + ", to the checkpoint's root");
    }
    return verdict;
  }

  /** Counts the cosignatures of a head that is open already. Its log's key is not looked at. */
  public HeadVerdict judge(Attested head) {
    return new HeadVerdict(head, head, trusted);
  }

  private Log logOf(byte[] published)
      throws MalformedException, BadSignatureException, UnknownLogException {
    if (ofTrails) {
      return Log.observed(Checkpoint.parse(Note.parse(published)).origin(), trusted.allWitnesses());
    }
    if (isCbor(published)) {
      String origin = claimedAgtpOrigin(published).orElse(UNNAMED_LOG);
      return new Log(origin, HeadFormat.AGTP, trusted.requireKeysOf(origin));
    }
    Note note = Note.parse(published);
    String origin = Checkpoint.parse(note).origin();
    List<NoteKey> keys = trusted.requireKeysOf(origin);
    // A line that bears a known witness's name and ID, but fails, spoils the note.
    note.signers(Stream.concat(keys.stream(), trusted.allWitnesses().stream()).toList());
    return new Log(origin, HeadFormat.CHECKPOINT, keys);
  }

  private static Optional<String> claimedAgtpOrigin(byte[] published) throws MalformedException {
    return CountersignedHead.isOne(published)
        ? CountersignedHead.parse(published).claimedOrigin().filter(text -> !text.isEmpty())
        : Optional.empty();
  }

  /**
   * Tells CBOR from text. No UTF-8 text starts as a CBOR map or array does, and no origin as a
   * tagged COSE_Sign1 does.
   */
  @Internal
  public static boolean isCbor(byte[] content) {
    return content.length > 1
        && ((content[0] & 0xc0) == 0x80
            || (content[0] == (byte) 0xd2 && content[1] == (byte) 0x84));
  }
}
