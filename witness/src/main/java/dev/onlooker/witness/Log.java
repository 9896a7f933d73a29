package dev.onlooker.witness;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.agtp.SignedTreeHead;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.CtSignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A log as we know it: its origin, the format of its heads, and the keys that we trust for it.
 *
 * @param observed it signs no heads, as an audit trail does not: witnesses compute them, and the
 *     keys are theirs
 * @param keepsAllSignatures its checkpoints keep the lines of other keys, unverified. That is for
 *     passing one on: a witness must not store or serve such lines.
 */
public record Log(
    String origin,
    HeadFormat format,
    List<NoteKey> keys,
    boolean observed,
    boolean keepsAllSignatures) {
  public Log {
    keys = List.copyOf(keys);
    if (origin.isEmpty() || (keys.isEmpty() && !observed)) {
      throw new IllegalArgumentException("a log needs an origin and a key");
    }
  }

  public Log(String origin, HeadFormat format, List<NoteKey> keys, boolean observed) {
    this(origin, format, keys, observed, false);
  }

  public Log(String origin, HeadFormat format, List<NoteKey> keys) {
    this(origin, format, keys, false);
  }

  public static Log observed(String origin, List<NoteKey> witnesses) {
    return new Log(origin, HeadFormat.CHECKPOINT, witnesses, true);
  }

  /** This log, for collecting cosignatures from witnesses that may know it by another key. */
  public Log keepingAllSignatures() {
    return new Log(origin, format, keys, observed, true);
  }

  /** The head of an observed log, as this node has computed it. Nobody has signed it yet. */
  public Head observe(TreeState state) {
    if (!observed) {
      throw new IllegalStateException("only " + origin + " can say what its head is");
    }
    String text = new Checkpoint(origin, state).text();
    return new Head(this, state, null, Bytes.utf8(text + "\n"), text, List.of());
  }

  /** The lowercase hex SHA-256 of an origin, which names the log in a URL. */
  public static String idOf(String origin) {
    return Hash.sha256(origin.getBytes(UTF_8)).hex();
  }

  public String id() {
    return idOf(origin);
  }

  public List<PublicKey> publicKeys() {
    return keys.stream().map(NoteKey::publicKey).toList();
  }

  /** Whether this key's signatures on the log's heads leave out which log they are for. */
  public boolean omitsOrigin(NoteKey key) {
    return format == HeadFormat.AGTP || !key.signsOrigin();
  }

  /** Reads a head of this log and checks its signature. */
  public Head open(byte[] signed) throws MalformedException, BadSignatureException {
    if (signed.length > Limits.MESSAGE_BYTES) {
      throw new MalformedException("the head is over the limit of 512 KiB");
    }
    return switch (format) {
      case CHECKPOINT -> open(Note.parse(signed));
      case AGTP ->
          withAnyKey(
              key -> {
                var sth = SignedTreeHead.verify(signed, List.of(key.publicKey()));
                return new Head(
                    this, sth.state(), sth.timestamp(), Bytes.of(signed), null, List.of(key));
              });
    };
  }

  /**
   * For a signature that does not say which key made it: tries the note as each key would have
   * written it.
   */
  public Head openAsAnyKey(Function<NoteKey, Note> asSignedBy)
      throws MalformedException, BadSignatureException {
    return withAnyKey(key -> open(asSignedBy.apply(key).bytes().toArray()));
  }

  private interface Attempt {
    Head with(NoteKey key) throws MalformedException, BadSignatureException;
  }

  private Head withAnyKey(Attempt attempt) throws MalformedException, BadSignatureException {
    for (NoteKey key : keys.subList(0, keys.size() - 1)) {
      try {
        return attempt.with(key);
      } catch (BadSignatureException notThisKey) {
        // The last key's failure is the one reported.
      }
    }
    return attempt.with(keys.get(keys.size() - 1));
  }

  /** The same for a note that is already parsed. */
  public Head open(Note note) throws MalformedException, BadSignatureException {
    if (format != HeadFormat.CHECKPOINT) {
      throw new BadSignatureException(
          "the keys of " + origin + " sign AGTP heads, not checkpoints");
    }
    Checkpoint checkpoint = Checkpoint.parse(note);
    // One key may sign for several logs, so a good signature alone does not make this our log.
    if (!checkpoint.origin().equals(origin)) {
      throw new MalformedException(
          "the checkpoint's origin is "
              + Text.quote(checkpoint.origin())
              + ", not "
              + Text.quote(origin));
    }
    Map<NoteKey, SignatureLine> signers = note.signers(keys);
    // An Ed25519 cosignature covers the whole text, so the text must hold nothing that the log did
    // not sign.
    if (signers.keySet().stream().noneMatch(NoteKey::signsWholeText)
        && !note.text().equals(new Checkpoint(origin, checkpoint.state()).text())) {
      throw new BadSignatureException(
          "the checkpoint has extension lines or other text that its signature does not cover");
    }
    if (observed && !checkpoint.extensions().isEmpty()) {
      throw new MalformedException("the head of a trail has no extension lines");
    }
    return new Head(
        this,
        checkpoint.state(),
        timeIn(signers),
        (keepsAllSignatures ? note : note.signedBy(signers)).bytes(),
        note.text(),
        List.copyOf(signers.keySet()));
  }

  /** Only a CT log's signature says when it was made. */
  private static @Nullable Instant timeIn(Map<NoteKey, SignatureLine> signers) {
    for (Map.Entry<NoteKey, SignatureLine> signer : signers.entrySet()) {
      if (signer.getKey().isCtSignature(signer.getValue())) {
        return CtSignatures.timeOf(signer.getValue());
      }
    }
    return null;
  }
}
