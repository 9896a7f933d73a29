package dev.onlooker.node.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.config.HttpSettings;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import dev.onlooker.witness.wire.UrlPrefix;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpClientAgent;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Drives one witness with a fleet of logs. Every method blocks; a refusal is a {@link
 * BenchException}.
 */
public final class Bench {
  private static final int CONNECTIONS_TO_MEET = 64;

  private final Context loop;
  private final HttpClientAgent client;
  private final Fetcher routes;
  private final URI url;
  private final List<NoteKey> witnessKeys;
  private final List<SignedRequests> scripts;
  private volatile Supplier<String> progress = () -> "";

  /** {@code prefix} is the URL that {@code add-checkpoint} comes after. */
  public Bench(Vertx vertx, URI prefix, Fleet fleet, List<NoteKey> witnessKeys) {
    this(vertx, new Fetcher(vertx, HttpSettings.of(Map.of())), prefix, fleet, witnessKeys);
  }

  /** It holds its own connections, since it counts them, but makes them as {@code routes} would. */
  public Bench(Vertx vertx, Fetcher routes, URI prefix, Fleet fleet, List<NoteKey> witnessKeys) {
    this.routes = routes;
    this.loop = vertx.getOrCreateContext();
    this.client = vertx.createHttpClient();
    this.url = UrlPrefix.join(prefix, "/add-checkpoint");
    this.witnessKeys = List.copyOf(witnessKeys);
    scripts = new ArrayList<>(fleet.members().stream().map(SignedRequests::new).toList());
    // In the order of the list, neighbours would share the pages of a witness's store.
    Collections.shuffle(scripts, new Random(0));
  }

  /** What it is doing now. */
  public String progress() {
    return progress.get();
  }

  /** Sends each log's first head, and so learns how far an earlier run has taken it. */
  public void introduce() {
    // A wrong URL or a missing list shows at the first request.
    sign(Load.flatOut(1, 1));
    meet(1);
    sign(Load.flatOut(1, scripts.size()));
    TimedRun crowd = timed(Load.flatOut(CONNECTIONS_TO_MEET, scripts.size()), "meeting each log");
    crowd.failures.remove(429);
    requireNoFailure(crowd);
    meet(scripts.size());
  }

  private void meet(int most) {
    requireNoFailure(timed(Load.flatOut(1, most), "meeting each log"));
  }

  private void requireNoFailure(TimedRun run) {
    if (!run.failures.isEmpty()) {
      throw new BenchException(explain(run.failures.values().iterator().next()));
    }
  }

  private String explain(TimedRun.Exchange failure) {
    int status = failure.answer().status();
    if (status == 0) {
      return "no answer from " + url + ": " + failure.answer().body();
    }
    return "%s answered %d for %s: %s%s"
        .formatted(
            url,
            status,
            failure.origin(),
            Text.quote(failure.answer().body().strip()),
            status == 403 || status == 404
                ? "; check the URL, and give the witness "
                    + Fleet.NETWORK_LIST
                    + " or "
                    + Fleet.OMNIWITNESS_LIST
                : "");
  }

  /** Signs the requests of a run, which must come next. */
  public void sign(Load load) {
    progress = () -> "signing requests";
    int each = load.requests() / scripts.size();
    IntStream.range(0, scripts.size())
        .parallel()
        .forEach(i -> scripts.get(i).sign(each + (i < load.requests() % scripts.size() ? 1 : 0)));
  }

  /** Times the requests that were signed, then verifies a sample of the cosignatures. */
  public Result run(Load load) {
    return timed(load, "sending").result();
  }

  private TimedRun timed(Load load, String doing) {
    List<WitnessConnection> wires =
        Stream.generate(() -> new WitnessConnection(client, routes, url))
            .limit(load.connections())
            .toList();
    onLoop(() -> Future.join(wires.stream().map(WitnessConnection::open).toList()));
    var run = new TimedRun(loop, load, scripts, wires);
    progress = () -> doing + ": " + run.progress();
    run.go();
    onLoop(
        () -> {
          wires.forEach(WitnessConnection::close);
          return Future.succeededFuture();
        });
    run.sample.forEach(this::verify);
    return run;
  }

  private void onLoop(Supplier<Future<?>> work) {
    var done = new CompletableFuture<Boolean>();
    loop.runOnContext(none -> work.get().onComplete(result -> done.complete(true)));
    done.join();
  }

  private void verify(TimedRun.Exchange exchange) {
    try {
      Note sent = AddCheckpoint.parse(exchange.request().toArray()).checkpoint();
      Note cosigned = Note.parse((sent.text() + "\n" + exchange.answer().body()).getBytes(UTF_8));
      for (NoteKey key : witnessKeys) {
        // An answer with a blank line in it could otherwise bring a text of its own.
        Cosignatures.verify(new Note(sent.text(), cosigned.signatures()), key);
      }
    } catch (MalformedException | BadSignatureException e) {
      throw new BenchException(
          "the witness's answer for " + exchange.origin() + " does not verify: " + e.getMessage());
    }
  }
}
