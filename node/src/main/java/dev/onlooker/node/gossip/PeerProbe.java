package dev.onlooker.node.gossip;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.attest.KeyIds;
import dev.onlooker.node.config.PeerConfig;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import dev.onlooker.witness.wire.UrlPrefix;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/** Requests to one peer, and what they show of the keys that it holds. Every method blocks. */
public final class PeerProbe {
  static final int LOGS_TO_ASK = 8;

  private final PeerConfig config;
  private final Fetcher fetcher;

  public PeerProbe(PeerConfig config, Fetcher fetcher) {
    this.config = config;
    this.fetcher = fetcher;
  }

  /**
   * How the keys stand; empty if it serves no feed, as a witness of another kind does not.
   *
   * @throws FetchException if it does not answer
   */
  public Optional<KeyMatch> keys(AdvertisedKeys ours)
      throws MalformedException, InterruptedException {
    Optional<ObjectNode> page = askAbout(Set.of());
    if (page.isEmpty()) {
      return Optional.empty();
    }
    ObjectNode json = page.get();
    Optional<AdvertisedKeys> theirs = AdvertisedKeys.in(json);
    if (theirs.isPresent()) {
      return Optional.of(KeyMatch.ofPeer(ours, theirs.get(), config.keys()));
    }
    List<String> logIds =
        GossipMessage.from(json).heads().stream()
            .map(item -> Log.idOf(item.origin()))
            .distinct()
            .limit(LOGS_TO_ASK)
            .toList();
    return Optional.of(ofReleased(ours, logIds, false));
  }

  /**
   * The first page of the heads that it would hand back to these keys, without those of private
   * logs. Empty if it is not of a release that can say.
   */
  public Optional<List<Bytes>> remembered(AdvertisedKeys ours)
      throws MalformedException, InterruptedException {
    Optional<ObjectNode> page = askAbout(ours.own());
    return page.isEmpty()
        ? Optional.empty()
        : RecallProtocol.Answer.in(page.get()).map(RecallProtocol.Answer::heads);
  }

  /** The first page of its answer to an unsealed question. Empty if it serves no feed. */
  private Optional<ObjectNode> askAbout(Set<String> keyIds)
      throws MalformedException, InterruptedException {
    String question =
        PeerRecall.queryFor(RecallProtocol.Question.about(keyIds, Set.of(), "").toJson());
    Optional<byte[]> page =
        get("v1/gossip?wait=0&since=" + question, GossipMessage.MAX_BYTES)
            .filter(PeerProbe::isJson);
    return page.isEmpty() ? Optional.empty() : Optional.of(GossipMessage.parse(page.get()));
  }

  /**
   * Release 0.1 shows a key only in the list of a log's witnesses, once it has heard a head by it.
   *
   * @param holdsOneInUse its feed has already shown that it holds a key that we have in use
   */
  KeyMatch ofReleased(AdvertisedKeys ours, Collection<String> logIds, boolean holdsOneInUse)
      throws MalformedException, InterruptedException {
    var holds = new HashSet<String>();
    for (String id : logIds) {
      if (Collections.disjoint(holds, ours.current())) {
        var listed = new ArrayList<JsonNode>();
        json("v1/logs/" + id + "/witnesses")
            .ifPresent(list -> list.path("witnesses").forEach(one -> listed.add(one.path("key"))));
        holds.addAll(KeyIds.of(keysIn(listed)));
      }
    }
    if (holdsOneInUse && Collections.disjoint(holds, ours.inUse())) {
      holds.addAll(ours.inUse());
    }
    Optional<ObjectNode> witness = json("v1/witness");
    List<NoteKey> own = witness.isEmpty() ? config.keys() : keysIn(witness.get().path("keys"));
    return KeyMatch.ofPeer(ours, AdvertisedKeys.shown(own, holds), config.keys());
  }

  boolean isOnlooker() throws InterruptedException {
    try {
      return json("v1/witness").filter(witness -> witness.path("keys").isArray()).isPresent();
    } catch (MalformedException ofAnotherKind) {
      return false;
    }
  }

  private static List<NoteKey> keysIn(Iterable<JsonNode> vkeys) throws MalformedException {
    var keys = new ArrayList<NoteKey>();
    for (JsonNode vkey : vkeys) {
      keys.add(NoteKey.parse(vkey.asText()));
    }
    return keys;
  }

  private Optional<ObjectNode> json(String path) throws MalformedException, InterruptedException {
    Optional<byte[]> body = get(path, Limits.MESSAGE_BYTES).filter(PeerProbe::isJson);
    return body.isEmpty()
        ? Optional.empty()
        : Optional.of(Json.parse(Text.utf8(body.get(), "its answer")));
  }

  /** Why a request failed, without the long question that its URL may hold. */
  public static String describe(Exception failure) {
    return String.valueOf(failure.getMessage()).replaceAll("&recall=[\\w-]*", "&recall=…");
  }

  /** Some witnesses answer every path with their home page. */
  static boolean isJson(byte[] body) {
    return body.length > 0 && body[0] == '{';
  }

  /** Empty if the peer has nothing at that path. */
  Optional<byte[]> get(String path, int limit) throws InterruptedException {
    return await(send(path, limit, Duration.ZERO));
  }

  /** The same without waiting. */
  CompletableFuture<byte[]> send(String path, int limit, Duration extraTime) {
    return fetcher
        .get(
            new Fetcher.Request(
                UrlPrefix.join(config.url(), "/" + path), Map.of(), limit, extraTime))
        .map(response -> response.body())
        .toCompletionStage()
        .toCompletableFuture();
  }

  static Optional<byte[]> await(CompletableFuture<byte[]> sent) throws InterruptedException {
    try {
      return Optional.of(sent.get());
    } catch (ExecutionException e) {
      if (e.getCause() instanceof FetchException failure && !failure.suggestsWrongRequest()) {
        throw failure;
      }
      return Optional.empty();
    }
  }
}
