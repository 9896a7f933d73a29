package dev.onlooker.node.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Node;
import dev.onlooker.node.Vectors;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.vault.SshAgent;
import io.vertx.core.Vertx;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.URI;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.HashSet;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Puts an input where a parser will meet it: in a file, a zip, an agent or a server. */
final class Scratch {
  /**
   * Separates the members of a package, so that the fuzzer can change them without breaking the
   * zip.
   */
  static final String BETWEEN_MEMBERS = "\n=====\n";

  private static final Path FOLDER =
      Vectors.PROJECT.resolve("node/target/fuzz/scratch-" + ProcessHandle.current().pid());
  private static volatile byte[] answer;
  private static Path agentSocket;
  private static Fetcher fetcher;
  private static URI logUrl;

  private Scratch() {}

  static Path file(byte[] content) throws IOException {
    return Files.write(Files.createDirectories(FOLDER).resolve("input"), content);
  }

  static Path dataFolder(byte[] keyFile) throws IOException {
    Files.setPosixFilePermissions(
        Files.write(Files.createDirectories(FOLDER).resolve("keys.json"), keyFile),
        PosixFilePermissions.fromString("rw-------"));
    return FOLDER;
  }

  /** Each member is its name, a newline and its content. */
  static Path zipped(byte[] members) throws IOException {
    var packed = new ByteArrayOutputStream();
    try (var zip = new ZipOutputStream(packed)) {
      var names = new HashSet<String>();
      for (String member : new String(members, ISO_8859_1).split(BETWEEN_MEMBERS, 20)) {
        String[] parts = member.split("\n", 2);
        if (parts.length == 2 && parts[0].length() < 200 && names.add(parts[0])) {
          zip.putNextEntry(new ZipEntry(parts[0]));
          zip.write(parts[1].getBytes(ISO_8859_1));
        }
      }
    }
    return file(packed.toByteArray());
  }

  static SshAgent agent(byte[] says) throws IOException {
    answer = says;
    if (agentSocket == null) {
      // A socket's path must be short.
      Path folder = Files.createTempDirectory("agent");
      agentSocket = folder.resolve("socket");
      folder.toFile().deleteOnExit();
      agentSocket.toFile().deleteOnExit();
      ServerSocketChannel server =
          ServerSocketChannel.open(StandardProtocolFamily.UNIX)
              .bind(UnixDomainSocketAddress.of(agentSocket));
      var thread = new Thread(() -> answerAsAgent(server));
      thread.setDaemon(true);
      thread.start();
    }
    return new SshAgent(agentSocket);
  }

  private static void answerAsAgent(ServerSocketChannel server) {
    while (true) {
      try (SocketChannel client = server.accept()) {
        client.read(ByteBuffer.allocate(1024));
        client.write(ByteBuffer.wrap(answer));
      } catch (IOException hungUp) {
        // The client has read all that it wanted.
      }
    }
  }

  static LogSource source(SourceType type, byte[] says) {
    answer = says;
    if (fetcher == null) {
      Vertx vertx = Node.newVertx();
      fetcher = new Fetcher(vertx, new FetchSettings("fuzz", Duration.ofSeconds(10)));
      logUrl =
          URI.create(
              "http://127.0.0.1:"
                  + vertx
                      .createHttpServer()
                      .requestHandler(request -> LogServer.reply(request, 200, answer))
                      .listen(0, "127.0.0.1")
                      .await()
                      .actualPort());
    }
    return type.open(
        new Log(
            Seeds.LOG.origin(),
            type.format(),
            Seeds.KEYS.stream().map(key -> type.adapt(key, Seeds.LOG.origin())).toList()),
        logUrl,
        fetcher);
  }
}
