package dev.onlooker.node.recovery;

import static java.util.stream.Collectors.toUnmodifiableSet;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Desk;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.node.gossip.KeyMatch;
import dev.onlooker.node.gossip.RecoveryInquiry;
import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.StoreWait;
import dev.onlooker.witness.store.WaitStore;
import java.time.Clock;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads the facts from the store, has {@link Recovery} judge them, and acts on that: it asks the
 * parties, ends a wait that is over, and keeps the alert true. It has a thread of its own.
 */
public final class RecoveryLoop implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RecoveryLoop.class);
  private static final Duration WHILE_ASKING = Duration.ofMillis(50);
  private static final Duration OTHERWISE = Duration.ofMillis(500);
  private static final Duration BETWEEN_ASKINGS = Duration.ofSeconds(3);

  private final String name;
  private final Recovery recovery;
  private final WaitStore waits;
  private final RecoveryParties parties;
  private final RecoveryReplies replies;
  private final Alerts alerts;
  private final Clock clock;
  private final Duration patience;
  private final Thread thread = new Thread(this::run, "onlooker-recovery");
  private final CompletableFuture<Void> started = new CompletableFuture<>();
  private volatile RecoveryStatus status =
      new RecoveryStatus(Recovery.State.ASKING, Optional.empty(), List.of());
  private volatile boolean closed;
  private RecoveryInquiry.Round round;
  private long roundBegan;
  private long askedAt;

  /** Blocks while it stores that a run has begun, and whom this replica can ask. */
  public RecoveryLoop(
      String name,
      Recovery recovery,
      WaitStore waits,
      RecoveryParties parties,
      RecoveryReplies replies,
      Alerts alerts,
      Clock clock,
      Duration patience) {
    this.name = name;
    this.recovery = recovery;
    this.waits = waits;
    this.parties = parties;
    this.replies = replies;
    this.alerts = alerts;
    this.clock = clock;
    this.patience = patience;
    if (!parties.hasCluster()) {
      waits.forgetDiscovered();
    }
    waits.start(toStore(), clock.instant());
    round = new RecoveryInquiry.Round(facts().openWait().map(StoreWait::id));
    parties.ask(round, party -> true);
    Set<String> addresses =
        parties.others().stream().map(RecoveryInquiry.Party::address).collect(toUnmodifiableSet());
    alerts.open(Alert.Kind.KEY_MISMATCH).stream()
        .filter(alert -> !addresses.contains(alert.origin()))
        .forEach(alert -> alerts.resolve(alert.kind(), alert.origin()));
  }

  /** Completes once the node signs, or has found that it must wait. */
  public CompletableFuture<Void> start() {
    roundBegan = System.nanoTime();
    askedAt = roundBegan;
    thread.setDaemon(true);
    thread.start();
    return started.copy();
  }

  public RecoveryStatus status() {
    return status;
  }

  /** Ends the wait at the operator's word. The future holds why nothing was done, if so. */
  public CompletableFuture<Optional<String>> end(Desk desk, Alert.Remark remark) {
    return desk.endWait(name, remark, sql -> waits.overrule(sql, remark.at()))
        .whenComplete((refusal, failure) -> replies.news.release());
  }

  private void run() {
    while (!closed) {
      try {
        review();
      } catch (StoreException e) {
        LOG.debug("cannot read whether the store may sign: {}", e.getMessage());
      }
      try {
        Duration rest = status.state() == Recovery.State.ASKING ? WHILE_ASKING : OTHERWISE;
        if (replies.news.tryAcquire(rest.toMillis(), TimeUnit.MILLISECONDS)) {
          replies.news.drainPermits();
        }
      } catch (InterruptedException closing) {
        return;
      }
    }
  }

  private void review() {
    Recovery.Facts facts = facts();
    Optional<String> waitId = facts.openWait().map(StoreWait::id);
    if (waitId.isPresent() && !waitId.equals(round.waitId())) {
      round = new RecoveryInquiry.Round(waitId);
      replies.anyRemembered = false;
      roundBegan = System.nanoTime();
      askedAt = roundBegan;
      parties.ask(round, party -> true);
    } else if (waitId.isPresent() && hasPassed(BETWEEN_ASKINGS, askedAt)) {
      askedAt = System.nanoTime();
      parties.ask(round, party -> facts.awaited().contains(party.toString()));
    }
    boolean overdue =
        hasPassed(patience, roundBegan) && (started.isDone() || !parties.isStillJoining(patience));
    Recovery.State state = recovery.review(facts, overdue);
    if (state == Recovery.State.SIGNING && waitId.isPresent()) {
      if (waits.endIfOver(waitId.get(), overdue, clock.instant())) {
        tellOfEnd(facts);
      }
      replies.news.release();
      return;
    }
    publish(state, facts);
  }

  private static boolean hasPassed(Duration length, long since) {
    return System.nanoTime() - since >= length.toNanos();
  }

  private Recovery.Facts facts() {
    return waits.facts(toStore(), replies.heardSinceStart());
  }

  private WaitStore.Parties toStore() {
    var others = new HashSet<String>();
    var ours = new HashSet<String>();
    parties.ours().forEach(party -> ours.add(party.toString()));
    for (RecoveryInquiry.Party party : parties.others()) {
      (isUs(party.toString()) ? ours : others).add(party.toString());
    }
    return new WaitStore.Parties(others, ours);
  }

  private boolean isUs(String party) {
    return replies.keysOf(party).filter(KeyMatch::isUs).isPresent();
  }

  private void tellOfEnd(Recovery.Facts facts) {
    StoreWait wait = facts.openWait().orElseThrow();
    if (wait.reason() == StoreWait.Reason.SWITCHED_OVER && facts.confirmed()) {
      LOG.info("{}, and no commit is missing; cosigning again", wait.detail());
    } else if (facts.anyAnswer() && !replies.anyRemembered) {
      LOG.warn(
          "every peer and member has answered, but this node heard no head of its own from any of"
              + " them; if it cosigned any that its store has lost, this key could now cosign a"
              + " fork");
    } else if (facts.anyAnswer()) {
      LOG.info("every peer and member has answered, so the store is in use again");
    } else {
      LOG.warn(
          "the store was restored from a backup, and there are no peers to ask what it has missed;"
              + " this key could now cosign a fork");
    }
  }

  private void publish(Recovery.State state, Recovery.Facts facts) {
    RecoveryStatus before = status;
    Set<String> ours = RecoveryParties.namesOf(parties.others());
    replies.keepOnly(ours);
    var names = new TreeSet<>(facts.awaited());
    // A replica shares this store, so to list it would promise a memory that is not there.
    ours.stream().filter(party -> !isUs(party)).forEach(names::add);
    boolean signs = state == Recovery.State.SIGNING;
    status =
        new RecoveryStatus(
            state,
            facts.openWait(),
            names.stream()
                .map(
                    party ->
                        new RecoveryStatus.Party(
                            party,
                            !signs && facts.awaited().contains(party),
                            replies.keysOf(party),
                            ours.contains(party)
                                ? replies.problemOf(party)
                                : Optional.of(RecoveryReplies.whyAwaited(party))))
                .toList());
    if (facts.openWait().isPresent() && !facts.openWait().equals(before.openWait())) {
      LOG.warn("{}", status.summary());
    }
    if (signs) {
      alerts.open(Alert.Kind.RECOVERING).forEach(it -> alerts.resolve(it.kind(), it.origin()));
    } else if (state != Recovery.State.ASKING) {
      alerts.raise(
          new Finding(
              Alert.Kind.RECOVERING,
              name,
              status.summary(),
              facts.openWait().orElseThrow().since(),
              status.problems()));
    }
    if (signs && !started.isDone() && !facts.awaited().isEmpty()) {
      LOG.info("cosigning without an answer from {}", String.join(", ", facts.awaited()));
    }
    if (state != Recovery.State.ASKING) {
      started.complete(null);
    }
  }

  @Override
  public void close() {
    closed = true;
    thread.interrupt();
  }
}
