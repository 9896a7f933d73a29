package dev.onlooker.node.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.AgtpSource;
import dev.onlooker.node.config.Urls;
import dev.onlooker.node.config.Watched;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.AgtpProofs;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.agtp.Genesis;
import dev.onlooker.witness.agtp.Receipt;
import dev.onlooker.witness.agtp.Statement;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The checks of one receipt, in the order in which each gives ground for the next. */
final class ReceiptAudit implements AutoCloseable {
  private final Log log;
  private final ReceiptOptions options;
  private final Optional<Attested> witnessed;
  private final Trust trust;
  private final HeadCheck check;
  private final List<String> lines = new ArrayList<>();
  private final ObjectNode json = Json.object();
  private final ArrayNode unchecked = json.putArray("unchecked");
  private @Nullable Web web;

  ReceiptAudit(
      Log log, ReceiptOptions options, Optional<Attested> witnessed, Trust trust, HeadCheck check) {
    this.log = log;
    this.options = options;
    this.witnessed = witnessed;
    this.trust = trust;
    this.check = check;
  }

  Verification.Report ofReceipt(byte[] encoded) throws MalformedException, BadSignatureException {
    return audit(
        Receipt.open(encoded, log.publicKeys()),
        statement(Optional.empty()),
        Optional.ofNullable(options.url).map(url -> Urls.secure("--url", url)));
  }

  /** The steps of draft-hood-agtp-log, section 9. */
  Verification.Report ofGenesis(Genesis genesis) throws MalformedException, BadSignatureException {
    Optional<URI> url = Optional.of(genesis.logUri()).filter(uri -> !options.offline);
    Optional<Statement> statement = statement(genesis.issuer());
    if (statement.isPresent() && !genesis.isLoggedBy(statement.get())) {
      throw new MalformedException("the statement does not log this Agent Genesis");
    }
    // Anyone can paste another agent's receipt into a Genesis.
    if (statement.isEmpty() && !genesis.isSignedBy(log.publicKeys())) {
      throw new BadSignatureException(
          "the log's key did not sign this Agent Genesis, so nothing ties it to a receipt; give its"
              + " statement with --statement");
    }
    lines.add(
        statement.isPresent()
            ? "  The statement logs this Agent Genesis."
            : "  The log's key signed this Agent Genesis, with the receipt inside.");
    Optional<Bytes> embedded = genesis.receipt();
    if (embedded.isPresent()) {
      return audit(Receipt.open(embedded.get().toArray(), log.publicKeys()), statement, url);
    }
    if (statement.isEmpty() || url.isEmpty()) {
      throw new MalformedException(
          "it has no log_inclusion_proof; with --statement and without --offline, its log is asked"
              + " for one");
    }
    return audit(ask(url.get(), source -> source.receipt(statement.get().hash())), statement, url);
  }

  private Optional<Statement> statement(Optional<String> claimedIssuer)
      throws MalformedException, BadSignatureException {
    if (options.statement == null) {
      skip("statement", "The statement itself was not checked; give it with --statement.");
      return Optional.empty();
    }
    Optional<String> issuer = Optional.ofNullable(options.issuer).or(() -> claimedIssuer);
    Statement statement =
        Statement.verify(ReceiptOptions.read(options.statement), log.publicKeys(), issuer);
    json.put("eventType", statement.eventType())
        .put("subject", statement.subject().hex())
        .put("issuer", statement.issuer())
        .put("issuedAt", statement.issuedAt().toString());
    lines.add(
        "  "
            + statement.eventType()
            + " of agent "
            + statement.subject().hex()
            + ", by "
            + statement.issuer()
            + " at "
            + statement.issuedAt());
    lines.add(
        "  It is in deterministic CBOR, and passes "
            + (issuer.isPresent() ? "all six" : "five")
            + " acceptance checks.");
    if (issuer.isEmpty()) {
      skip(
          "issuer",
          "Whether its issuer is the log's operator was not checked; name the operator with"
              + " --issuer.");
    }
    return Optional.of(statement);
  }

  private Verification.Report audit(
      Receipt receipt, Optional<Statement> statement, Optional<URI> url)
      throws MalformedException, BadSignatureException {
    Head head = Attested.open(log, receipt.head().toArray(), List.of()).head();
    // First, since the head of a receipt that fails is the one most worth a second look.
    options.reportTo.forEach(
        node ->
            lines.add(
                "  Its head is reported to "
                    + HeadReport.send(head, Urls.secure("--report", node), web().fetcher())
                    + "."));
    if (statement.isPresent()) {
      statement.get().requireCoveredBy(receipt);
    }
    Optional<Hash> wholeLeaf = statement.map(Statement::leaf);
    Hash leaf = receipt.leafUnder(head.state(), wholeLeaf);
    var watched = new Watched(receipt.statementHash(), wholeLeaf.filter(leaf::equals));
    if (watched.leaf().isPresent()) {
      lines.add("  This log's leaves are whole statements, so a node watches it as " + watched);
    }
    if (url.isPresent()) {
      Head current = ask(url.get(), AgtpSource::head);
      // A cache may serve a head that is older than the receipt's.
      boolean newer = current.size() >= head.size();
      link(newer ? head : current, newer ? current : head, url, null, "the log's current head");
      json.put("currentSize", current.size());
    }
    if (witnessed.isPresent()) {
      if (witnessed.get().head().size() < head.size()) {
        throw new MalformedException(
            "--head has size "
                + witnessed.get().head().size()
                + ", and the receipt's head "
                + head.size()
                + "; get a newer one");
      }
      link(head, witnessed.get().head(), url, options.consistency, "--head");
    }
    Verification.Report witnesses =
        check.report(
            witnessed.isPresent() ? witnessed.get() : withItsCountersignatures(receipt, head),
            trust);
    lines.addAll(witnesses.lines());
    json.put("statementHash", receipt.statementHash().hex())
        .put("position", receipt.position())
        .put("watch", watched.toString())
        .setAll(witnesses.json().retain("origin", "witnesses", "missing"));
    return new Verification.Report(
        "statement "
            + receipt.statementHash().hex()
            + " is at position "
            + receipt.position()
            + " under the signed head of size "
            + head.size()
            + ", root "
            + head.root(),
        lines,
        Verification.describe(head, json),
        witnesses
            .flaw()
            .map(
                flaw ->
                    flaw
                        + (witnessed.isPresent()
                            ? ""
                            : "; give a countersigned head with --head")));
  }

  private Attested withItsCountersignatures(Receipt receipt, Head head)
      throws MalformedException, BadSignatureException {
    byte[] enclosed = receipt.head().toArray();
    return CountersignedHead.isOne(enclosed) ? HeadCheck.open(enclosed, trust) : Attested.by(head);
  }

  private void link(
      Head smaller, Head larger, Optional<URI> url, @Nullable Path given, String other)
      throws MalformedException {
    if (smaller.size() == larger.size() && !smaller.state().equals(larger.state())) {
      throw new MalformedException(
          "SPLIT VIEW: the receipt's head and "
              + other
              + " both have size "
              + smaller.size()
              + ", with different roots; show it to a node with --report");
    }
    if (smaller.size() > 0 && smaller.size() < larger.size()) {
      List<Hash> proof =
          given != null
              ? AgtpProofs.decode(ReceiptOptions.read(given))
              : ask(
                  url.orElseThrow(
                      () ->
                          new MalformedException(
                              other
                                  + " has size "
                                  + larger.size()
                                  + ", so it needs the proof from size "
                                  + smaller.size()
                                  + "; give --consistency or --url")),
                  source -> source.consistencyProof(smaller.size(), larger));
      if (!Proofs.verifyConsistency(smaller.state(), larger.state(), proof)) {
        throw new MalformedException(
            "the proof does not link the receipt's head to "
                + other
                + "; a node can tell whether that is a fork, with --report");
      }
    }
    lines.add("  The receipt's head is consistent with " + other + ".");
  }

  private <T> T ask(URI url, Function<AgtpSource, Future<T>> question) throws MalformedException {
    try {
      return question.apply(AgtpSource.at(url, log, web().fetcher())).await();
    } catch (FetchException e) {
      throw new MalformedException(
          e.getMessage()
              + (options.url == null
                  ? "; --offline checks what can be checked without the log"
                  : ""));
    }
  }

  private void skip(String check, String why) {
    unchecked.add(check);
    lines.add("  " + why);
  }

  private Web web() {
    if (web == null) {
      web = new Web(options.fetchSettings());
    }
    return web;
  }

  @Override
  public void close() {
    if (web != null) {
      web.close();
    }
  }
}
