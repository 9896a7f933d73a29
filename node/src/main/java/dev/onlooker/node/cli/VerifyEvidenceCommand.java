package dev.onlooker.node.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fork.Equivocation;
import dev.onlooker.monitor.fork.EquivocationFile;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;

@Command(
    name = "evidence",
    description =
        "Check that an evidence file proves a split view or, given the witness's key, an"
            + " equivocation.")
final class VerifyEvidenceCommand extends Verification {
  @Override
  Report verify(Path file, Trust trust) throws MalformedException, BadSignatureException {
    String text = TextFile.decode(read(file));
    String origin = Json.parse(text).path("origin").asText();
    if (!EquivocationFile.isOne(text) && EvidenceFile.isAttested(Json.parse(text))) {
      return ofTrail(text, trust);
    }
    if (!EquivocationFile.isOne(text)) {
      Evidence evidence = EvidenceFile.verify(text, trust.requireKeysOf(origin));
      List<String> lines =
          explain(
              evidence,
              "The key that you gave signed",
              "An append-only log has one history. Whoever holds this key has signed two.");
      return new Report(
          "a split view of " + origin,
          lines,
          json(evidence, "split-view", evidence.summary()),
          Optional.empty());
    }
    Equivocation proof = EquivocationFile.verify(text, trust.keysOf(origin), trust.anyWitnesses());
    String name = proof.witness().label();
    return new Report(
        "the witness " + name + " cosigned both sides of a fork of " + origin,
        explain(
            proof.fork(),
            name + " cosigned",
            "A witness cosigns one history. Whoever holds this witness's key has cosigned two."),
        json(proof.fork(), "witness-equivocation", proof.summary())
            .put("witness", proof.witness().toString()),
        Optional.empty());
  }

  private static Report ofTrail(String text, Trust trust)
      throws MalformedException, BadSignatureException {
    if (trust.anyWitnesses().isEmpty()) {
      throw new BadSignatureException(
          "it is about a trail, whose heads only witnesses sign; give their keys with --witness");
    }
    Evidence evidence = EvidenceFile.verify(text, trust.anyWitnesses());
    return new Report(
        "an attested split view of " + evidence.log().origin(),
        explain(evidence, "The witnesses that you gave attested", evidence.summary()),
        json(evidence, "split-view", evidence.summary()),
        Optional.empty());
  }

  private static ObjectNode json(Evidence evidence, String kind, String summary) {
    ObjectNode json =
        Json.object()
            .put("kind", kind)
            .put("origin", evidence.log().origin())
            .put("summary", summary)
            .put(
                "finding",
                evidence.log().observed() && kind.equals("split-view") ? "attested" : "proof");
    EvidenceFile.describe(evidence, json);
    describe(evidence.smaller().head(), (ObjectNode) json.at("/heads/0"));
    describe(evidence.larger().head(), (ObjectNode) json.at("/heads/1"));
    return json;
  }

  private static List<String> explain(Evidence evidence, String whoSigned, String conclusion) {
    var lines = new ArrayList<>(List.of("", whoSigned + " both of these heads:"));
    List<Head> heads = List.of(evidence.smaller().head(), evidence.larger().head());
    heads.forEach(head -> lines.add("  size " + head.size() + ", root " + head.root()));
    lines.add("");
    List<Prefix> prefixes = evidence.prefixes();
    if (!evidence.isFirstFormat()) {
      lines.add("The proofs show that at size " + evidence.size() + " they had different roots:");
      prefixes.forEach(prefix -> lines.add("  " + prefix.root()));
    } else if (evidence.prefix().isPresent()) {
      lines.add(
          "The proof shows that at size %d the larger tree had the root %s,"
              .formatted(evidence.size(), prefixes.get(1).root()));
      lines.add("so it does not begin with the entries of the smaller tree.");
    } else {
      lines.add("They have the same size and different roots, so they hold different entries.");
    }
    lines.add(evidence.parting());
    lines.add(conclusion);
    if (!heads.stream().allMatch(Head::namesItsLog)) {
      lines.add("");
      lines.add(
          "This log's signatures do not name their log. The origin above is the file's claim, and");
      lines.add("the log has forked only if its key signs for one log alone.");
    }
    return lines;
  }
}
