package dev.onlooker.monitor.verify;

import dev.onlooker.witness.Head;
import dev.onlooker.witness.agtp.Receipt;
import dev.onlooker.witness.agtp.Statement;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.verify.HeadVerdict;
import java.util.Optional;

/** What {@link ReceiptVerifier} found of a receipt or an Agent Genesis. */
public sealed interface ReceiptVerdict {
  /** Whether the statement is in the log, under a head that has enough witnesses. */
  default boolean isVerified() {
    return this instanceof Included included && included.witnessed().isVerified();
  }

  /** The heads that a receipt's own can be compared with. */
  enum Compared {
    /** The one that the log serves now. */
    CURRENT_HEAD,
    /** The one given to {@link ReceiptVerifier#under}. */
    WITNESSED_HEAD
  }

  /**
   * The receipt puts its statement under its own head, which is consistent with those that it was
   * compared with.
   *
   * @param statement present if it was given, and so checked
   * @param issuerChecked the statement's issuer was compared with the log's operator
   * @param wholeLeaf the statement's leaf hash, if this log's leaves are whole statements
   * @param current the log's current head, if the log was asked
   * @param witnessed the witnessed head that was given, or else the receipt's own; its witnesses
   *     may be too few
   */
  record Included(
      Receipt receipt,
      Head head,
      Optional<Statement> statement,
      boolean issuerChecked,
      Optional<Hash> wholeLeaf,
      Optional<Head> current,
      HeadVerdict witnessed)
      implements ReceiptVerdict {}

  /** The log signed two roots for one size, which proves a fork. */
  record SplitView(Head head, Head other, Compared compared) implements ReceiptVerdict {}

  /** The consistency proof does not link the two heads. That alone does not prove a fork. */
  record BadProof(Head head, Head other, Compared compared) implements ReceiptVerdict {}

  /** The witnessed head is larger than the receipt's, and there is no proof nor a log to ask. */
  record ProofNeeded(Head head, Head witnessed) implements ReceiptVerdict {}

  /** The witnessed head is smaller than the receipt's, so it does not cover it. */
  record WitnessedHeadTooOld(Head head, Head witnessed) implements ReceiptVerdict {}

  /** The log did not sign the Genesis and no statement was given, so no receipt is tied to it. */
  record StatementNeeded() implements ReceiptVerdict {}

  /** The Genesis holds no receipt. Asking the log for one takes its statement and a fetcher. */
  record NoReceipt() implements ReceiptVerdict {}
}
