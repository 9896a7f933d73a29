package dev.onlooker.node;

import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.feature.Environment;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.Postgres;
import dev.onlooker.witness.store.StoreMove;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** A real node in this process, started from a configuration file. */
public final class TestNode implements AutoCloseable {
  public final Path folder;
  public final NoteKey key;
  private final String name;
  public Clock clock = Clock.systemUTC();

  /** Shorter than the product's, since many tests start a node before its peer. */
  public Duration patience = Duration.ofMillis(300);

  private final int port = Ports.free();
  private Node node;

  public TestNode(Path parent, String name) throws Exception {
    this.name = name;
    this.folder = parent.resolve(name);
    this.key = Home.create(folder, name, "").keys().get(0);
  }

  /** Starts or restarts the node, with these settings beside the required ones. */
  public Api start(String settings) throws IOException {
    launch(settings).join();
    return api();
  }

  /** The same, but it returns as soon as the node listens. The future says when it is ready. */
  public CompletableFuture<Void> launch(String settings) throws IOException {
    close();
    Path file =
        Files.writeString(
            config(),
            "name: %s\nlisten: 127.0.0.1:%d\ndata: data\n%s\n".formatted(name, port, settings));
    node =
        Node.start(
            new Environment.Inputs(
                () -> Config.read(file, Map.of()),
                clock,
                clock instanceof MovingClock moving ? moving::nanos : System::nanoTime,
                patience));
    return node.ready();
  }

  public Path config() {
    return folder.resolve("onlooker.yaml");
  }

  /** Runs a command with this node's configuration. */
  public Cli cli(Object... arguments) {
    return Cli.run(Stream.concat(Stream.of(arguments), Stream.of("--config", config())).toArray());
  }

  /** Moves its store to PostgreSQL, and returns the setting for that. */
  public String moveStore() throws Exception {
    URI database = Databases.empty();
    StoreMove.run(folder.resolve("data"), new Postgres(database));
    return "store: " + database + "\n";
  }

  public static String admin() {
    return "admin: { listen: '127.0.0.1:" + Ports.free() + "' }\n";
  }

  /** Lets time pass on its {@link MovingClock}, and has the node see to what has come due. */
  public void pass(Duration time) {
    node.tick();
    ((MovingClock) clock).advance(time);
    node.tick();
  }

  public CompletableFuture<Void> reload() {
    return node.reload();
  }

  public Api api() {
    return new Api(node.url());
  }

  public String url() {
    return "http://127.0.0.1:" + port;
  }

  public static String peers(TestNode... nodes) {
    return "peers: "
        + Arrays.stream(nodes)
            .map(peer -> "{ url: '%s', key: '%s', poll: 100ms }".formatted(peer.url(), peer.key))
            .toList()
        + "\n";
  }

  public static SampleLog sampleLog(String origin, HeadFormat format, int size) {
    var log = new SampleLog(origin, format, SigningKey.generate());
    log.grow(size);
    return log;
  }

  /** A configuration entry for a log that only pushes. */
  public static String pushing(SampleLog log) {
    return "  - { origin: '%s', key: '%s'%s }\n"
        .formatted(
            log.log().origin(),
            log.log().keys().get(0),
            log.log().format() == HeadFormat.AGTP ? ", type: agtp" : "");
  }

  public Database database() {
    return node.database();
  }

  public Api adminApi() {
    return new Api(node.adminUrl().orElseThrow());
  }

  public String token() {
    try {
      return Files.readString(folder.resolve("data/admin.token")).strip();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    stop();
  }

  public void stop() {
    if (node != null) {
      node.close();
    }
  }
}
