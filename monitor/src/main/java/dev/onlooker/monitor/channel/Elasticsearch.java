package dev.onlooker.monitor.channel;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.witness.merkle.Hash;
import io.vertx.core.Future;

/**
 * An Elasticsearch index or data stream: one document for each notice, however often it is sent.
 */
public record Elasticsearch(Destination to, String index) implements Channel {
  private static final int ALREADY_THERE = 409;

  @Override
  public Future<Integer> send(Notice notice, Outlet outlet) {
    ObjectNode document =
        notice
            .json()
            .deepCopy()
            .put("@timestamp", notice.at().toString())
            .put("witness", notice.witness());
    // Two witnesses give one fork the same ID, and may share an index.
    String id =
        notice.key() + "-" + Hash.sha256(notice.witness().getBytes(UTF_8)).hex().substring(0, 8);
    return to.under("/" + index + "/_create/" + id)
        .post(outlet, document)
        .recover(
            failure ->
                failure instanceof FetchException refused && refused.status() == ALREADY_THERE
                    ? Future.succeededFuture(ALREADY_THERE)
                    : Future.failedFuture(failure));
  }
}
