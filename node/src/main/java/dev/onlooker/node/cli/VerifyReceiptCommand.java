package dev.onlooker.node.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.Genesis;
import dev.onlooker.witness.agtp.Lifecycle;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "receipt",
    aliases = {"genesis", "lifecycle"},
    description =
        "Audit an AGTP receipt, an Agent Genesis or a lifecycle stream. It opens a connection only"
            + " for a Genesis, --url or --report.")
final class VerifyReceiptCommand extends Verification {
  @Mixin private HeadCheck check;
  @Mixin private ReceiptOptions options;

  @Override
  Report verify(Path file, Trust trust) throws MalformedException, BadSignatureException {
    byte[] content = read(file);
    Optional<Attested> witnessed = options.witnessedHead(trust);
    Log log = witnessed.map(head -> head.head().log()).orElseGet(trust::anyAgtpLog);
    try (var audit = new ReceiptAudit(log, options, witnessed, trust, check)) {
      if (HeadCheck.isCbor(content)) {
        return (content[0] & 0xe0) == 0xa0
            ? audit.ofGenesis(Genesis.parse(content))
            : audit.ofReceipt(content);
      }
      String text = TextFile.decode(content);
      if (text.strip().startsWith("{")) {
        return audit.ofGenesis(Genesis.parse(text.getBytes(UTF_8)));
      }
      if (text.contains(".") || text.contains(":")) {
        return lifecycle(Lifecycle.read(text, log.publicKeys()), trust);
      }
      return audit.ofReceipt(ReceiptOptions.binary(content));
    }
  }

  private static Report lifecycle(Lifecycle stream, Trust trust) {
    ObjectNode json =
        Json.object().put("events", stream.events()).put("otherEvents", stream.otherEvents());
    var lines = new ArrayList<String>();
    ArrayNode impossible = json.putArray("impossible");
    for (Lifecycle.Impossible step : stream.impossible()) {
      lines.add(
          "  line " + step.line() + ": " + step.why() + " (Audit-ID " + step.auditId().hex() + ")");
      impossible
          .addObject()
          .put("line", step.line())
          .put("agent", step.agent())
          .put("auditId", step.auditId().hex())
          .put("why", step.why());
    }
    ObjectNode agents = json.putObject("agents");
    stream
        .states()
        .forEach(
            (agent, state) -> {
              lines.add("  agent " + agent + " is " + state);
              agents.put(agent, state);
            });
    if (stream.otherEvents() > 0) {
      lines.add(
          "  "
              + Table.count(stream.otherEvents(), "signed event")
              + " of other types changed no state.");
    }
    lines.add(
        "  A stream is its server's own: events may be missing from its end, and no witness has"
            + " seen it.");
    Optional<String> flaw = Optional.empty();
    if (!stream.impossible().isEmpty()) {
      flaw =
          Optional.of("it has " + Table.count(stream.impossible().size(), "impossible transition"));
    } else if (stream.events() == 0) {
      flaw = Optional.of("it has no lifecycle event");
    } else if (!trust.allWitnesses().isEmpty()) {
      flaw = Optional.of("witnesses were asked for, and a lifecycle stream has none");
    }
    return new Report(
        Table.count(stream.events(), "signed lifecycle event")
            + ", each of which can follow the one before",
        lines,
        json,
        flaw);
  }
}
