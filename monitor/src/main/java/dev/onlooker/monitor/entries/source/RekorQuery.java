package dev.onlooker.monitor.entries.source;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.entries.source.EntrySource.Page;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import io.vertx.core.Future;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Asks Rekor v1 for entries of one shard. It numbers them across its shards: the inactive ones in
 * the order that it lists them, and then the active one.
 */
final class RekorQuery implements PagedSource.Query {
  static final int MAX_INDEXES = 10;

  private final EntryEndpoint endpoint;
  private final String origin;
  private @Nullable Future<Long> offset;

  RekorQuery(EntryEndpoint endpoint, String origin) {
    this.endpoint = endpoint;
    this.origin = origin;
  }

  @Override
  public Future<Page> ask(long start, long end, boolean again) {
    return offset(again)
        .compose(
            before -> {
              ObjectNode query = Json.object();
              LongStream.range(before + start, before + end)
                  .forEach(query.putArray("logIndexes")::add);
              return endpoint
                  .postJson("api/v1/log/entries/retrieve", query.toString().getBytes(UTF_8), again)
                  .map(answer -> answer.cut(new RekorPage(before), start, start, end));
            });
  }

  /** Nobody signs it, so it is asked for afresh along with entries that did not fit. */
  private synchronized Future<Long> offset(boolean again) {
    if (offset == null || offset.failed() || (again && offset.isComplete())) {
      offset = endpoint.getJson("api/v1/log", again).map(this::entriesBefore);
    }
    return offset;
  }

  private long entriesBefore(Answer answer) {
    try {
      JsonNode info = Json.parse(Text.utf8(answer.body(), "it"));
      long before = 0;
      for (JsonNode shard : info.path("inactiveShards")) {
        if (isOurs(shard)) {
          return before;
        }
        before += Text.size(shard.path("treeSize").asText(), "a shard's treeSize");
        if (before < 0) {
          throw new MalformedException("their sizes add up to more than 2^63 - 1");
        }
      }
      if (isOurs(info)) {
        return before;
      }
      throw new MalformedException("none has the origin " + Text.quote(origin));
    } catch (MalformedException e) {
      throw Answer.isHtml(answer.body())
          ? answer.foreign()
          : answer.failure("did not return this log's shards: " + e.getMessage());
    }
  }

  private boolean isOurs(JsonNode shard) {
    return shard.path("signedTreeHead").asText().startsWith(origin + "\n");
  }
}
