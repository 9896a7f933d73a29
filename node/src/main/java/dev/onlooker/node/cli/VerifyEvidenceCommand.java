package dev.onlooker.node.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.Sighting;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;

@Command(name = "evidence", description = "Check that an evidence file proves a split view.")
final class VerifyEvidenceCommand extends Verification {
  @Override
  Report verify(byte[] content, List<NoteKey> logKeys)
      throws MalformedException, BadSignatureException {
    Evidence evidence = EvidenceFile.verify(TextFile.decode(content), logKeys);
    ObjectNode json =
        Json.object()
            .put("kind", "split-view")
            .put("origin", evidence.log().origin())
            .put("summary", evidence.summary());
    ArrayNode heads = json.putArray("heads");
    describe(evidence.smaller().head(), heads.addObject());
    describe(evidence.larger().head(), heads.addObject());
    evidence.prefix().ifPresent(prefix -> json.put("prefixRoot", prefix.root().base64()));
    return new Report(explain(evidence), json);
  }

  private static List<String> explain(Evidence evidence) {
    var lines = new ArrayList<String>();
    lines.add("VERIFIED: a split view of " + evidence.log().origin());
    lines.add("");
    lines.add("The key that you gave signed both of these heads:");
    for (Sighting sighting : List.of(evidence.smaller(), evidence.larger())) {
      lines.add("  size " + sighting.head().size() + ", root " + sighting.head().root());
    }
    lines.add("");
    long size = evidence.smaller().head().size();
    evidence
        .prefix()
        .ifPresentOrElse(
            prefix -> {
              lines.add(
                  "The proof shows that at size "
                      + size
                      + " the larger tree had the root "
                      + prefix.root()
                      + ",");
              lines.add("so it does not begin with the entries of the smaller tree.");
            },
            () ->
                lines.add(
                    "They have the same size and different roots, so they hold different"
                        + " entries."));
    lines.add("An append-only log has one history. Whoever holds this key has signed two.");
    if (!evidence.smaller().head().namesItsLog() || !evidence.larger().head().namesItsLog()) {
      lines.add("");
      lines.add(
          "These signatures do not name their log. The origin above is the file's claim, and this");
      lines.add("proves a fork only if the key signs for one log alone.");
    }
    return lines;
  }
}
