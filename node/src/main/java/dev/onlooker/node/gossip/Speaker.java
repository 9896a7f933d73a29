package dev.onlooker.node.gossip;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.fork.IncomingStep;
import dev.onlooker.monitor.fork.StepsToRelay;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The sending side of gossip: builds the message that holds a log's latest heads, steps and
 * evidence. It blocks on the store.
 */
public record Speaker(
    String name,
    KnownLogs logs,
    HeadStore store,
    ForkDetector detector,
    Ledger ledger,
    Alerts alerts) {
  static final int BYTES_PER_MESSAGE = 1 << 20;

  private static final int LOGS_AT_ONCE = 16;
  private static final int STEPS_AT_ONCE = 64;
  private static final int BYTES_PER_LOG = 2 << 20;

  /** Some held steps, where to go on from, and whether there may be more. */
  record Steps(List<GossipMessage.Item> items, long last, boolean more) {}

  void say(Agenda.Round round, Consumer<GossipMessage> send) {
    // Even with nothing to say, a member shows that it is alive.
    if (round.heartbeat()) {
      send.accept(new GossipMessage(name, round.hello(), List.of(), List.of()));
    }
    inBatches(
        round.evidence(),
        origins -> origins.stream().map(this::evidenceOf).toList(),
        items -> send.accept(new GossipMessage(name, false, List.of(), items)));
    inBatches(
        round.heads(),
        this::headsOfEach,
        items -> send.accept(new GossipMessage(name, false, items, List.of())));
  }

  /** That of the log's open alerts, and of the forks that wait behind them. */
  List<GossipMessage.Item> evidenceOf(String origin) {
    Stream<String> open =
        Stream.of(Alert.Kind.SPLIT_VIEW, Alert.Kind.WITNESS_EQUIVOCATION)
            .flatMap(kind -> alerts.open(kind, origin).stream())
            .flatMap(alert -> alerts.records().evidence(alert.id()).join().stream());
    Stream<String> waiting =
        alerts
            .open(Alert.Kind.SPLIT_VIEW, origin)
            .flatMap(alert -> logs.withOrigin(origin))
            .stream()
            .flatMap(log -> detector.waitingEvidence(log.log()).stream())
            .map(EvidenceFile::write);
    return fitting(
        Stream.concat(open, waiting).map(file -> new GossipMessage.Item(origin, Bytes.utf8(file))));
  }

  /** Our latest step, and the latest heads of the witnesses that we know. */
  List<GossipMessage.Item> headsOf(String origin) {
    return headsOfEach(List.of(origin)).get(0);
  }

  /** Asks the store for all before it waits for any, which wakes each thread once. */
  private List<List<GossipMessage.Item>> headsOfEach(List<String> origins) {
    List<CompletableFuture<Optional<GossipMessage.Item>>> ours =
        origins.stream().map(this::ourStep).toList();
    CompletableFuture.allOf(ours.toArray(CompletableFuture[]::new)).join();
    return IntStream.range(0, origins.size())
        .mapToObj(i -> fitting(Stream.concat(ours.get(i).join().stream(), others(origins.get(i)))))
        .toList();
  }

  private CompletableFuture<Optional<GossipMessage.Item>> ourStep(String origin) {
    return store
        .latest(origin)
        .thenCompose(
            ours ->
                ours.isEmpty()
                    ? completedFuture(Optional.empty())
                    : withProof(ours.get()).thenApply(Optional::of));
  }

  private CompletableFuture<GossipMessage.Item> withProof(CosignedHead ours) {
    return logs.withOrigin(ours.origin())
        .map(log -> detector.ourStepTo(log.log(), ours.state()).thenApply(StepJson::of))
        .orElseGet(() -> completedFuture(Optional.empty()))
        .thenApply(
            step -> new GossipMessage.Item(ours.origin(), Bytes.of(ours.published()), step, name));
  }

  private Stream<GossipMessage.Item> others(String origin) {
    return logs.withOrigin(origin).stream()
        .flatMap(log -> ledger.latest(log).stream())
        .map(
            head ->
                new GossipMessage.Item(
                    origin,
                    Bytes.of(head.published()),
                    Optional.empty(),
                    ledger.otherWitnessOn(head).map(NoteKey::label).orElse(name)));
  }

  /** The steps that this node holds and has not yet said to a reader who is at {@code last}. */
  Steps stepsAfter(long last, Predicate<StepsToRelay.Entry> wanted) {
    StepsToRelay.Page page = detector.toRelay().after(last, STEPS_AT_ONCE);
    var items = new ArrayList<GossipMessage.Item>();
    for (StepsToRelay.Entry told : page.steps()) {
      if (bytesIn(items) > BYTES_PER_MESSAGE / 2) {
        return new Steps(items, told.id() - 1, true);
      }
      if (wanted.test(told)) {
        items.add(itemOf(told));
      }
    }
    return new Steps(items, page.last(), page.more());
  }

  static GossipMessage.Item itemOf(StepsToRelay.Entry told) {
    return new GossipMessage.Item(
        told.origin(),
        told.step().signed(),
        StepJson.of(told.step().prefixes()),
        IncomingStep.nameOf(told.witness()));
  }

  /** Our own steps at a size, as a page of gossip, for a peer that has got no further. */
  public ObjectNode stepsFrom(Log log, long size) {
    Stream<GossipMessage.Item> steps =
        detector.ourStepsFrom(log, size).stream()
            .map(
                it ->
                    new GossipMessage.Item(
                        log.origin(), it.signed(), StepJson.of(it.prefixes()), name));
    return new GossipMessage(name, false, fitting(steps), List.of()).toJson();
  }

  /** A log with huge heads must not make a message that its readers would refuse whole. */
  private static List<GossipMessage.Item> fitting(Stream<GossipMessage.Item> items) {
    var contents = new HashSet<Bytes>();
    var total = new AtomicInteger();
    return items
        .filter(item -> contents.add(item.content()))
        .takeWhile(item -> total.addAndGet(item.bytes()) <= BYTES_PER_LOG)
        .toList();
  }

  static int bytesIn(List<GossipMessage.Item> items) {
    return items.stream().mapToInt(GossipMessage.Item::bytes).sum();
  }

  private static void inBatches(
      Set<String> origins,
      Function<List<String>, List<List<GossipMessage.Item>>> itemsOfEach,
      Consumer<List<GossipMessage.Item>> send) {
    var batch = new ArrayList<GossipMessage.Item>();
    int bytes = 0;
    List<String> all = List.copyOf(origins);
    for (int from = 0; from < all.size(); from += LOGS_AT_ONCE) {
      for (List<GossipMessage.Item> items :
          itemsOfEach.apply(all.subList(from, Math.min(all.size(), from + LOGS_AT_ONCE)))) {
        batch.addAll(items);
        bytes += bytesIn(items);
        if (bytes > BYTES_PER_MESSAGE) {
          send.accept(List.copyOf(batch));
          batch.clear();
          bytes = 0;
        }
      }
    }
    if (!batch.isEmpty()) {
      send.accept(batch);
    }
  }
}
