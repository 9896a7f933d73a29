package dev.onlooker.node.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** From pushing a log's second branch to one node, until three nodes serve the stored alert. */
final class Forks {
  private static final int FORKS = 100;
  private static final int COMMON = 100;
  private static final MemoryTree ONE = branch("one");
  private static final MemoryTree ANOTHER = branch("another");

  private Forks() {}

  static void run(Rig rig) throws Exception {
    Fleet fleet = rig.fleet(2 * FORKS);
    List<Server> nodes = rig.cluster("onlooker", 3, rig.listSetting());
    // The route that is watched is part of the apparatus, so its first use is not measured.
    for (Server node : nodes) {
      node.get("/v1/alerts?order=newest&limit=1");
    }
    Thread.sleep(5000);
    List<Fleet.Member> logs = fleet.members();
    var equal = new ArrayList<Double>();
    var unequal = new ArrayList<Double>();
    for (int i = 0; i < FORKS; i++) {
      unequal.add(fork(logs.get(2 * i), 105, nodes, i));
      equal.add(fork(logs.get(2 * i + 1), 110, nodes, i));
    }
    print("unequal sizes", unequal);
    print("one size", equal);
    nodes.forEach(Server::close);
  }

  /** Both branches have 100 leaves in common, and the first has 110. Returns milliseconds. */
  private static double fork(Fleet.Member log, int secondSize, List<Server> nodes, int turn)
      throws Exception {
    Server first = nodes.get(turn % 3);
    Server second = nodes.get((turn + 1) % 3);
    push(first, request(log, ONE, 0, COMMON));
    push(second, request(log, ANOTHER, 0, COMMON));
    byte[] secondBranch = request(log, ANOTHER, COMMON, secondSize);
    // The second follows at once, so that its node has most often not yet heard of the first.
    push(first, request(log, ONE, COMMON, 110));
    long started = System.nanoTime();
    push(second, secondBranch);
    for (Server node : nodes) {
      while (!node.get("/v1/alerts?order=newest&limit=1").contains(log.origin() + "\"")) {
        if (System.nanoTime() - started > TimeUnit.SECONDS.toNanos(30)) {
          throw new IOException(node.name() + " raised no alert for " + log.origin());
        }
        Thread.sleep(5);
      }
    }
    return (System.nanoTime() - started) / 1e6;
  }

  private static void print(String kind, List<Double> took) {
    double first = took.get(0);
    Collections.sort(took);
    System.out.printf(
        "%d forks at %s: p50 %.0f ms, p99 %.0f ms, longest %.0f ms, the first %.0f ms%n",
        FORKS, kind, took.get(FORKS / 2 - 1), took.get(FORKS - 2), took.get(FORKS - 1), first);
  }

  private static MemoryTree branch(String name) {
    var tree = new MemoryTree();
    for (int i = 0; i < 110; i++) {
      tree.append(Hash.leaf(((i < COMMON ? "" : name) + i).getBytes(UTF_8)));
    }
    return tree;
  }

  private static byte[] request(Fleet.Member log, MemoryTree tree, int from, int size) {
    String text = new Checkpoint(log.origin(), tree.stateAt(size)).text();
    return new AddCheckpoint(
            from, tree.consistencyProof(from, size), Note.sign(text, log.origin(), log.key()))
        .encode();
  }

  private static void push(Server node, byte[] body) throws Exception {
    Server.send(
        HttpRequest.newBuilder(node.url().resolve("/add-checkpoint"))
            .POST(HttpRequest.BodyPublishers.ofByteArray(body)));
  }
}
