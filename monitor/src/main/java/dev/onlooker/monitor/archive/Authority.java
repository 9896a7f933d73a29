package dev.onlooker.monitor.archive;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.TimeStamp;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import java.net.URI;
import java.util.Map;

/** An RFC 3161 time-stamping authority. Its URL may hold a token. */
@Internal
public record Authority(URI url) {
  /** Its answer, checked against the request. Fails with a {@link FetchException}. */
  public Future<Bytes> stamp(Hash hash, Fetcher http) {
    var request = TimeStamp.Request.of(hash.toArray());
    return http.post(url, Map.of("Content-Type", "application/timestamp-query"), request.encode())
        .map(
            answer -> {
              try {
                request.accept(answer.body());
                return Bytes.of(answer.body());
              } catch (MalformedException | BadSignatureException e) {
                throw new FetchException("its answer is of no use: " + e.getMessage());
              }
            });
  }

  @Override
  public String toString() {
    return url.getHost();
  }
}
