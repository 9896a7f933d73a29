package dev.onlooker.node.cli.verify;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.verify.HeadVerdict;
import dev.onlooker.witness.verify.HeadVerdict.Shortfall;
import dev.onlooker.witness.verify.HeadVerdict.WitnessStatus;
import dev.onlooker.witness.verify.HeadVerifier;
import dev.onlooker.witness.wire.Json;
import java.util.ArrayList;

/** Puts the verdict on a head into words: who cosigned it, and who did not. */
final class HeadReport {
  private HeadReport() {}

  /**
   * {@code within} ends a flaw's sentence, with the limit on a cosignature's age if there is one.
   */
  static Report of(HeadVerdict verdict, String within) {
    Head head = verdict.head();
    ObjectNode json =
        Report.describe(head, Json.object().put("origin", verdict.origin().orElse(null)));
    ArrayNode signed = json.putArray("witnesses");
    ArrayNode missing = json.putArray("missing");
    var lines = new ArrayList<String>();
    for (WitnessStatus witness : verdict.witnesses()) {
      describe(witness, (witness.counts() ? signed : missing).addObject());
      lines.add(line(witness));
    }
    if (lines.isEmpty()) {
      lines.add(
          "  No cosignature was checked; name the witnesses that you trust with --witness or"
              + " --policy.");
    }
    return new Report(
        verdict.origin().orElse(HeadVerifier.UNNAMED_LOG)
            + (head.log().observed() ? " was attested at size " : " signed size ")
            + head.size()
            + ", root "
            + head.root(),
        lines,
        json,
        verdict.shortfall().map(shortfall -> flaw(shortfall) + within));
  }

  private static void describe(WitnessStatus witness, ObjectNode json) {
    String name = witness.name();
    NoteKey key = witness.key();
    json.put("name", name.equals(key.label()) ? key.name().orElse(name) : name)
        .put("key", key.toString());
    witness.cosignedAt().ifPresent(at -> json.put("cosignedAt", at.toString()));
  }

  private static String line(WitnessStatus witness) {
    String tooOld = witness.counts() ? "" : ", which is too long ago";
    return witness
        .cosignedAt()
        .map(at -> "  cosigned by " + witness.name() + " at " + at + tooOld)
        .orElse("  missing: " + witness.name());
  }

  private static String flaw(Shortfall shortfall) {
    return shortfall instanceof Shortfall.MissingWitness missing
        ? "it has no cosignature by " + missing.witness().label()
        : "the policy's quorum is not met";
  }
}
