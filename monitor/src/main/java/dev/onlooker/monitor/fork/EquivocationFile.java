package dev.onlooker.monitor.fork;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.util.List;

/** The evidence file of a witness's equivocation: that of a split view, with cosigned heads. */
public final class EquivocationFile {
  private static final String KIND = "witness-equivocation";

  private EquivocationFile() {}

  public static boolean isOne(String text) throws MalformedException {
    return Json.parse(text).path("kind").asText().equals(KIND);
  }

  public static String write(Equivocation equivocation) {
    ObjectNode json =
        EvidenceFile.toJson(equivocation.fork())
            .put("kind", KIND)
            .put("summary", equivocation.summary())
            .put("witness", equivocation.witness().toString());
    for (int i = 0; i < 2; i++) {
      ((ObjectNode) json.path("heads").path(i))
          .put("signed", Bytes.of(equivocation.heads().get(i).published()).base64());
    }
    return Json.pretty(json);
  }

  /**
   * Verifies a document offline. The witness that it names counts for nothing.
   *
   * @param logKeys may be empty for checkpoints, where the cosignatures alone prove it
   */
  public static Equivocation verify(String text, List<NoteKey> logKeys, List<NoteKey> witnesses)
      throws MalformedException, BadSignatureException {
    if (witnesses.isEmpty()) {
      throw new BadSignatureException("it accuses a witness, so it needs that witness's key too");
    }
    ObjectNode json = EvidenceFile.parse(text, KIND);
    return verify(
        json, EvidenceFile.claimedLog(json, logKeys.isEmpty() ? witnesses : logKeys), witnesses);
  }

  /** The same, as evidence about one known log. */
  public static Equivocation verify(String text, Log log, List<NoteKey> witnesses)
      throws MalformedException, BadSignatureException {
    return verify(EvidenceFile.parse(text, KIND), log, witnesses);
  }

  private static Equivocation verify(ObjectNode json, Log log, List<NoteKey> witnesses)
      throws MalformedException, BadSignatureException {
    List<Attested> heads = EvidenceFile.heads(json, log, witnesses);
    Evidence fork = EvidenceFile.conflict(json, heads);
    return witnesses.stream()
        .flatMap(witness -> Equivocation.of(witness, fork, heads.get(0), heads.get(1)).stream())
        .findFirst()
        .orElseThrow(
            () -> new BadSignatureException("no witness whose key was given cosigned both heads"));
  }
}
