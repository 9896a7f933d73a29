package dev.onlooker.node.cli;

import dev.onlooker.node.Node;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.MemoryTree;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.Proxy;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.commons.io.file.PathUtils;

/**
 * Starts a node on loopback, shows it a fork and stops it again. The build runs this so that the
 * JVM can archive the classes that a start needs, which the launcher then maps in place of loading
 * them.
 */
final class ClassArchiveTraining {
  /** Long enough to find the fork and hear of it. If it is not, the archive only holds less. */
  private static final Duration GOSSIP = Duration.ofSeconds(1);

  private ClassArchiveTraining() {}

  public static void main(String[] arguments) {
    try {
      rehearse(Path.of(arguments[0]));
    } catch (IOException
        | InterruptedException
        | ExecutionException
        | TimeoutException
        | RuntimeException e) {
      System.err.println("the rehearsal failed, so the archive holds less: " + e);
    }
    System.exit(0);
  }

  private static void rehearse(Path parent)
      throws IOException, InterruptedException, ExecutionException, TimeoutException {
    Path folder = Files.createTempDirectory(parent, "rehearsal");
    Path file = folder.resolve("onlooker.yaml");
    var unheard = new PrintWriter(Writer.nullWriter());
    Main.run(new String[] {"init", folder.toString(), "--name", "rehearsal"}, unheard, unheard);
    var log = new SampleLog("log", HeadFormat.CHECKPOINT, SigningKey.generate());
    log.grow(12);
    log.fork("other", 6, 12);
    String member = "'127.0.0.1:" + freePort() + "'";
    // As its own peer, it also speaks and hears.
    Files.writeString(
        file,
        """
        name: rehearsal
        listen: 127.0.0.1:%3$d
        data: data
        logs: [{ origin: log, key: '%1$s' }]
        cluster: { listen: %2$s, members: [%2$s] }
        peers: [{ url: 'http://127.0.0.1:%3$d' }]
        """
            .formatted(log.log().keys().get(0), member, freePort()));
    try (Node node = Node.start(() -> Config.read(file, Map.of()), Clock.systemUTC())) {
      node.ready().get(20, TimeUnit.SECONDS);
      push(node, log, "", 0, 6);
      push(node, log, "other", 0, 11);
      push(node, log, "", 6, 10);
      push(node, log, "other", 6, 9);
      push(node, log, "other", 6, 10);
      Thread.sleep(GOSSIP.toMillis());
    }
    PathUtils.deleteDirectory(folder);
  }

  private static int freePort() throws IOException {
    try (var probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return probe.getLocalPort();
    }
  }

  private static void push(Node node, SampleLog log, String viewer, long from, long size)
      throws IOException {
    MemoryTree tree = log.treeOf(viewer);
    byte[] body =
        AddCheckpoint.encode(from, tree.consistencyProof(from, size), log.sign(tree.stateAt(size)));
    var call =
        (HttpURLConnection)
            node.url().resolve("/add-checkpoint").toURL().openConnection(Proxy.NO_PROXY);
    call.setDoOutput(true);
    call.getOutputStream().write(body);
    System.out.println("a push got " + call.getResponseCode());
  }
}
