package dev.onlooker.witness;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/**
 * Decides every cosignature, polled or pushed, by the rules of C2SP tlog-witness. It cosigns a head
 * only if that head extends the last one that it cosigned for the same log.
 */
public final class Witness {
  private final Cosigner cosigner;
  private final HeadStore store;
  private final Clock clock;

  /** A key must only ever be used with one store: an empty one would let it sign anything. */
  public Witness(Cosigner cosigner, HeadStore store, Clock clock) {
    this.cosigner = cosigner;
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
    return store
        .standing(head.origin())
        .thenCompose(standing -> decide(standing, head, oldSize, proof));
  }

  private CompletableFuture<Verdict> decide(
      Standing standing, Head head, long oldSize, List<Hash> proof) {
    if (standing.paused()) {
      return completedFuture(
          new Verdict.Held(
              "it was restored from a backup, and is asking its peers what it has missed"));
    }
    if (standing.halted()) {
      return completedFuture(
          new Verdict.Held("this log has forked, and is halted until the operator resumes it"));
    }
    Optional<Standing.Debt> unmet =
        standing
            .debt()
            .filter(debt -> !List.of(debt.owed(), debt.extension()).contains(head.state()));
    if (unmet.isPresent()) {
      return towardsDebt(unmet.get().owed(), standing.state(), head, oldSize, proof);
    }
    return refusal(standing.state(), head.state(), oldSize, proof)
        .map(CompletableFuture::completedFuture)
        .orElseGet(() -> commit(standing, head, proof));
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
  private CompletableFuture<Verdict> commit(Standing standing, Head head, List<Hash> proof) {
    Instant now = clock.instant().truncatedTo(ChronoUnit.SECONDS);
    return cosigner
        .cosign(head, now)
        .thenCompose(
            attested -> {
              CosignedHead cosigned = CosignedHead.of(attested, now);
              return store
                  .replace(standing, cosigned, proof)
                  .thenCompose(
                      replaced ->
                          replaced
                              ? completedFuture(new Verdict.Cosigned(cosigned, attested))
                              : lostTheRace(head));
            });
  }

  private CompletableFuture<Verdict> lostTheRace(Head head) {
    return store.state(head.origin()).thenApply(now -> new Verdict.WrongOldSize(now.size()));
  }

  /**
   * With a debt, a head must extend two trees: the one owed and the one stored. A request has room
   * for one proof, so we ask for each in turn, by the same answer as for any wrong old size.
   */
  private CompletableFuture<Verdict> towardsDebt(
      TreeState owed, TreeState stored, Head head, long oldSize, List<Hash> proof) {
    if (head.size() > owed.size() && oldSize != owed.size()) {
      return completedFuture(new Verdict.WrongOldSize(owed.size()));
    }
    if (!Proofs.verifyConsistency(owed, head.state(), proof)) {
      return completedFuture(
          new Verdict.Held(
              "it has cosigned size "
                  + owed.size()
                  + ", and this head is not proven to extend that"));
    }
    return store
        .extend(head.origin(), new Standing.Debt(owed, head.state()))
        .thenApply(done -> new Verdict.WrongOldSize(stored.size()));
  }

  /**
   * Looks at a head that came from outside. If it bears our cosignature and the store does not
   * cover it, the store is an old copy: we cosign nothing more for that log until we have caught
   * up.
   *
   * @param onOtherBranch it is proven to conflict with what the store holds, whatever its size
   * @return whether the store is behind
   */
  public CompletableFuture<Boolean> recall(Attested seen, boolean onOtherBranch) {
    Head head = seen.head();
    if (cosigner.allKeys().stream().allMatch(key -> seen.by(key).isEmpty())) {
      return completedFuture(false);
    }
    Predicate<TreeState> isBehind =
        stored -> !stored.equals(head.state()) && (onOtherBranch || head.size() >= stored.size());
    return store
        .state(head.origin())
        .thenCompose(
            stored ->
                isBehind.test(stored)
                    ? store.owe(head.origin(), head.state(), isBehind)
                    : completedFuture(false));
  }

  /**
   * Cosigns part of a tree that this witness has cosigned whole. That adds nothing to its history,
   * so the store has no say.
   *
   * @return the cosignatures; empty if the proof fails, or if it has no ML-DSA-44 key in use
   * @throws BadSignatureException if the checkpoint bears no cosignature of this witness
   */
  public List<SignatureLine> signSubtree(SignSubtree request)
      throws MalformedException, BadSignatureException {
    Checkpoint checkpoint = Checkpoint.parse(request.checkpoint().verify(cosigner.allKeys()));
    return Proofs.verifySubtree(request.subtree(), checkpoint.state(), request.proof())
        ? cosigner.cosignSubtree(checkpoint.origin(), request.subtree(), clock.instant())
        : List.of();
  }
}
