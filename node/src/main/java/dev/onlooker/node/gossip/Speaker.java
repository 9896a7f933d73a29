package dev.onlooker.node.gossip;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.wire.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Says what this node knows of a log. It blocks on the store. */
public record Speaker(
    String name,
    KnownLogs logs,
    HeadStore store,
    ForkDetector detector,
    Ledger ledger,
    Alerts alerts) {
  static final int BYTES_PER_MESSAGE = 1 << 20;

  private static final int LOGS_AT_ONCE = 16;
  private static final int UNSETTLED_PER_LOG = 8;
  private static final int BYTES_PER_LOG = 2 << 20;

  void say(Agenda.Round round, Consumer<Message> send) {
    // Even with nothing to say, a member shows that it is alive.
    if (round.heartbeat()) {
      send.accept(new Message(name, round.hello(), List.of(), List.of()));
    }
    inBatches(
        round.evidence(),
        origins -> origins.stream().map(this::evidenceOf).toList(),
        items -> send.accept(new Message(name, false, List.of(), items)));
    inBatches(
        round.heads(),
        this::headsOfEach,
        items -> send.accept(new Message(name, false, items, List.of())));
  }

  List<Message.Item> evidenceOf(String origin) {
    return items(
        origin,
        Stream.of(Alert.Kind.SPLIT_VIEW, Alert.Kind.WITNESS_EQUIVOCATION)
            .flatMap(
                kind ->
                    alerts
                        .open(kind, origin)
                        .flatMap(alert -> alerts.records().evidence(alert.id()).join())
                        .stream())
            .map(Bytes::utf8));
  }

  /** Our head, those of the witnesses that we know, and those that we could not place. */
  List<Message.Item> headsOf(String origin) {
    return headsOf(origin, store.latest(origin).join());
  }

  /** Asks the store for all before it waits for any, which wakes each thread once. */
  private List<List<Message.Item>> headsOfEach(List<String> origins) {
    List<CompletableFuture<Optional<CosignedHead>>> ours =
        origins.stream().map(store::latest).toList();
    CompletableFuture.allOf(ours.toArray(CompletableFuture[]::new)).join();
    return IntStream.range(0, origins.size())
        .mapToObj(i -> headsOf(origins.get(i), ours.get(i).join()))
        .toList();
  }

  private List<Message.Item> headsOf(String origin, Optional<CosignedHead> ours) {
    var heads = new ArrayList<Bytes>();
    ours.ifPresent(head -> heads.add(Bytes.of(head.published())));
    logs.withOrigin(origin)
        .ifPresent(
            known -> {
              ledger.latest(known).forEach(head -> heads.add(Bytes.of(head.published())));
              detector
                  .unsettled(known.log(), UNSETTLED_PER_LOG)
                  .forEach(head -> heads.add(head.signed()));
            });
    return items(origin, heads.stream());
  }

  /** A log with huge heads must not make a message that its readers would refuse whole. */
  private static List<Message.Item> items(String origin, Stream<Bytes> contents) {
    var total = new AtomicInteger();
    return contents
        .distinct()
        .takeWhile(content -> total.addAndGet(content.length()) <= BYTES_PER_LOG)
        .map(content -> new Message.Item(origin, content))
        .toList();
  }

  static int bytesIn(List<Message.Item> items) {
    return items.stream().mapToInt(item -> item.origin().length() + item.content().length()).sum();
  }

  private static void inBatches(
      Set<String> origins,
      Function<List<String>, List<List<Message.Item>>> itemsOfEach,
      Consumer<List<Message.Item>> send) {
    var batch = new ArrayList<Message.Item>();
    int bytes = 0;
    List<String> all = List.copyOf(origins);
    for (int from = 0; from < all.size(); from += LOGS_AT_ONCE) {
      for (List<Message.Item> items :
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
