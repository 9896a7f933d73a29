package dev.onlooker.node.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.SavedNote;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Cosignature;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * Checks a head's signature and its witnesses, for the {@code verify} commands that rest on one.
 */
final class HeadCheck {
  static final String UNNAMED = "an AGTP log";

  @Option(
      names = "--max-age",
      paramLabel = "TIME",
      description = "Count only cosignatures that are at most this old, such as 1h.")
  private @Nullable String maxAge;

  @Option(
      names = "--attested",
      description = "The head is of an audit trail, which only witnesses sign.")
  private boolean attested;

  /** Reads a head, as the user says that it is signed. */
  Attested read(byte[] content, Trust trust) throws MalformedException, BadSignatureException {
    return attested ? openAttested(content, trust) : open(content, trust);
  }

  boolean isOfTrail() {
    return attested;
  }

  /** Reads the head of an audit trail, which only its witnesses sign. */
  static Attested openAttested(byte[] content, Trust trust)
      throws MalformedException, BadSignatureException {
    if (trust.allWitnesses().isEmpty()) {
      throw new ConfigException(
          "only witnesses sign a trail's head; name them with --witness or --policy");
    }
    Note note = new SavedNote(TextFile.decode(content)).asSigned(content);
    return Attested.open(
        Log.observed(Checkpoint.parse(note).origin(), trust.allWitnesses()),
        note.bytes().toArray(),
        trust.allWitnesses());
  }

  /** Reads a checkpoint or an AGTP head. */
  static Attested open(byte[] content, Trust trust)
      throws MalformedException, BadSignatureException {
    if (isCbor(content)) {
      String origin =
          CountersignedHead.isOne(content)
              ? CountersignedHead.parse(content)
                  .claimedOrigin()
                  .filter(text -> !text.isEmpty())
                  .orElse(UNNAMED)
              : UNNAMED;
      return Attested.open(
          new Log(origin, HeadFormat.AGTP, trust.requireKeysOf(origin)),
          content,
          trust.allWitnesses());
    }
    var saved = new SavedNote(TextFile.decode(content));
    try {
      Note note = saved.asSigned(content);
      String origin = Checkpoint.parse(note).origin();
      List<NoteKey> keys = trust.requireKeysOf(origin);
      // A line that bears a known witness's name and ID, but fails, spoils the note.
      note.signers(Stream.concat(keys.stream(), trust.allWitnesses().stream()).toList());
      return Attested.open(
          new Log(origin, HeadFormat.CHECKPOINT, keys),
          note.bytes().toArray(),
          trust.allWitnesses());
    } catch (MalformedException | BadSignatureException e) {
      saved.blameStraySpace(
          trust.keysOf(saved.decoded().strip().lines().findFirst().orElse("").strip()));
      throw e;
    }
  }

  /**
   * Says who cosigned and who did not. Every {@code --witness} is required, and the policy's
   * quorum.
   */
  Verification.Report report(Attested all, Trust trust) {
    Instant oldest =
        maxAge == null ? Instant.MIN : Instant.now().minus(Main.duration("--max-age", maxAge));
    if (maxAge != null && trust.allWitnesses().isEmpty()) {
      throw new ConfigException(
          "--max-age is the age of cosignatures, so it needs --witness or --policy");
    }
    Attested fresh = all.only(cosignature -> !cosignature.time().isBefore(oldest));
    var names = new LinkedHashMap<NoteKey, String>();
    trust.witnesses().forEach(key -> names.put(key, key.label()));
    trust
        .policy()
        .ifPresent(
            policy ->
                policy.witnesses().forEach(witness -> names.put(witness.key(), witness.name())));

    Head head = all.head();
    // An AGTP log's origin is only its witnesses' word.
    boolean named = head.log().format() == HeadFormat.CHECKPOINT || !all.cosignatures().isEmpty();
    ObjectNode json =
        Verification.describe(head, Json.object().put("origin", named ? head.origin() : null));
    ArrayNode signed = json.putArray("witnesses");
    ArrayNode missing = json.putArray("missing");
    var lines = new ArrayList<String>();
    names.forEach(
        (key, name) -> {
          Optional<Instant> time = all.by(key).map(Cosignature::time);
          boolean counts = fresh.by(key).isPresent();
          ObjectNode entry =
              (counts ? signed : missing)
                  .addObject()
                  .put("name", name.equals(key.label()) ? key.name().orElse(name) : name)
                  .put("key", key.toString());
          time.ifPresent(at -> entry.put("cosignedAt", at.toString()));
          lines.add(
              time.map(
                      at ->
                          "  cosigned by "
                              + name
                              + " at "
                              + at
                              + (counts ? "" : ", which is too long ago"))
                  .orElse("  missing: " + name));
        });
    if (names.isEmpty()) {
      lines.add(
          "  No cosignature was checked; name the witnesses that you trust with --witness or"
              + " --policy.");
    }
    return new Verification.Report(
        (named ? head.origin() : UNNAMED)
            + (head.log().observed() ? " was attested at size " : " signed size ")
            + head.size()
            + ", root "
            + head.root(),
        lines,
        json,
        flaw(fresh, trust));
  }

  private Optional<String> flaw(Attested fresh, Trust trust) {
    String within = maxAge == null ? "" : " within the last " + maxAge;
    return trust.witnesses().stream()
        .filter(witness -> fresh.by(witness).isEmpty())
        .map(witness -> "it has no cosignature by " + witness.label() + within)
        .findFirst()
        .or(
            () ->
                trust
                    .policy()
                    .filter(policy -> !policy.isMetBy(fresh))
                    .map(policy -> "the policy's quorum is not met" + within));
  }

  /**
   * No UTF-8 text starts as a CBOR map or array does, and no origin as a tagged COSE_Sign1 does.
   */
  static boolean isCbor(byte[] content) {
    return content.length > 1
        && ((content[0] & 0xc0) == 0x80
            || (content[0] == (byte) 0xd2 && content[1] == (byte) 0x84));
  }
}
