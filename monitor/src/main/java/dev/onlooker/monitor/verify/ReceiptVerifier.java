package dev.onlooker.monitor.verify;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.source.AgtpSource;
import dev.onlooker.monitor.verify.ReceiptVerdict.Compared;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.agtp.Genesis;
import dev.onlooker.witness.agtp.Lifecycle;
import dev.onlooker.witness.agtp.Receipt;
import dev.onlooker.witness.agtp.Statement;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.verify.HeadVerdict;
import dev.onlooker.witness.verify.HeadVerifier;
import dev.onlooker.witness.verify.TrustedKeys;
import dev.onlooker.witness.verify.UnknownLogException;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Checks an AGTP receipt, an Agent Genesis or a lifecycle stream (draft-hood-agtp-log).
 *
 * <pre>{@code
 * ReceiptVerdict verdict =
 *     new ReceiptVerifier(trusted)
 *         .statement(statement)
 *         .under(HeadVerifier.forLogs(trusted).verify(countersignedHead))
 *         .verify(receipt, logUrl, fetcher);
 * }</pre>
 *
 * <p>Input that is malformed, false or not signed by the log is an exception. Only the methods that
 * take a {@link Fetcher} open a connection, and they throw {@link FetchException} if the log gives
 * no usable answer.
 */
public final class ReceiptVerifier {
  /** Gives the consistency proof between two heads. It is asked only if one is needed. */
  public interface ProofSource {
    List<Hash> proof(Head smaller, Head larger) throws MalformedException;
  }

  private final TrustedKeys trusted;
  private Optional<Bytes> statement = Optional.empty();
  private Optional<String> issuer = Optional.empty();
  private Optional<HeadVerdict> witnessed = Optional.empty();
  private Optional<ProofSource> givenProofs = Optional.empty();
  private Consumer<Head> onHead = head -> {};

  public ReceiptVerifier(TrustedKeys trusted) {
    this.trusted = trusted;
  }

  /** Also checks the statement that the receipt is for. */
  public ReceiptVerifier statement(byte[] encoded) {
    statement = Optional.of(Bytes.of(encoded));
    return this;
  }

  /** Requires the statement's issuer to be this URI, by which the log's operator goes. */
  public ReceiptVerifier issuer(String uri) {
    issuer = Optional.of(uri);
    return this;
  }

  /** Requires this AGTP head to extend the receipt's, and counts its witnesses for the receipt. */
  public ReceiptVerifier under(HeadVerdict head) {
    if (head.head().log().format() != HeadFormat.AGTP) {
      throw new IllegalArgumentException("a receipt can only lie under an AGTP head");
    }
    witnessed = Optional.of(head);
    return this;
  }

  /** Takes the proof from the receipt's head to the witnessed one from here, not from the log. */
  public ReceiptVerifier proofFrom(ProofSource source) {
    givenProofs = Optional.of(source);
    return this;
  }

  /**
   * Hands over the receipt's head as soon as its signature is checked, since the head of a receipt
   * that then fails is the one most worth a second look. See {@link HeadReporter}.
   */
  public ReceiptVerifier onHead(Consumer<Head> listener) {
    onHead = listener;
    return this;
  }

  /** Checks a receipt offline. */
  public ReceiptVerdict verify(byte[] receipt)
      throws MalformedException, BadSignatureException, UnknownLogException {
    return checkReceipt(receipt, Optional.empty());
  }

  /** The same, and against the current head of the log at {@code url}. */
  public ReceiptVerdict verify(byte[] receipt, URI url, Fetcher http)
      throws MalformedException, BadSignatureException, UnknownLogException {
    return checkReceipt(receipt, Optional.of(AgtpSource.at(url, log(), http)));
  }

  /** Checks a Genesis and the receipt inside it, offline. */
  public ReceiptVerdict verifyGenesis(Genesis genesis)
      throws MalformedException, BadSignatureException, UnknownLogException {
    return checkGenesis(genesis, Optional.empty());
  }

  /** The same, and against the current head of the log that the Genesis names. */
  public ReceiptVerdict verifyGenesis(Genesis genesis, Fetcher http)
      throws MalformedException, BadSignatureException, UnknownLogException {
    return checkGenesis(genesis, Optional.of(http));
  }

  /** Checks each line of a stream, and that each event can follow the one before. */
  public LifecycleVerdict verifyLifecycle(String stream)
      throws MalformedException, BadSignatureException, UnknownLogException {
    return LifecycleVerdict.of(Lifecycle.read(stream, log().publicKeys()), trusted);
  }

  /** A receipt does not name its log, so without a witnessed head any log's key may be the one. */
  private Log log() throws UnknownLogException {
    if (witnessed.isPresent()) {
      return witnessed.get().head().log();
    }
    if (trusted.allLogKeys().isEmpty()) {
      throw new UnknownLogException(HeadVerifier.UNNAMED_LOG);
    }
    return new Log(HeadVerifier.UNNAMED_LOG, HeadFormat.AGTP, trusted.allLogKeys());
  }

  private ReceiptVerdict checkReceipt(byte[] encoded, Optional<AgtpSource> source)
      throws MalformedException, BadSignatureException, UnknownLogException {
    Receipt receipt = Receipt.open(encoded, log().publicKeys());
    return check(receipt, openStatement(issuer), issuer.isPresent(), source);
  }

  /** The steps of the draft's section 9. */
  private ReceiptVerdict checkGenesis(Genesis genesis, Optional<Fetcher> http)
      throws MalformedException, BadSignatureException, UnknownLogException {
    Log log = log();
    URI url = genesis.logUri();
    Optional<AgtpSource> source = http.map(fetcher -> AgtpSource.at(url, log, fetcher));
    Optional<String> operator = issuer.or(genesis::issuer);
    Optional<Statement> opened = openStatement(operator);
    if (opened.isPresent() && !genesis.isLoggedBy(opened.get())) {
      throw new MalformedException("the statement does not log this Agent Genesis");
    }
    // Anyone can paste another agent's receipt into a Genesis.
    if (opened.isEmpty() && !genesis.isSignedBy(log.publicKeys())) {
      return new ReceiptVerdict.StatementNeeded();
    }
    Optional<Bytes> embedded = genesis.receipt();
    if (embedded.isEmpty() && (opened.isEmpty() || source.isEmpty())) {
      return new ReceiptVerdict.NoReceipt();
    }
    Receipt receipt =
        embedded.isPresent()
            ? Receipt.open(embedded.get().toArray(), log.publicKeys())
            : source.orElseThrow().receipt(opened.orElseThrow().hash()).await();
    return check(receipt, opened, operator.isPresent(), source);
  }

  private Optional<Statement> openStatement(Optional<String> operator)
      throws MalformedException, BadSignatureException, UnknownLogException {
    return statement.isEmpty()
        ? Optional.empty()
        : Optional.of(Statement.verify(statement.get().toArray(), log().publicKeys(), operator));
  }

  /** The checks of one receipt, in the order in which each gives ground for the next. */
  private ReceiptVerdict check(
      Receipt receipt,
      Optional<Statement> opened,
      boolean operatorKnown,
      Optional<AgtpSource> source)
      throws MalformedException, BadSignatureException, UnknownLogException {
    Head head = Attested.open(log(), receipt.head().toArray(), List.of()).head();
    onHead.accept(head);
    if (opened.isPresent()) {
      opened.get().requireCoveredBy(receipt);
    }
    Optional<Hash> wholeLeaf = opened.map(Statement::leaf);
    Hash leaf = receipt.leafUnder(head.state(), wholeLeaf);

    Optional<Head> current = source.map(log -> log.head().await());
    Optional<ProofSource> logsProofs = source.map(ReceiptVerifier::proofsOf);
    Optional<ReceiptVerdict> failure = Optional.empty();
    if (current.isPresent()) {
      // A cache may serve a head that is older than the receipt's, so either may be the larger.
      failure = compare(head, current.get(), Compared.CURRENT_HEAD, logsProofs);
    }
    if (failure.isEmpty() && witnessed.isPresent()) {
      Head other = witnessed.get().head();
      failure =
          other.size() < head.size()
              ? Optional.of(new ReceiptVerdict.WitnessedHeadTooOld(head, other))
              : compare(head, other, Compared.WITNESSED_HEAD, givenProofs.or(() -> logsProofs));
    }
    if (failure.isPresent()) {
      return failure.get();
    }
    return new ReceiptVerdict.Included(
        receipt,
        head,
        opened,
        opened.isPresent() && operatorKnown,
        wholeLeaf.filter(leaf::equals),
        current,
        witnessed.isPresent() ? witnessed.get() : witnessesInside(receipt, head));
  }

  private static ProofSource proofsOf(AgtpSource log) {
    return (smaller, larger) -> log.consistencyProof(smaller.size(), larger).await();
  }

  /** Empty if the two heads are consistent. */
  private static Optional<ReceiptVerdict> compare(
      Head head, Head other, Compared compared, Optional<ProofSource> proofs)
      throws MalformedException {
    if (head.size() == other.size()) {
      return head.state().equals(other.state())
          ? Optional.empty()
          : Optional.of(new ReceiptVerdict.SplitView(head, other, compared));
    }
    Head smaller = head.size() < other.size() ? head : other;
    Head larger = head.size() < other.size() ? other : head;
    if (smaller.size() == 0) {
      return Optional.empty();
    }
    if (proofs.isEmpty()) {
      return Optional.of(new ReceiptVerdict.ProofNeeded(head, other));
    }
    return Proofs.verifyConsistency(
            smaller.state(), larger.state(), proofs.get().proof(smaller, larger))
        ? Optional.empty()
        : Optional.of(new ReceiptVerdict.BadProof(head, other, compared));
  }

  private HeadVerdict witnessesInside(Receipt receipt, Head head)
      throws MalformedException, BadSignatureException, UnknownLogException {
    var verifier = HeadVerifier.forLogs(trusted);
    byte[] enclosed = receipt.head().toArray();
    return CountersignedHead.isOne(enclosed)
        ? verifier.verify(enclosed)
        : verifier.judge(Attested.by(head));
  }
}
