package dev.onlooker.witness.agtp;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** An AGTP receipt (draft-hood-agtp-log, section 7) whose signature has been checked. */
public final class Receipt {
  private static final String WHAT = "the receipt";
  private static final String HEAD = "agtp-signed-tree-head";
  private static final String STRUCTURE = "verifiable-data-structure";

  private final Hash statementHash;
  private final long position;
  private final long treeSize;
  private final List<Hash> path;
  private final Bytes head;

  private Receipt(CoseSign1 message) throws MalformedException {
    CborFields headers = message.headers();
    CborFields proof = CborFields.decode(message.payload().toArray(), "the receipt's payload");
    // SCITT's registry gives this structure the number 1.
    if (!List.<Object>of("RFC9162_SHA256", 1L).contains(headers.find(STRUCTURE).orElse(""))) {
      throw new MalformedException("the receipt's " + STRUCTURE + " is not RFC9162_SHA256");
    }
    statementHash = Hash.of(headers.bytes("agtp-statement-hash"), "the receipt's statement hash");
    position = headers.unsigned("agtp-statement-position");
    treeSize = proof.unsigned("tree-size");
    path = AgtpProofs.hashes(proof.list(AgtpProofs.AUDIT));
    head = headOf(message).orElseThrow(() -> new MalformedException("the receipt has no " + HEAD));
    if (proof.unsigned("leaf-index") != position) {
      throw new MalformedException(
          "the receipt's header gives position " + position + ", and its proof another");
    }
  }

  /** Checks its form and signature. Its head and its proof are for {@link #leafUnder}. */
  public static Receipt open(byte[] encoded, List<PublicKey> keys)
      throws MalformedException, BadSignatureException {
    CoseSign1 message = CoseSign1.decode(encoded, WHAT);
    message.requireProfile("application/scitt-receipt+cose", WHAT);
    message.requireSignedBy(keys, WHAT);
    return new Receipt(message);
  }

  /** The head inside, if these bytes are meant as a receipt. Nothing about it is verified. */
  public static Optional<Bytes> headIn(byte[] encoded) {
    try {
      return headOf(CoseSign1.decode(encoded, WHAT));
    } catch (MalformedException notAReceipt) {
      return Optional.empty();
    }
  }

  private static Optional<Bytes> headOf(CoseSign1 message) throws MalformedException {
    Optional<Object> head = message.headers().find(HEAD);
    if (head.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        head.get() instanceof Bytes bytes ? bytes : Cbor.rewrite(head.get(), "the receipt's head"));
  }

  public Hash statementHash() {
    return statementHash;
  }

  public long position() {
    return position;
  }

  /** The signed head that its proof leads to, perhaps with countersignatures. */
  public Bytes head() {
    return head;
  }

  /**
   * The leaf that the proof puts in the tree of its head. The draft does not say what a leaf is, so
   * this tries the leaf of the statement's hash, that hash itself, and {@code wholeLeaf}.
   *
   * @param wholeLeaf the leaf hash of the whole statement, where that is known
   */
  public Hash leafUnder(TreeState tree, Optional<Hash> wholeLeaf) throws MalformedException {
    if (tree.size() != treeSize) {
      throw new MalformedException(
          "the receipt's proof is for size " + treeSize + ", and its head has size " + tree.size());
    }
    return Stream.concat(
            Stream.of(Hash.leaf(statementHash.toArray()), statementHash), wholeLeaf.stream())
        .filter(leaf -> Proofs.verifyInclusion(leaf, position, tree, path))
        .findFirst()
        .orElseThrow(
            () ->
                new MalformedException(
                    "the receipt's proof does not lead from the statement to its head's root"
                        + (wholeLeaf.isPresent()
                            ? ""
                            : "; if this log's leaves are whole statements, the statement is"
                                + " needed")));
  }
}
