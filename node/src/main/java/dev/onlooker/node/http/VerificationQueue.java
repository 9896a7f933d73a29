package dev.onlooker.node.http;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpConnection;
import io.vertx.ext.web.RoutingContext;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.TimeUnit;

/**
 * Decides whose signatures one event loop checks next. Client addresses take turns, and within an
 * address the logs do. When too many requests wait, whoever has the most gets 429.
 *
 * <p>No log has an allowance that a stranger could spend. A connection that has sent a bad
 * signature also loses its place in the lanes of the logs that it names.
 */
final class VerificationQueue {
  /** The rest wait here, where the order is fair, and not in the store's queue, where it is not. */
  private static final int MAX_UNDER_WAY = 256;

  /** After this long, the loop reads its sockets again, and so answers {@code /healthz}. */
  private static final long SLICE = TimeUnit.MILLISECONDS.toNanos(20);

  /** A request counts once more for each of these, which bounds the queue's memory. */
  private static final int BYTES_PER_PLACE = 8192;

  /** What a request needs done. */
  interface Work<T> {
    Future<T> start() throws MalformedException, BadSignatureException;
  }

  private record Waiting<T>(RoutingContext call, Work<T> work, Promise<T> result) {}

  private final int places;
  private final FairQueue<Waiting<?>> queue = new FairQueue<>();
  private final Set<HttpConnection> forgers = Collections.newSetFromMap(new WeakHashMap<>());
  private int underWay;
  private boolean woken;

  VerificationQueue(int places) {
    this.places = places;
  }

  /**
   * Does the work in its turn, or fails with a 429. {@code origin} is only what the request claims.
   */
  <T> Future<T> inTurn(RoutingContext call, String origin, int bytes, Work<T> work) {
    var waiting = new Waiting<>(call, work, Promise.<T>promise());
    String lane = forgers.contains(call.request().connection()) ? "\n" + origin : origin;
    queue.add(
        List.of(ClientAddresses.of(call), lane),
        waiting,
        Math.min(places, 1 + bytes / BYTES_PER_PLACE));
    while (queue.weight() > places) {
      queue
          .shed()
          .result
          .fail(new HttpRefusal(429, "too many requests are waiting; try again shortly"));
    }
    wake(call.vertx());
    return waiting.result.future();
  }

  /**
   * A timer, however short, fires only after the loop has read its sockets. A plain task may not.
   */
  private void wake(Vertx vertx) {
    if (!woken && queue.weight() > 0 && underWay < MAX_UNDER_WAY) {
      woken = true;
      vertx.timer(1, TimeUnit.NANOSECONDS).onSuccess(due -> serve(vertx));
    }
  }

  private void serve(Vertx vertx) {
    long until = System.nanoTime() + SLICE;
    while (queue.weight() > 0 && underWay < MAX_UNDER_WAY && System.nanoTime() - until < 0) {
      start(queue.next());
    }
    woken = false;
    wake(vertx);
  }

  private <T> void start(Waiting<T> next) {
    try {
      if (next.call.response().closed()) {
        throw new HttpRefusal(429, "the client left while it waited");
      }
      Future<T> started = next.work.start();
      underWay++;
      started.onComplete(
          done -> {
            underWay--;
            wake(next.call.vertx());
            next.result.handle(done);
          });
    } catch (BadSignatureException e) {
      // A proxy's connection is shared by its clients, who already take turns by address.
      if (!ClientAddresses.isForwarded(next.call)) {
        forgers.add(next.call.request().connection());
      }
      next.result.fail(e);
    } catch (MalformedException | RuntimeException e) {
      next.result.fail(e);
    }
  }
}
