package dev.onlooker.node.cli.verify;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.monitor.verify.TrailVerdict;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Puts the verdict on a trail into words: what holds, what kind of finding it is if not, and what
 * is not proven.
 */
final class TrailReport {
  private final TrailVerdict.WellFormed trail;
  private final List<String> lines = new ArrayList<>();
  private final ObjectNode json = Json.object();
  private Optional<String> flaw = Optional.empty();

  private TrailReport(TrailVerdict.WellFormed trail) {
    this.trail = trail;
  }

  static Report of(TrailVerdict.WellFormed trail, HeadOptions heads) {
    var report = new TrailReport(trail);
    report.head(trail.head());
    trail.differsFrom().ifPresent(report::differs);
    trail.checkpoint().ifPresent(found -> report.against(found, heads.report(found.witnessed())));
    if (report.flaw.isEmpty()) {
      trail.proof().ifPresent(report::proof);
    }
    return report.verdict();
  }

  static Report of(TrailVerdict.Invalid invalid) {
    Broken first = invalid.flaw();
    ObjectNode json =
        Json.object()
            .put("format", invalid.format().map(TrailType::id).orElse(null))
            .put("finding", first.isProof() ? "proof" : "broken");
    first
        .place()
        .ifPresent(
            place ->
                json.put("line", place.line() == 0 ? null : place.line())
                    .put("record", place.record() == 0 ? null : place.record()));
    List<String> lines =
        first.isProof()
            ? List.of(
                "  This is proof: whoever holds that key has signed two histories. Keep both"
                    + " records.")
            : List.of();
    return new Report("", lines, json, Optional.of(first.inFull()));
  }

  private void head(TreeState head) {
    json.put("format", trail.format().map(TrailType::id).orElse(null))
        .put("size", head.size())
        .put("root", head.root().base64())
        .put("signatures", trail.signatures())
        .put("erased", trail.erased());
    lines.add("  Its head has size " + head.size() + " and root " + head.root() + ".");
  }

  private void differs(long record) {
    flaw =
        Optional.of(
            "the two copies differ from record "
                + record
                + " on; that is no proof, since no key was found to have signed both");
    json.put("finding", "differs");
  }

  private void against(TrailVerdict.AgainstCheckpoint checkpoint, Report witnesses) {
    Head attested = checkpoint.witnessed().head();
    long size = attested.size();
    json.put("attestedSize", size)
        .setAll(witnesses.json().retain("origin", "witnesses", "missing"));
    flaw = witnesses.flaw().map(why -> "--checkpoint: " + why).or(() -> flaw);
    if (checkpoint.fit() == TrailVerdict.Fit.EXTENDS) {
      lines.add(
          "  It extends the "
              + TextTable.count(size, "record")
              + " attested as "
              + attested.origin()
              + ":");
    } else if (flaw.isEmpty()) {
      flaw =
          Optional.of(
              checkpoint.fit() == TrailVerdict.Fit.CUT
                  ? "its tail is cut: "
                      + size
                      + " records were attested, and it has "
                      + trail.head().size()
                  : "it has been rewritten: its first "
                      + size
                      + " records are not those that were attested");
      json.put("finding", "attested");
      lines.add(
          "  This finding is attested, not proven: it rests on the word of these witnesses."
              + (trail.signatures() > 0
                  ? " The trail is signed, so an earlier copy may prove it, with --against."
                  : ""));
    }
    lines.addAll(witnesses.lines());
  }

  private void proof(TrailVerdict.Proof proof) {
    ArrayNode path =
        json.putObject("proof")
            .put("index", proof.index())
            .put("leafHash", proof.leaf().base64())
            .put("size", proof.tree().size())
            .put("root", proof.tree().root().base64())
            .putArray("path");
    lines.add(
        "  Record "
            + (proof.index() + 1)
            + " has the leaf hash "
            + proof.leaf()
            + ", and this proof at size "
            + proof.tree().size()
            + ":");
    for (Hash hash : proof.path()) {
      path.add(hash.base64());
      lines.add("    " + hash);
    }
  }

  private Report verdict() {
    var caveats = new ArrayList<>(trail.caveats());
    if (trail.checkpoint().isEmpty()) {
      caveats.add(
          "That it was not rewritten whole, or its tail cut. That takes a witness: see"
              + " --checkpoint.");
    }
    ArrayNode notProven = json.putArray("notProven");
    if (!caveats.isEmpty()) {
      lines.add("Not proven:");
    }
    for (String caveat : caveats) {
      lines.add("  " + caveat);
      notProven.add(caveat);
    }
    return new Report(
        TextTable.count(trail.head().size(), "record")
            + trail.format().map(type -> " of " + type.id()).orElse("")
            + ", with "
            + TextTable.count(trail.signatures(), "signature")
            + " checked",
        lines,
        json,
        flaw);
  }
}
