package dev.onlooker.witness;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/**
 * Decides every cosignature, polled or pushed, by the rules of C2SP tlog-witness. It cosigns a head
 * only if that head extends the last one that it cosigned for the same log, and only if {@link
 * Recovery} finds that the store can be believed.
 */
public final class Witness {
  private final Recovery recovery;
  private final HeadStore store;
  private final Clock clock;

  /** A key must only ever be used with one store: an empty one would let it sign anything. */
  public Witness(Cosigner cosigner, HeadStore store, Clock clock) {
    this(Recovery.alone(cosigner, store), store, clock);
  }

  /** The same for a witness that has others to ask. {@code recovery} is of the same store. */
  @Internal
  public Witness(Recovery recovery, HeadStore store, Clock clock) {
    this.recovery = recovery;
    this.store = store;
    this.clock = clock;
  }

  /**
   * Asks for a cosignature. Never blocks.
   *
   * @param oldSize the size that the caller believes was last cosigned; 0 for none
   * @param proof the consistency proof from {@code oldSize} to {@code head}
   */
  public CompletableFuture<Verdict> offer(Head head, long oldSize, List<Hash> proof) {
    if (oldSize > head.size()) {
      return completedFuture(new Verdict.OldSizeTooLarge());
    }
    return recovery.ifCleared(
        head,
        oldSize,
        proof,
        cleared ->
            refusal(cleared.standing.state(), head.state(), oldSize, proof)
                .map(CompletableFuture::completedFuture)
                .orElseGet(() -> commit(cleared, head, proof)));
  }

  private static Optional<Verdict> refusal(
      TreeState stored, TreeState offered, long oldSize, List<Hash> proof) {
    // The proof must start from what we last cosigned, not from an earlier head.
    if (oldSize != stored.size()) {
      return Optional.of(new Verdict.WrongOldSize(stored.size()));
    }
    // One size has one root. This also holds an empty head to the root of the empty tree.
    if (offered.size() == stored.size() && !offered.equals(stored)) {
      return Optional.of(new Verdict.Conflict(stored));
    }
    // Every tree extends the empty one, so the first head is taken on trust and has no proof.
    boolean linked =
        stored.size() == 0 ? proof.isEmpty() : Proofs.verifyConsistency(stored, offered, proof);
    return linked ? Optional.empty() : Optional.of(new Verdict.BadProof(stored));
  }

  /**
   * Two requests can both pass the checks against the same stored head, each on its own branch. The
   * store lets one of them replace that head. The loser's cosignature is dropped here, unseen, and
   * the winner's is handed out only once it is on disk: after a crash, a cosignature that we forgot
   * would let us sign the other branch.
   */
  private CompletableFuture<Verdict> commit(
      Recovery.Clearance cleared, Head head, List<Hash> proof) {
    Instant now = clock.instant().truncatedTo(ChronoUnit.SECONDS);
    return recovery
        .cosign(cleared, head, now)
        .thenCompose(
            attested -> {
              CosignedHead cosigned = CosignedHead.of(attested, now);
              return store
                  .replace(cleared.standing, cosigned, proof)
                  .thenCompose(
                      replaced ->
                          replaced
                              ? completedFuture(new Verdict.Cosigned(cosigned, attested))
                              : lostTheRace(head));
            });
  }

  private CompletableFuture<Verdict> lostTheRace(Head head) {
    return store
        .standing(head.origin())
        .thenApply(
            now ->
                recovery
                    .holdOn(now)
                    .<Verdict>map(Verdict.Held::new)
                    .orElseGet(() -> new Verdict.WrongOldSize(now.state().size())));
  }

  /**
   * Looks at a head that came from outside. If it bears our cosignature and is not proven to be on
   * the stored branch, we cosign nothing more for that log until it is.
   *
   * @param onOtherBranch it is proven to conflict with what the store holds, whatever its size
   * @return whether the log is stopped for it
   */
  public CompletableFuture<Boolean> recall(Attested seen, boolean onOtherBranch) {
    return recovery
        .find(seen)
        .map(ours -> recovery.recall(ours, onOtherBranch).thenApply(HeadPlace::stopsTheLog))
        .orElseGet(() -> completedFuture(false));
  }

  @Internal
  public Recovery recovery() {
    return recovery;
  }

  /**
   * Asks for a cosignature on part of a tree that this witness has cosigned whole. Never blocks.
   *
   * @throws BadSignatureException if no key that is in use has cosigned the checkpoint
   */
  public CompletableFuture<SubtreeVerdict> offer(SignSubtree request) throws BadSignatureException {
    Instant now = clock.instant();
    OwnCosignature whole =
        recovery
            .findInUse(request.checkpoint().bytes().toArray(), now)
            .orElseThrow(
                () ->
                    new BadSignatureException(
                        "the checkpoint has no cosignature by a key that this witness has in use"));
    return Proofs.verifySubtree(request.subtree(), whole.state(), request.proof())
        ? recovery.cosignSubtree(whole, request.subtree(), now)
        : completedFuture(new SubtreeVerdict.BadProof());
  }

  /**
   * The same, but it waits for the store.
   *
   * @return the cosignatures; empty if the subtree is refused, or if no ML-DSA-44 key is in use
   */
  public List<SignatureLine> signSubtree(SignSubtree request)
      throws MalformedException, BadSignatureException {
    try {
      return offer(request).join() instanceof SubtreeVerdict.Cosigned cosigned
          ? cosigned.lines()
          : List.of();
    } catch (CompletionException e) {
      if (e.getCause() instanceof MalformedException malformed) {
        throw malformed;
      }
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }
}
