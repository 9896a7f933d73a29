package dev.onlooker.witness;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Subtree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Decides whether this store may sign. It is the only class that can make the {@link Cosigner} sign
 * for a log, and it does so only under a {@link Clearance} of its own.
 *
 * <p>The invariant: a key signs only while its store is believed to hold all that the key has
 * signed. A store that may have gone back in time has a {@link StoreWait}, and signs nothing until
 * {@link #stateOf} says that it may. A head with our cosignature that is not proven to be on the
 * stored branch is a debt, and its log gets nothing that is not proven to extend it. The store
 * checks both again in the commit of each head, so no race with a ruling here can break this.
 */
@Internal
public final class Recovery {
  /** How long others get to answer before a start goes on without them, or a wait is an alert. */
  public static final Duration PATIENCE = Duration.ofSeconds(3);

  /** Whether the store signs, and if not, what it is waiting for. */
  public enum State {
    SIGNING,
    /** It is within its {@link #PATIENCE}. */
    ASKING,
    /** Until each peer and member has answered, or the operator ends the wait. */
    WAITING,
    /** There is nobody to ask. */
    WAITING_FOR_OPERATOR
  }

  /**
   * What the store says of itself.
   *
   * @param awaited the peers and members of any replica that have not answered since the wait, or
   *     this run, began
   * @param anyAnswer whether one of them has
   * @param confirmed each replica has found all its own commits since the server last changed
   */
  public record Facts(
      Optional<StoreWait> openWait, Set<String> awaited, boolean anyAnswer, boolean confirmed) {}

  /** Leave to sign for one log, as long as it stands where it did. */
  static final class Clearance {
    final Standing standing;

    private Clearance(Standing standing) {
      this.standing = standing;
    }
  }

  private final Cosigner cosigner;
  private final HeadStore store;
  private final CompletableFuture<Void> started = new CompletableFuture<>();
  private volatile StoreWait.Reason lastReason = StoreWait.Reason.RESTORED;

  /** It signs nothing before its first {@link #review}s have let it start. */
  public Recovery(Cosigner cosigner, HeadStore store) {
    this.cosigner = cosigner;
    this.store = store;
  }

  /** For a witness with nobody to ask at its start. A wait in its store still holds it. */
  static Recovery alone(Cosigner cosigner, HeadStore store) {
    var recovery = new Recovery(cosigner, store);
    recovery.started.complete(null);
    return recovery;
  }

  /**
   * The decision. {@link State#SIGNING} for a store with an open wait means that the wait is over.
   *
   * @param overdue the {@link #PATIENCE} of this wait, or of this start, has run out
   */
  public static State stateOf(Facts facts, boolean overdue) {
    if (facts.openWait.isEmpty()) {
      // A disk snapshot leaves no mark, so every start asks. Silence must not stop a sound store.
      return facts.awaited.isEmpty() || overdue ? State.SIGNING : State.ASKING;
    }
    StoreWait.Reason reason = facts.openWait.get().reason();
    if (reason == StoreWait.Reason.SWITCHED_OVER && (facts.confirmed || !overdue)) {
      return facts.confirmed ? State.SIGNING : State.ASKING;
    }
    if (!facts.awaited.isEmpty()) {
      return overdue ? State.WAITING : State.ASKING;
    }
    // An operator who restores a store with nobody to ask has been warned, and has chosen.
    return facts.anyAnswer || reason == StoreWait.Reason.RESTORED
        ? State.SIGNING
        : State.WAITING_FOR_OPERATOR;
  }

  /** Takes the facts as they are now. Once a start has asked, it never asks again. */
  public State review(Facts facts, boolean overdue) {
    State state = stateOf(facts, overdue || (started.isDone() && facts.openWait.isEmpty()));
    facts.openWait.ifPresent(wait -> lastReason = wait.reason());
    if (state != State.ASKING && !(state == State.SIGNING && facts.openWait.isPresent())) {
      started.complete(null);
    }
    return state;
  }

  /** Completes once the start has asked, whatever came of that. */
  public CompletableFuture<Void> started() {
    return started.copy();
  }

  /**
   * Runs {@code decide} if this head may be cosigned, as far as the store's own past goes.
   * Otherwise it gives the refusal. Never blocks.
   */
  CompletableFuture<Verdict> ifCleared(
      Head head,
      long oldSize,
      List<Hash> proof,
      Function<Clearance, CompletableFuture<Verdict>> decide) {
    return standing(head.origin())
        .thenCompose(
            standing -> {
              Optional<String> hold = holdOn(standing);
              if (hold.isPresent()) {
                return completedFuture(new Verdict.Held(hold.get()));
              }
              var cleared = new Clearance(standing);
              return unless(
                  boundElsewhere(head),
                  () ->
                      standing.debt().isEmpty()
                          ? decide.apply(cleared)
                          : unless(
                              DebtRules.unmet(store, standing.state(), head, oldSize, proof),
                              () -> decide.apply(cleared)));
            });
  }

  private static CompletableFuture<Verdict> unless(
      CompletableFuture<Optional<Verdict>> refusal,
      Supplier<CompletableFuture<Verdict>> otherwise) {
    return refusal.thenCompose(
        found -> found.map(CompletableFuture::completedFuture).orElseGet(otherwise));
  }

  /** A request that comes while a start is asking waits for that, so that no log sees a restart. */
  private CompletableFuture<Standing> standing(String origin) {
    if (started.isDone()) {
      return store.standing(origin);
    }
    return started
        .copy()
        .completeOnTimeout(null, PATIENCE.toMillis(), TimeUnit.MILLISECONDS)
        .thenCompose(waited -> store.standing(origin));
  }

  /** Why nothing at all is signed for a log that stands so. */
  Optional<String> holdOn(Standing standing) {
    if (standing.paused()) {
      return Optional.of(lastReason.words() + ", and it may have signed more than it remembers");
    }
    if (!started.isDone()) {
      return Optional.of("it has just started, and is asking others what it last signed");
    }
    return standing.halted()
        ? Optional.of("this log has forked, and is halted until the operator resumes it")
        : Optional.empty();
  }

  /** Under another origin, a log whose signatures omit it would start its history afresh. */
  private CompletableFuture<Optional<Verdict>> boundElsewhere(Head head) {
    List<NoteKey> keys = head.signers().stream().filter(head.log()::omitsOrigin).toList();
    return keys.isEmpty()
        ? completedFuture(Optional.empty())
        : store
            .bind(head.origin(), keys.stream().map(NoteKey::publicKey).toList())
            .thenApply(
                other ->
                    other.map(
                        origin ->
                            new Verdict.Held(
                                "it knows this log's key under another origin, and such a key"
                                    + " serves one origin only")));
  }

  CompletableFuture<Attested> cosign(Clearance cleared, Head head, Instant time) {
    return cosigner.cosign(head, time);
  }

  /** Signs part of a tree that we cosigned, if that tree is proven to be on the stored branch. */
  CompletableFuture<SubtreeVerdict> cosignSubtree(
      OwnCosignature whole, Subtree part, Instant time) {
    return standing(whole.origin())
        .thenCompose(early -> recall(whole, false))
        .thenCompose(
            place ->
                store
                    .confirmedStanding(whole.origin())
                    .thenApply(standing -> subtreeVerdict(standing, place, whole, part, time)));
  }

  private SubtreeVerdict subtreeVerdict(
      Standing standing, HeadPlace place, OwnCosignature whole, Subtree part, Instant time) {
    Optional<String> hold =
        holdOn(standing)
            .or(
                () ->
                    standing
                        .debt()
                        .map(
                            debt ->
                                "it has cosigned size "
                                    + debt.owed().size()
                                    + ", which is not yet proven to be on its stored branch"));
    if (hold.isPresent()) {
      return new SubtreeVerdict.Held(hold.get());
    }
    if (place != HeadPlace.ON_BRANCH) {
      return new SubtreeVerdict.TooOld(standing.state().size());
    }
    try {
      return new SubtreeVerdict.Cosigned(cosigner.cosignSubtree(whole.origin(), part, time));
    } catch (MalformedException e) {
      throw new CompletionException(e);
    }
  }

  /** Our own cosignature on a head in any format, whether or not its log is known. */
  public Optional<OwnCosignature> find(byte[] published) {
    return OwnCosignature.on(published, cosigner.allKeys());
  }

  /** The same on a head that is already verified. */
  public Optional<OwnCosignature> find(Attested seen) {
    return OwnCosignature.on(seen, cosigner.allKeys());
  }

  /** The same, by a key that is in use at {@code time}. */
  public Optional<OwnCosignature> findInUse(byte[] published, Instant time) {
    return OwnCosignature.on(published, cosigner.keysInUse(time));
  }

  /**
   * Our own cosignature has turned up. Unless its head is on the stored branch, that is a debt from
   * when this completes.
   *
   * @param onOtherBranch the head is proven to conflict with what the store holds
   */
  public CompletableFuture<HeadPlace> recall(OwnCosignature ours, boolean onOtherBranch) {
    TreeState head = ours.state();
    return store
        .place(ours.origin(), head, ours.time())
        .thenApply(
            place -> onOtherBranch && place != HeadPlace.ON_BRANCH ? HeadPlace.FORGOTTEN : place)
        .thenCompose(
            place ->
                place.stopsTheLog()
                    ? store
                        .owe(ours.origin(), head, stored -> !stored.equals(head))
                        .thenApply(owed -> owed ? place : HeadPlace.ON_BRANCH)
                    : completedFuture(place));
  }
}
