package dev.onlooker.node.attest;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.fork.Equivocation;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.Step;
import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.HeadPlace;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.OwnCosignature;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Detects a witness that cosigned both sides of a fork, or our own store being behind what our key
 * has cosigned.
 */
public record Conduct(Witness witness, HeadStore store, Alerts alerts, Clock clock) {
  private static final List<Alert.Kind> OF_DEBTS =
      List.of(Alert.Kind.STORE_BEHIND, Alert.Kind.COSIGNATURE_UNPROVEN);

  /** Stops the log, and says so, if the head bears our cosignature and may not be on our branch. */
  CompletableFuture<Void> recall(Attested seen, boolean onOtherBranch) {
    return witness
        .recovery()
        .find(seen)
        .map(ours -> recall(ours, onOtherBranch, true))
        .orElseGet(() -> completedFuture(null));
  }

  /** The same for a log that may not be {@code known}. */
  CompletableFuture<Void> recall(OwnCosignature ours, boolean onOtherBranch, boolean known) {
    // The operator may have let a log go, and is told of its debt only once.
    CompletableFuture<Boolean> isNews =
        known ? completedFuture(true) : store.debts(ours.origin()).thenApply(List::isEmpty);
    return isNews.thenCompose(
        tell ->
            witness
                .recovery()
                .recall(ours, onOtherBranch)
                .thenAccept(
                    place -> {
                      if (place.stopsTheLog() && tell) {
                        alerts.raise(findingOf(ours, place, known));
                      }
                    }));
  }

  private Finding findingOf(OwnCosignature ours, HeadPlace place, boolean known) {
    boolean forgotten = place == HeadPlace.FORGOTTEN;
    String found =
        forgotten
            ? ", which its store does not cover"
            : ", which is older than the history that is kept";
    String effect;
    if (!known) {
      effect =
          ". This node does not have that log now: one that \"logs add\" added after a backup is"
              + " lost with the store. Add it again, and its heads must extend that one.";
    } else if (forgotten) {
      effect = ", so it has stopped cosigning this log.";
    } else {
      effect = ", so the log's next head must be proven to extend that too.";
    }
    return new Finding(
        forgotten ? Alert.Kind.STORE_BEHIND : Alert.Kind.COSIGNATURE_UNPROVEN,
        ours.origin(),
        "This witness's key cosigned size " + ours.state().size() + found + effect,
        clock.instant(),
        List.of());
  }

  /** A cosignature clears a debt, but one that was already under way does not. */
  void cosigned(String origin) {
    for (Alert.Kind kind : OF_DEBTS) {
      if (alerts.open(kind, origin).isPresent()) {
        Future.fromCompletionStage(store.standing(origin))
            .onSuccess(
                standing -> {
                  if (standing.debt().isEmpty()) {
                    alerts.resolve(kind, origin);
                  }
                });
      }
    }
  }

  /**
   * Heads of different sizes take a proof from the log, which is worth asking for only after a
   * fork.
   */
  void examine(KnownLog log, RecentCosignedHeads heads, Consumer<Evidence> onFork) {
    BiConsumer<RecentCosignedHeads.Pair, @Nullable Prefix> judge =
        (pair, prefix) ->
            Equivocation.of(pair.witness(), pair.smaller(), pair.larger(), prefix)
                .ifPresent(proof -> accuse(proof, heads::isOurs, onFork));
    heads.newPairs(true).forEach(pair -> judge.accept(pair, null));
    Optional<Alert> fork = alerts.open(Alert.Kind.SPLIT_VIEW, log.origin());
    if (fork.isEmpty()) {
      return;
    }
    for (RecentCosignedHeads.Pair pair : heads.newPairs(false)) {
      Future.fromCompletionStage(alerts.records().evidence(fork.get().id()))
          .onSuccess(
              file ->
                  file.flatMap(text -> between(pair, text, log))
                      .ifPresent(proof -> accuse(proof, heads::isOurs, onFork)));
      if (pair.smaller().head().size() > 0) {
        log.source()
            .ifPresent(
                source ->
                    source
                        .prefix(pair.smaller().head().state(), pair.larger().head())
                        .onSuccess(prefix -> judge.accept(pair, prefix)));
      }
    }
  }

  /** Proof, if the pair's heads are those of the evidence. */
  private static Optional<Equivocation> between(
      RecentCosignedHeads.Pair pair, String evidence, KnownLog log) {
    try {
      List<Step> steps = EvidenceFile.verify(evidence, log.log()).steps();
      Prefixes smaller = steps.get(0).prefixes();
      return Equivocation.between(
          pair.witness(),
          pair.smaller(),
          smaller.tree().equals(pair.smaller().head().state())
              ? smaller
              : Prefixes.of(pair.smaller().head().state()),
          pair.larger(),
          steps.get(1).prefixes());
    } catch (MalformedException | BadSignatureException keyNoLongerTrusted) {
      return Optional.empty();
    }
  }

  /** {@code isOurs} says whether this node is known to have cosigned a head from this store. */
  void accuse(Equivocation proof, Predicate<Attested> isOurs, Consumer<Evidence> onFork) {
    onFork.accept(proof.fork());
    alerts.add(proof);
    // If the witness is this one, the head that it did not know of must stop it.
    proof.heads().stream()
        .filter(isOurs.negate())
        .forEach(head -> Future.fromCompletionStage(recall(head, true)));
  }
}
