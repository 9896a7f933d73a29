package dev.onlooker.node.cli.verify;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fork.EquivocationFile;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.verify.TrustedKeys;
import dev.onlooker.witness.verify.UnknownLogException;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;

@Command(
    name = "evidence",
    description =
        "Check that an evidence file proves a split view or, given the witness's key, an"
            + " equivocation.")
final class VerifyEvidenceCommand extends VerifySubcommand {
  @Override
  Report verify(Path file, TrustedKeys trusted)
      throws MalformedException, BadSignatureException, UnknownLogException {
    String text = TextFile.decode(read(file));
    ObjectNode claims = Json.parse(text);
    String origin = claims.path("origin").asText();
    List<NoteKey> witnesses = anyWitnesses(trusted);
    if (EquivocationFile.isOne(text)) {
      return EvidenceReport.ofEquivocation(
          EquivocationFile.verify(text, trusted.keysOf(origin), witnesses));
    }
    if (!EvidenceFile.isAttested(claims)) {
      return EvidenceReport.ofSplitView(EvidenceFile.verify(text, trusted.requireKeysOf(origin)));
    }
    if (witnesses.isEmpty()) {
      return Report.refusal(
          "it is about a trail, whose heads only witnesses sign; give their keys with --witness");
    }
    return EvidenceReport.ofTrail(EvidenceFile.verify(text, witnesses));
  }
}
