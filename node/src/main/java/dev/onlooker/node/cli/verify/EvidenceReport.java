package dev.onlooker.node.cli.verify;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fork.Equivocation;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.wire.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Puts verified evidence into words: which heads conflict, and what follows from that. */
final class EvidenceReport {
  private EvidenceReport() {}

  static Report ofSplitView(Evidence evidence) {
    return new Report(
        "a split view of " + evidence.log().origin(),
        explain(
            evidence,
            "The key that you gave signed",
            "An append-only log has one history. Whoever holds this key has signed two."),
        json(evidence, "split-view", evidence.summary()),
        Optional.empty());
  }

  static Report ofTrail(Evidence evidence) {
    return new Report(
        "an attested split view of " + evidence.log().origin(),
        explain(evidence, "The witnesses that you gave attested", evidence.summary()),
        json(evidence, "split-view", evidence.summary()),
        Optional.empty());
  }

  static Report ofEquivocation(Equivocation proof) {
    String name = proof.witness().label();
    return new Report(
        "the witness " + name + " cosigned both sides of a fork of " + proof.fork().log().origin(),
        explain(
            proof.fork(),
            name + " cosigned",
            "A witness cosigns one history. Whoever holds this witness's key has cosigned two."),
        json(proof.fork(), "witness-equivocation", proof.summary())
            .put("witness", proof.witness().toString()),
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
    Report.describe(evidence.smaller().head(), (ObjectNode) json.at("/heads/0"));
    Report.describe(evidence.larger().head(), (ObjectNode) json.at("/heads/1"));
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
