package dev.onlooker.node.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.node.Home;
import dev.onlooker.node.Node;
import dev.onlooker.node.config.Address;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * Runs the demo: starts real nodes and sample logs, has the logs misbehave, and prints what the
 * nodes find. Only the logs' misbehaviour is scripted; every line is printed once it is observed.
 */
public final class Demo implements AutoCloseable {
  private static final List<String> NAMES = List.of("w1", "w2", "w3");
  private static final String VICTIM = "w3";
  private static final String TRAIL = "agent.example/payments";
  private static final int TRAIL_RECORDS = 6;
  private static final int PUSHED_TO_ALL = 100;
  private static final String LOOPBACK = "127.0.0.1";
  private static final int FIRST_PORT = 7380;
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  private final PrintWriter out;
  private final BooleanSupplier stopped;
  private final Path folder = newFolder();
  private final Path evidenceFile = folder.resolve("evidence.json");
  private final Path keyFile = folder.resolve("log.vkey");
  private final Path pushedEvidenceFile = folder.resolve("pushes-evidence.json");
  private final Path pushedKeyFile = folder.resolve("pushes.vkey");
  private final Path trail = folder.resolve("payments.jsonl");
  private final Path trailHead = folder.resolve("payments.checkpoint");
  private final Vertx vertx = Node.newVertx();
  private final SampleLog tiled =
      new SampleLog("log.example/tiles", HeadFormat.CHECKPOINT, SigningKey.generate());
  private final SampleLog agtp =
      new SampleLog("agents.example/log", HeadFormat.AGTP, SigningKey.generate());
  private final SampleLog pushing =
      new SampleLog("log.example/pushes", HeadFormat.CHECKPOINT, SigningKey.generate());
  private final WatchedDomain domain = new WatchedDomain(vertx, folder);
  private final List<DemoNode> nodes = new ArrayList<>();

  public Demo(PrintWriter out, BooleanSupplier stopped) throws IOException {
    this.out = out;
    this.stopped = stopped;
  }

  /** Returns once the evidence has verified. It runs {@code beforeFork} while all is still well. */
  public void play(Runnable beforeFork) throws IOException {
    start();
    for (int entries : new int[] {5, 295}) {
      tiled.grow(entries);
      agtp.grow(entries / 5 + 2);
      until(
          "all three to cosign",
          node -> hasCosignedLatest(node, tiled) && hasCosignedLatest(node, agtp));
      out.printf(
          "All three cosigned %s at size %d and %s at size %d.%n",
          origin(tiled), tiled.size(), origin(agtp), agtp.size());
    }

    pushing.grow(PUSHED_TO_ALL);
    nodes.forEach(node -> node.push(pushing, 0, PUSHED_TO_ALL));
    until("all three to cosign", node -> hasCosignedLatest(node, pushing));
    out.printf(
        "All three cosigned %s at size %d. It only pushes: no node has a URL for it.%n",
        origin(pushing), pushing.size());

    beforeFork.run();
    forkPolledLog();
    forkPushingLog();
    rewriteTrail();
    logCertificate();
  }

  private void logCertificate() throws IOException {
    DemoNode watcher = nodes.get(0);
    String match = domain.misissue(watcher, out);
    until(
        watcher.name + " to find the certificate",
        node -> !node.equals(watcher) || node.adminGet(match).isPresent());
    domain.showAndVerify(watcher, match, out);
  }

  private void forkPolledLog() throws IOException {
    long common = tiled.size();
    synchronized (tiled) {
      tiled.fork(VICTIM, common, common + 4);
      tiled.grow(3);
    }
    out.printf(
        "%nNow %s misbehaves: after size %d, it shows %s another history.%n",
        origin(tiled), common, VICTIM);
    showBranches(tiled);
    out.printf("%nEach head extends what its witness had seen. But the nodes compare notes:%n");
    showAlerts(origin(tiled));
    saveAndVerify(tiled, evidenceFile, keyFile);
  }

  /**
   * The proofs from 100 to 105 and to 110 both fix the root at 104, and neither the other's head.
   */
  private void forkPushingLog() throws IOException {
    pushing.grow(10);
    pushing.fork(VICTIM, PUSHED_TO_ALL, PUSHED_TO_ALL + 5);
    nodes.forEach(node -> node.push(pushing, PUSHED_TO_ALL, latest(node, pushing).size()));
    out.printf(
        "%nNow %s forks too. It never shows both branches at one size, and cannot be asked.%n",
        origin(pushing));
    showBranches(pushing);
    out.printf("%nBut each push came with a proof, and the nodes compare those as well:%n");
    showAlerts(origin(pushing));
    saveAndVerify(pushing, pushedEvidenceFile, pushedKeyFile);
  }

  private void showBranches(SampleLog log) {
    until("each node to cosign its branch", node -> hasCosignedLatest(node, log));
    for (DemoNode node : nodes) {
      TreeState state = latest(node, log);
      out.printf("  %s cosigned size %d, root %s%n", node.name, state.size(), state.root());
    }
  }

  private void showAlerts(String origin) {
    until("all three to alert on " + origin, node -> !node.alerts(origin).isEmpty());
    for (DemoNode node : nodes) {
      node.alerts(origin)
          .forEach(
              alert ->
                  out.printf(
                      "  %s raised %s for %s%n", node.name, alert.path("kind").asText(), origin));
    }
  }

  private void rewriteTrail() throws IOException {
    until("all three to attest the trail", node -> node.cosignedSize(TRAIL) == TRAIL_RECORDS);
    Files.writeString(
        trailHead, nodes.get(0).text("/" + Log.idOf(TRAIL) + "/checkpoint").orElseThrow());
    DurableFiles.publish(
        trail,
        new SampleTrail("demo", index -> index == 2 ? "someone-else.example" : "supplier.example")
            .next(TRAIL_RECORDS)
            .getBytes(UTF_8));
    out.printf(
        "%nAn agent's audit trail, %s, is quietly rewritten: one payee is changed, and every%nhash"
            + " after it is made to fit. But the nodes had attested it:%n",
        TRAIL);
    showAlerts(TRAIL);
    out.printf("  %s%n", nodes.get(0).alerts(TRAIL).get(0).path("summary").asText());
  }

  private void start() throws IOException {
    Files.writeString(
        trail, new SampleTrail("demo", index -> "supplier.example").next(TRAIL_RECORDS));
    var any = new Address(LOOPBACK, 0);
    URI tiledUrl = SampleLogServer.start(vertx, tiled, any);
    URI agtpUrl = SampleLogServer.start(vertx, agtp, any);
    out.printf("Two logs are up: %s (tiles) and %s (AGTP).%n", origin(tiled), origin(agtp));

    List<ServerSocket> reserved = new ArrayList<>();
    for (int i = 0; i < NAMES.size(); i++) {
      reserved.add(new ServerSocket(0, 1, InetAddress.getLoopbackAddress()));
    }
    List<String> members =
        reserved.stream()
            .map(socket -> "\"" + LOOPBACK + ":" + socket.getLocalPort() + "\"")
            .toList();
    List<Home> homes = NAMES.stream().map(name -> DemoNode.create(folder, name)).toList();
    for (int i = 0; i < NAMES.size(); i++) {
      String name = NAMES.get(i);
      // A node lists only those before it: the later ports are still held here, and would not
      // answer.

      String settings =
          "logs:\n"
              + entry(tiled, "tiles", tiledUrl, name)
              + entry(agtp, "agtp", agtpUrl, name)
              + "  - { origin: %s, key: \"%s\" }\n"
                  .formatted(origin(pushing), pushing.log().keys().get(0))
              + "  - { origin: %s, type: trail, format: aat, path: ../%s, poll: 250ms }\n"
                  .formatted(TRAIL, trail.getFileName())
              + domain.setting(i == 0)
              + "cluster: { name: %s, listen: %s, members: %s }\n"
                  .formatted(folder.getFileName(), members.get(i), members.subList(0, i + 1))
              + "witnesses: "
              + homes.stream().map(home -> "\"" + home.keys().get(0) + "\"").toList()
              + "\n"
              + (i == 0
                  ? "admin: { listen: \"" + LOOPBACK + ":0\" }\n" + WatchedDomain.WATCH_LIST
                  : "");
      reserved.get(i).close();
      nodes.add(DemoNode.start(homes.get(i), name, FIRST_PORT + i, settings));
      nodes.get(i).awaitReady();
    }
    until("the cluster to form", node -> node.seesMembers(NAMES.size()));
    out.println(
        "Three nodes, each with its own key and store, have formed a cluster. Their dashboards:");
    nodes.forEach(node -> out.printf("  %s  %s%n", node.name, node.url()));
    out.printf(
        "To see matches and act on alerts, open w1's admin listener, %s, with the token in%n "
            + " %s%n%n",
        nodes.get(0).adminUrl().orElseThrow(), folder.resolve("w1/data/admin.token"));
  }

  private static String entry(SampleLog log, String type, URI url, String viewer) {
    return "  - { origin: %s, type: %s, url: \"%s/%s\", poll: 250ms, key: \"%s\" }\n"
        .formatted(origin(log), type, url, viewer, log.log().keys().get(0));
  }

  private void saveAndVerify(SampleLog log, Path file, Path key) throws IOException {
    DemoNode node = nodes.get(0);
    String id = node.alerts(origin(log)).get(0).path("id").asText();
    Files.writeString(file, node.text("/v1/alerts/" + id + "/evidence").orElseThrow());
    Files.writeString(key, log.log().keys().get(0) + "\n");
    try {
      Evidence evidence = EvidenceFile.verify(Files.readString(file), log.log().keys());
      out.printf(
          "%nThe evidence is saved, and verified offline with the log's public key alone:%n  %s%n "
              + " %s%n",
          file, evidence.summary());
    } catch (MalformedException | BadSignatureException e) {
      throw new DemoException("the evidence in " + file + " does not verify: " + e.getMessage());
    }
  }

  private static Path newFolder() {
    try {
      return Files.createTempDirectory("onlooker-demo-");
    } catch (IOException e) {
      throw new DemoException(
          "cannot write in the temporary folder %s: %s; name another with JAVA_OPTS=-Djava.io.tmpdir=FOLDER"
              .formatted(System.getProperty("java.io.tmpdir"), DurableFiles.reason(e)));
    }
  }

  /** Prints what to try next. {@code command} is how the user runs Onlooker. */
  public void suggest(String command, boolean stillRunning) {
    out.printf("%nTry:%n  %s verify evidence %s --key %s%n", command, evidenceFile, keyFile);
    out.printf("  %s verify evidence %s --key %s%n", command, pushedEvidenceFile, pushedKeyFile);
    out.printf(
        "  %s verify trail %s --checkpoint %s --witness %s%n",
        command, trail, trailHead, nodes.get(0).key);
    domain.suggestProof(command, nodes.get(0), out);
    if (stillRunning) {
      DemoNode node = nodes.get(0);
      domain.suggestScan(command, node, out);
      out.printf("  curl %s/v1/alerts%n  curl %s/v1/logs%n", node.url(), node.url());
      out.printf(
          "  curl -s %s/%s/checkpoint | %s verify checkpoint - --key %s --witness %s%n",
          node.url(), tiled.log().id(), command, keyFile, node.key);
      out.printf(
          "%nThe polled logs keep growing and the nodes keep witnessing. Ctrl-C stops them.%n");
    }
  }

  public void keepGrowing() {
    vertx.setPeriodic(2000, id -> List.of(tiled, agtp).forEach(log -> log.grow(1)));
  }

  private static String origin(SampleLog log) {
    return log.log().origin();
  }

  private static TreeState latest(DemoNode node, SampleLog log) {
    MemoryTree tree = log.treeOf(node.name);
    return tree.stateAt(tree.size());
  }

  private static boolean hasCosignedLatest(DemoNode node, SampleLog log) {
    return node.hasCosigned(log.log(), latest(node, log));
  }

  private void until(String what, Predicate<DemoNode> holds) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (!nodes.stream().allMatch(holds)) {
      if (stopped.getAsBoolean()) {
        throw new DemoException("stopped before the end");
      }
      if (System.nanoTime() - deadline > 0) {
        throw new DemoException(
            "gave up waiting for " + what + "; run with ONLOOKER_LOG=debug to see why");
      }
      vertx.timer(50).await();
    }
  }

  @Override
  public void close() {
    nodes.forEach(DemoNode::close);
    vertx.close().await();
  }
}
