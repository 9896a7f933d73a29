package dev.onlooker.monitor.fetch;

import dev.onlooker.witness.wire.Internal;
import io.vertx.core.Future;
import io.vertx.ext.web.client.HttpResponse;
import java.net.URI;
import java.util.function.Function;

/** Decides when each request of a bulk download is sent, in place of a fixed rate for each host. */
@Internal
public interface RequestScheduler {
  /** Hears of an answer's bytes as they arrive, before they are unpacked. */
  interface Meter {
    /** Returns false to hang up. */
    boolean received(int bytes);
  }

  /**
   * Calls {@code send} when it is the request's turn, and again for as long as that is worth while.
   *
   * @param what the method and the URL, for messages
   */
  Future<HttpResponse<byte[]>> schedule(
      String what, URI url, Function<Meter, Future<HttpResponse<byte[]>>> send);
}
