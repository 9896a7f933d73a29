package dev.onlooker.monitor.source;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import io.vertx.core.Future;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One shard of a Rekor v1 log. Its origin ends in its tree's ID, and all shards share a URL. */
final class RekorSource extends ProvingSource {
  private static final Pattern TREE_ID = Pattern.compile("(?:^treeID=| - )([0-9]+)$");
  private static final Pattern SHARD_ORIGIN = Pattern.compile("[!-~]{1,255} - [0-9]{1,19}");

  private record ActiveShard(String origin, boolean verified) {}

  private final Log log;
  private final LogEndpoint endpoint;

  /** Null while ours is the active one. */
  private volatile @Nullable ActiveShard successor;

  RekorSource(Log log, LogEndpoint endpoint) {
    this.log = log;
    this.endpoint = endpoint.acceptingJson();
  }

  @Override
  public Future<Head> head() {
    return endpoint.head("api/v1/log", "a checkpoint", LogEndpoint.json(this::ourShard));
  }

  @Override
  public Optional<String> successor() {
    return Optional.ofNullable(successor).filter(ActiveShard::verified).map(ActiveShard::origin);
  }

  @Override
  public Optional<String> unverifiedSuccessor() {
    return Optional.ofNullable(successor)
        .filter(shard -> !shard.verified())
        .map(ActiveShard::origin);
  }

  private @Nullable ActiveShard otherShard(String checkpoint) {
    String origin = checkpoint.lines().findFirst().orElse("");
    if (origin.equals(log.origin()) || !SHARD_ORIGIN.matcher(origin).matches()) {
      return null;
    }
    try {
      new Log(origin, log.format(), log.keys()).open(checkpoint.getBytes(UTF_8));
      return new ActiveShard(origin, true);
    } catch (MalformedException | BadSignatureException notUnderOurKeys) {
      return new ActiveShard(origin, false);
    }
  }

  private Head ourShard(JsonNode info) throws MalformedException, BadSignatureException {
    successor = otherShard(Json.string(info, "signedTreeHead"));
    var others = new ArrayList<String>();
    for (JsonNode shard :
        Stream.concat(Stream.of(info), info.path("inactiveShards").valueStream()).toList()) {
      String checkpoint = Json.string(shard, "signedTreeHead");
      if (checkpoint.startsWith(log.origin() + "\n")) {
        return log.open(checkpoint.getBytes(UTF_8));
      }
      others.add(Text.quote(checkpoint.lines().findFirst().orElse("")));
    }
    throw new MalformedException(
        "its shards have other origins: " + Text.clip(String.join(", ", others), 400));
  }

  @Override
  public Future<List<Hash>> consistencyProof(long size, Head larger) {
    String tree =
        Stream.of(endpoint.query(), log.origin())
            .map(TREE_ID::matcher)
            .filter(Matcher::find)
            .map(id -> "&treeID=" + id.group(1))
            .findFirst()
            .orElse("");
    return endpoint.get(
        "api/v1/log/proof?firstSize=" + size + "&lastSize=" + larger.size() + tree,
        "a proof",
        LogEndpoint.json(
            json ->
                hashes(json, "hashes", text -> Hash.of(Bytes.fromHex(text, "a hash"), "a hash"))));
  }
}
