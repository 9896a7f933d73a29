package dev.onlooker.node.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.Node;
import dev.onlooker.node.StartException;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.SecretFile;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;

/**
 * A sample log that outlives its process. Its size follows from the age of its key, so after a
 * restart it goes on with the same history, and the nodes that watch it see no fork.
 */
public final class StandingLog implements AutoCloseable {
  private static final String ORIGIN = "log.example/sample";
  private static final Duration PER_ENTRY = Duration.ofSeconds(2);
  private static final long MAX_SIZE = 200_000;

  private final Vertx vertx;
  private final SampleLog log;
  private final URI url;

  private StandingLog(Vertx vertx, SampleLog log, URI url) {
    this.vertx = vertx;
    this.log = log;
    this.url = url;
  }

  public static StandingLog start(Path folder, Address address, Clock clock)
      throws IOException, MalformedException {
    Path secret = Files.createDirectories(folder).resolve("log.json");
    if (Files.notExists(secret)) {
      ObjectNode made =
          Json.object()
              .put("seed", Bytes.of(SigningKey.generate().seed()).base64())
              .put("since", clock.instant().getEpochSecond());
      DurableFiles.write(secret, Json.pretty(made).getBytes(UTF_8));
    }
    ObjectNode saved = Json.parse(SecretFile.read(secret));
    var key =
        SigningKey.fromSeed(Bytes.fromBase64(Json.string(saved, "seed"), "the seed").toArray());
    Instant since = Instant.ofEpochSecond(saved.path("since").asLong());
    var log = new SampleLog(ORIGIN, HeadFormat.CHECKPOINT, key);
    Files.writeString(folder.resolve("log.vkey"), log.log().keys().get(0) + "\n");

    Runnable catchUp =
        () ->
            log.grow(
                Math.min(
                        MAX_SIZE, 1 + Duration.between(since, clock.instant()).dividedBy(PER_ENTRY))
                    - log.size());
    catchUp.run();
    Vertx vertx = Node.newVertx();
    try {
      vertx.setPeriodic(PER_ENTRY.toMillis(), id -> catchUp.run());
      return new StandingLog(vertx, log, SampleLogServer.start(vertx, log, address));
    } catch (StartException e) {
      vertx.close().await();
      throw e;
    }
  }

  public void describe(PrintWriter out) {
    out.println(
        "Serving the tiled log " + ORIGIN + " at " + url + "/VIEWER, where VIEWER is any name.");
    out.println("Its key is " + log.log().keys().get(0));
    out.println("To show one viewer another history: curl -X POST " + url + "/VIEWER/fork");
  }

  @Override
  public void close() {
    vertx.close().await();
  }
}
