package dev.onlooker.node.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.monitor.trail.format.Pass;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Puts a pass through a trail into words: what holds, what kind of finding it is if not, and what
 * is not proven.
 */
final class TrailReport {
  private final Pass pass;
  private final List<String> lines = new ArrayList<>();
  private final ObjectNode json = Json.object();
  private Optional<String> flaw = Optional.empty();
  private boolean attested;

  TrailReport(Pass pass) {
    this.pass = pass;
  }

  Verification.Report broken(Broken first) {
    json.put("format", pass.type().map(TrailType::id).orElse(null))
        .put("finding", first.isProof() ? "proof" : "broken");
    first
        .place()
        .ifPresent(
            place ->
                json.put("line", place.line() == 0 ? null : place.line())
                    .put("record", place.record() == 0 ? null : place.record()));
    if (first.isProof()) {
      lines.add(
          "  This is proof: whoever holds that key has signed two histories. Keep both records.");
    }
    return new Verification.Report("", lines, json, Optional.of(first.inFull()));
  }

  void head(TreeState head) {
    json.put("format", pass.type().map(TrailType::id).orElse(null))
        .put("size", head.size())
        .put("root", head.root().base64())
        .put("signatures", pass.walk.tally(Walk.Tally.SIGNATURES))
        .put("erased", pass.walk.tally(Walk.Tally.ERASED));
    lines.add("  Its head has size " + head.size() + " and root " + head.root() + ".");
  }

  void differs(int record) {
    flaw =
        Optional.of(
            "the two copies differ from record "
                + record
                + " on; that is no proof, since no key was found to have signed both");
    json.put("finding", "differs");
  }

  void against(Attested checkpoint, Optional<TreeState> ours, Verification.Report witnesses) {
    attested = true;
    long size = checkpoint.head().size();
    json.put("attestedSize", size)
        .setAll(witnesses.json().retain("origin", "witnesses", "missing"));
    flaw = witnesses.flaw().map(why -> "--checkpoint: " + why).or(() -> flaw);
    if (ours.equals(Optional.of(checkpoint.head().state()))) {
      lines.add(
          "  It extends the "
              + Table.count(size, "record")
              + " attested as "
              + checkpoint.head().origin()
              + ":");
    } else if (flaw.isEmpty()) {
      flaw =
          Optional.of(
              ours.isEmpty()
                  ? "its tail is cut: "
                      + size
                      + " records were attested, and it has "
                      + pass.walk.records()
                  : "it has been rewritten: its first "
                      + size
                      + " records are not those that were attested");
      json.put("finding", "attested");
      lines.add(
          "  This finding is attested, not proven: it rests on the word of these witnesses."
              + (pass.walk.tally(Walk.Tally.SIGNATURES) > 0
                  ? " The trail is signed, so an earlier copy may prove it, with --against."
                  : ""));
    }
    lines.addAll(witnesses.lines());
  }

  boolean holds() {
    return flaw.isEmpty();
  }

  void proof(TrailTree.Proof proof) {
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

  Verification.Report verdict() {
    var caveats = new ArrayList<>(pass.walk.caveats());
    if (!attested) {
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
    return new Verification.Report(
        Table.count(pass.walk.records(), "record")
            + pass.type().map(type -> " of " + type.id()).orElse("")
            + ", with "
            + Table.count(pass.walk.tally(Walk.Tally.SIGNATURES), "signature")
            + " checked",
        lines,
        json,
        flaw);
  }
}
