package dev.onlooker.node.cli.verify;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.verify.ReceiptVerdict;
import dev.onlooker.monitor.verify.ReceiptVerdict.Compared;
import dev.onlooker.node.config.Watched;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.agtp.Receipt;
import dev.onlooker.witness.agtp.Statement;
import dev.onlooker.witness.wire.Json;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;

/** Puts the verdict on a receipt into words, with the option that would get further. */
final class ReceiptReport {
  private final List<String> lines = new ArrayList<>();
  private final ObjectNode json = Json.object();
  private final ArrayNode unchecked = json.putArray("unchecked");
  private final List<URI> reportedTo = new ArrayList<>();
  private final HeadOptions heads;
  private final boolean headGiven;

  ReceiptReport(HeadOptions heads, boolean headGiven) {
    this.heads = heads;
    this.headGiven = headGiven;
  }

  void reportedTo(URI node) {
    reportedTo.add(node);
  }

  Report of(ReceiptVerdict verdict, boolean ofGenesis) {
    if (!(verdict instanceof ReceiptVerdict.Included included)) {
      return Report.refusal(flaw(verdict));
    }
    included
        .statement()
        .ifPresentOrElse(
            statement -> statement(statement, included.issuerChecked()),
            () ->
                skip(
                    "statement",
                    "The statement itself was not checked; give it with --statement."));
    if (ofGenesis) {
      lines.add(
          included.statement().isPresent()
              ? "  The statement logs this Agent Genesis."
              : "  The log's key signed this Agent Genesis, with the receipt inside.");
    }
    reportedTo.forEach(node -> lines.add("  Its head is reported to " + node + "."));
    return inclusion(included);
  }

  private void statement(Statement statement, boolean issuerChecked) {
    json.put("eventType", statement.eventType())
        .put("subject", statement.subject().hex())
        .put("issuer", statement.issuer())
        .put("issuedAt", statement.issuedAt().toString());
    lines.add(
        "  %s of agent %s, by %s at %s"
            .formatted(
                statement.eventType(),
                statement.subject().hex(),
                statement.issuer(),
                statement.issuedAt()));
    lines.add(
        "  It is in deterministic CBOR, and passes "
            + (issuerChecked ? "all six" : "five")
            + " acceptance checks.");
    if (!issuerChecked) {
      skip(
          "issuer",
          "Whether its issuer is the log's operator was not checked; name the operator with"
              + " --issuer.");
    }
  }

  private Report inclusion(ReceiptVerdict.Included included) {
    Receipt receipt = included.receipt();
    Head head = included.head();
    var watched = new Watched(receipt.statementHash(), included.wholeLeaf());
    if (watched.leaf().isPresent()) {
      lines.add("  This log's leaves are whole statements, so a node watches it as " + watched);
    }
    if (included.current().isPresent()) {
      consistentWith(Compared.CURRENT_HEAD);
      json.put("currentSize", included.current().get().size());
    }
    if (headGiven) {
      consistentWith(Compared.WITNESSED_HEAD);
    }
    Report witnesses = heads.report(included.witnessed());
    lines.addAll(witnesses.lines());
    json.put("statementHash", receipt.statementHash().hex())
        .put("position", receipt.position())
        .put("watch", watched.toString())
        .setAll(witnesses.json().retain("origin", "witnesses", "missing"));
    String advice = headGiven ? "" : "; give a countersigned head with --head";
    return new Report(
        "statement "
            + receipt.statementHash().hex()
            + " is at position "
            + receipt.position()
            + " under the signed head of size "
            + head.size()
            + ", root "
            + head.root(),
        lines,
        Report.describe(head, json),
        witnesses.flaw().map(flaw -> flaw + advice));
  }

  private void consistentWith(Compared other) {
    lines.add("  The receipt's head is consistent with " + nameOf(other) + ".");
  }

  private void skip(String check, String why) {
    unchecked.add(check);
    lines.add("  " + why);
  }

  private static String flaw(ReceiptVerdict verdict) {
    if (verdict instanceof ReceiptVerdict.SplitView split) {
      return "SPLIT VIEW: the receipt's head and "
          + nameOf(split.compared())
          + " both have size "
          + split.head().size()
          + ", with different roots; show it to a node with --report";
    }
    if (verdict instanceof ReceiptVerdict.BadProof bad) {
      return "the proof does not link the receipt's head to "
          + nameOf(bad.compared())
          + "; a node can tell whether that is a fork, with --report";
    }
    if (verdict instanceof ReceiptVerdict.ProofNeeded needed) {
      return "--head has size "
          + needed.witnessed().size()
          + ", so it needs the proof from size "
          + needed.head().size()
          + "; give --consistency or --url";
    }
    if (verdict instanceof ReceiptVerdict.WitnessedHeadTooOld old) {
      return "--head has size "
          + old.witnessed().size()
          + ", and the receipt's head "
          + old.head().size()
          + "; get a newer one";
    }
    if (verdict instanceof ReceiptVerdict.StatementNeeded) {
      return "the log's key did not sign this Agent Genesis, so nothing ties it to a receipt; give"
          + " its statement with --statement";
    }
    if (verdict instanceof ReceiptVerdict.NoReceipt) {
      return "it has no log_inclusion_proof; with --statement and without --offline, its log is"
          + " asked for one";
    }
    throw new IllegalArgumentException("no words for " + verdict);
  }

  private static String nameOf(Compared other) {
    return switch (other) {
      case CURRENT_HEAD -> "the log's current head";
      case WITNESSED_HEAD -> "--head";
    };
  }
}
