package dev.onlooker.node.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.node.Node;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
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
import java.util.List;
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
final class Rehearsal {
  private Rehearsal() {}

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
    String member = "'127.0.0.1:" + freePort() + "'";
    Files.writeString(
        file,
        """
        name: rehearsal
        listen: 127.0.0.1:0
        data: data
        logs: [{ origin: log, key: '%s' }]
        cluster: { listen: %s, members: [%2$s] }
        """
            .formatted(log.log().keys().get(0), member));
    try (Node node = Node.start(() -> Config.read(file, Map.of()), Clock.systemUTC())) {
      for (String branch : List.of("one", "another")) {
        Bytes head = log.sign(new TreeState(1, Hash.leaf(branch.getBytes(UTF_8))));
        push(node, AddCheckpoint.encode(0, List.of(), head));
      }
      node.ready().get(20, TimeUnit.SECONDS);
    }
    PathUtils.deleteDirectory(folder);
  }

  private static int freePort() throws IOException {
    try (var probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return probe.getLocalPort();
    }
  }

  private static void push(Node node, byte[] body) throws IOException {
    var call =
        (HttpURLConnection)
            node.url().resolve("/add-checkpoint").toURL().openConnection(Proxy.NO_PROXY);
    call.setDoOutput(true);
    call.getOutputStream().write(body);
    System.out.println("a push got " + call.getResponseCode());
  }
}
