package dev.onlooker.node.gossip;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.wire.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;

/** Puts what this node knows of a round's logs into messages. It blocks on the store. */
public record Speaker(
    String name, KnownLogs logs, HeadStore store, ForkDetector detector, Alerts alerts) {
  private static final int UNSETTLED_PER_LOG = 2;
  private static final int BYTES_PER_MESSAGE = 1 << 20;

  void say(Agenda.Round round, Consumer<Message> send) {
    if (round.hello()) {
      send.accept(new Message(name, true, List.of(), List.of()));
    }
    inBatches(
        round.evidence(),
        this::evidenceOf,
        items -> send.accept(new Message(name, false, List.of(), items)));
    inBatches(
        round.heads(),
        this::headsOf,
        items -> send.accept(new Message(name, false, items, List.of())));
  }

  private List<Bytes> evidenceOf(String origin) {
    return alerts
        .open(Alert.Kind.SPLIT_VIEW, origin)
        .flatMap(alert -> alerts.evidence(alert.id()).join())
        .map(Bytes::utf8)
        .stream()
        .toList();
  }

  /** Our head, and those that we were shown but could not place: another member may prove them. */
  private List<Bytes> headsOf(String origin) {
    var heads = new ArrayList<Bytes>();
    store.latest(origin).join().ifPresent(head -> heads.add(head.signed()));
    logs.withOrigin(origin)
        .ifPresent(
            known ->
                detector
                    .unsettled(known.log(), name, UNSETTLED_PER_LOG)
                    .forEach(head -> heads.add(head.signed())));
    return heads;
  }

  private static void inBatches(
      Set<String> origins,
      Function<String, List<Bytes>> contents,
      Consumer<List<Message.Item>> send) {
    var batch = new ArrayList<Message.Item>();
    int bytes = 0;
    for (String origin : origins) {
      for (Bytes content : contents.apply(origin)) {
        batch.add(new Message.Item(origin, content));
        bytes += content.length();
      }
      if (bytes > BYTES_PER_MESSAGE) {
        send.accept(List.copyOf(batch));
        batch.clear();
        bytes = 0;
      }
    }
    if (!batch.isEmpty()) {
      send.accept(batch);
    }
  }
}
