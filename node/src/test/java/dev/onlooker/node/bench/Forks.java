package dev.onlooker.node.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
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

  private Forks() {}

  static void run(Rig rig) throws Exception {
    Fleet fleet = rig.fleet(FORKS);
    List<Server> nodes = rig.cluster("onlooker", 3, rig.listSetting());
    // The route that is watched is part of the apparatus, so its first use is not measured.
    for (Server node : nodes) {
      node.get("/v1/alerts?order=newest&limit=1");
    }
    Thread.sleep(5000);
    var took = new ArrayList<Double>();
    for (Fleet.Member log : fleet.members()) {
      // The second follows at once, so that its node has most often not yet heard of the first.
      push(nodes.get(took.size() % 3), log, "one");
      long started = System.nanoTime();
      push(nodes.get((took.size() + 1) % 3), log, "another");
      for (Server node : nodes) {
        while (!node.get("/v1/alerts?order=newest&limit=1").contains(log.origin() + "\"")) {
          if (System.nanoTime() - started > TimeUnit.SECONDS.toNanos(30)) {
            throw new IOException(node.name() + " raised no alert for " + log.origin());
          }
          Thread.sleep(5);
        }
      }
      took.add((System.nanoTime() - started) / 1e6);
    }
    double first = took.get(0);
    Collections.sort(took);
    System.out.printf(
        "%d forks: p50 %.0f ms, p99 %.0f ms, longest %.0f ms, the first %.0f ms%n",
        FORKS, took.get(FORKS / 2 - 1), took.get(FORKS - 2), took.get(FORKS - 1), first);
    nodes.forEach(Server::close);
  }

  private static void push(Server node, Fleet.Member log, String branch) throws Exception {
    String text =
        new Checkpoint(log.origin(), new TreeState(1, Hash.leaf(branch.getBytes(UTF_8)))).text();
    byte[] body =
        new AddCheckpoint(0, List.of(), Note.sign(text, log.origin(), log.key())).encode();
    Server.send(
        HttpRequest.newBuilder(node.url().resolve("/add-checkpoint"))
            .POST(HttpRequest.BodyPublishers.ofByteArray(body)));
  }
}
