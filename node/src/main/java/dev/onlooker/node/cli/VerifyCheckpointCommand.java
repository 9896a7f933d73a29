package dev.onlooker.node.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.agtp.SignedTreeHead;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "checkpoint",
    description = "Check a checkpoint, or a countersigned AGTP head, and its witnesses.")
final class VerifyCheckpointCommand extends Verification {
  @Option(
      names = "--witness",
      paramLabel = "VKEY",
      description = "A witness that must have cosigned. May be repeated.")
  private List<String> witnessArguments = new ArrayList<>();

  @Override
  Report verify(byte[] content, List<NoteKey> logKeys)
      throws MalformedException, BadSignatureException {
    List<NoteKey> witnesses = readKeys("--witness", witnessArguments);
    for (NoteKey witness : witnesses) {
      if (!witness.isWitnessKey()) {
        throw new ConfigException(
            "--witness: "
                + witness.label()
                + " is not a cosignature vkey; a witness lists its own at /v1/witness");
      }
    }
    // No UTF-8 text starts with the byte that starts a CBOR map.
    boolean cbor = content.length > 0 && (content[0] & 0xe0) == 0xa0;
    if (cbor) {
      return verifyAgtp(content, logKeys, witnesses);
    }
    var saved = new SavedNote(TextFile.decode(content));
    try {
      return verifyNote(saved.asSigned(content), logKeys, witnesses);
    } catch (MalformedException | BadSignatureException e) {
      saved.blameStraySpace(logKeys);
      throw e;
    }
  }

  private static Report verifyNote(Note note, List<NoteKey> logKeys, List<NoteKey> witnesses)
      throws MalformedException, BadSignatureException {
    Head head = new Log(Checkpoint.parse(note).origin(), HeadFormat.CHECKPOINT, logKeys).open(note);
    var times = new LinkedHashMap<NoteKey, Instant>();
    for (NoteKey witness : witnesses) {
      times.put(witness, Cosignatures.verify(note, witness));
    }
    return report(Optional.of(head.origin()), head.state(), times);
  }

  private static Report verifyAgtp(byte[] content, List<NoteKey> logKeys, List<NoteKey> witnesses)
      throws MalformedException, BadSignatureException {
    CountersignedHead head = CountersignedHead.parse(content);
    SignedTreeHead sth =
        SignedTreeHead.verify(
            head.sth().toArray(), logKeys.stream().map(NoteKey::publicKey).toList());
    var times = new LinkedHashMap<NoteKey, Instant>();
    var origins = new TreeSet<String>();
    for (NoteKey witness : witnesses) {
      CountersignedHead.Attestation attestation = head.verify(witness);
      times.put(witness, attestation.time());
      origins.add(attestation.origin());
    }
    if (origins.size() > 1) {
      throw new BadSignatureException("the witnesses name different logs: " + origins);
    }
    return report(origins.stream().findAny(), sth.state(), times);
  }

  private static Report report(
      Optional<String> origin, TreeState state, Map<NoteKey, Instant> cosigned) {
    var lines = new ArrayList<String>();
    lines.add(
        "VERIFIED: "
            + origin.orElse("an AGTP log")
            + " signed size "
            + state.size()
            + ", root "
            + state.root());
    ObjectNode json =
        Json.object()
            .put("origin", origin.orElse(null))
            .put("size", state.size())
            .put("root", state.root().base64());
    ArrayNode witnesses = json.putArray("witnesses");
    cosigned.forEach(
        (witness, time) -> {
          lines.add("  cosigned by " + witness.label() + " at " + time);
          witnesses
              .addObject()
              .put("name", witness.name().orElseThrow())
              .put("key", witness.toString())
              .put("cosignedAt", time.toString());
        });
    if (cosigned.isEmpty()) {
      lines.add("  No cosignature was checked; name the witnesses that you trust with --witness.");
    }
    return new Report(lines, json);
  }
}
