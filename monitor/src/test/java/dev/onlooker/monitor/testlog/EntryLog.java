package dev.onlooker.monitor.testlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.LongStream;

/**
 * A log of any of the six kinds whose entries can be read, on loopback: heads, tiles or proofs, and
 * entries. It is written from each kind's specification. The node's tests compile it too.
 */
public final class EntryLog {
  /** Returns true if it has dealt with the request itself. The path has the query, if any. */
  public interface Fault {
    boolean handle(String path, HttpServerRequest request);
  }

  /** How many entries a Rekor log has in the inactive shard before ours. */
  public static final long EARLIER_SHARD = 1000;

  /** Each request's path and query. */
  public final List<String> requests = new CopyOnWriteArrayList<>();

  public volatile Fault fault = (path, request) -> false;

  /** Changes the body that is served for a path, before it is packed. */
  public volatile BiFunction<String, byte[], byte[]> rewrite = (path, body) -> body;

  /** Whether answers with entries are packed. */
  public volatile boolean gzip;

  /** A page of RFC 6962 or Sigsum ends at the next multiple of this. */
  public volatile int pageSize = 32;

  /** Entries below this index are refused as missing. */
  public volatile long prunedBelow;

  /** Whether a partial tile is gone once there is a wider or a full one. */
  public volatile boolean dropsPartialTiles;

  private final SourceType type;
  private final LogSigner signer;
  private final MemoryTree tree = new MemoryTree();
  private final List<byte[]> leaves = new ArrayList<>();
  private final Map<Long, byte[]> damaged = new HashMap<>();
  private final Map<Hash, Long> indexes = new HashMap<>();
  private final URI url;
  private double rate = Double.POSITIVE_INFINITY;
  private double burst;
  private double tokens;
  private long filledAt;
  private int refusals;

  /** It stops when {@code vertx} closes. */
  public EntryLog(Vertx vertx, SourceType type) {
    this(vertx, type, "log.example");
  }

  /** {@code name} is the origin, but for Sigsum and Rekor, which have their own forms. */
  public EntryLog(Vertx vertx, SourceType type, String name) {
    this.type = type;
    this.signer = new LogSigner(type, name);
    int port =
        vertx
            .createHttpServer()
            .requestHandler(request -> request.body().onSuccess(body -> handle(request, body)))
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();
    this.url = URI.create("http://127.0.0.1:" + port);
  }

  public URI url() {
    return url;
  }

  public Log log() {
    return signer.log;
  }

  /** Its key, as a configuration or {@code --key} takes it. */
  public String key() {
    return signer.keyText;
  }

  /** An item of a configuration's {@code logs}, with more settings such as {@code entries: all}. */
  public String config(String more) {
    return "  - { origin: '%s', key: '%s', type: %s, url: '%s', poll: 50ms%s }\n"
        .formatted(log().origin(), key(), type.id(), url, more.isEmpty() ? "" : ", " + more);
  }

  /** Appends the bytes that are hashed (see {@link Leaves}), and returns their index. */
  public synchronized long add(byte[] leaf) {
    long index = leaves.size();
    leaves.add(leaf);
    tree.append(Hash.leaf(leaf));
    indexes.putIfAbsent(Hash.leaf(leaf), index);
    return index;
  }

  /** Appends entries of the log's format that concern nobody. */
  public EntryLog grow(int count) {
    return grow(count, index -> Leaves.filler(type, index));
  }

  /** Appends an entry for each of the next indexes. */
  public synchronized EntryLog grow(int count, IntFunction<byte[]> leaf) {
    for (int i = 0; i < count; i++) {
      add(leaf.apply(leaves.size()));
    }
    return this;
  }

  public synchronized long size() {
    return leaves.size();
  }

  /** What it hashed. */
  public synchronized byte[] leaf(long index) {
    return leaves.get((int) index);
  }

  public synchronized Head head() {
    return signer.head(tree.stateAt(size()));
  }

  /** Serves other bytes than it hashed. Its {@link #leaf} mends that. */
  public synchronized void serveInstead(long index, byte[] leaf) {
    damaged.put(index, leaf);
  }

  /** Serves an entry with one bit changed, and its framing whole. */
  public synchronized void damage(long index) {
    byte[] leaf = leaf(index).clone();
    leaf[5] ^= 1;
    serveInstead(index, leaf);
  }

  /** Answers 429, with no Retry-After, to whatever a token bucket does not allow. */
  public synchronized void throttle(double perSecond, int burst) {
    this.rate = perSecond;
    this.burst = burst;
    this.tokens = burst;
    this.filledAt = System.nanoTime();
  }

  /** How many requests {@link #throttle} has refused. */
  public synchronized int refusals() {
    return refusals;
  }

  /** Whether a path asks for entries, and not for a head, hashes or a proof. */
  public static boolean asksForEntries(String path) {
    return path.matches("(tile/(entries|data|8/data)/|ct/v1/get-entries|get-leaves|.*retrieve).*");
  }

  public static boolean reply(HttpServerRequest request, int status, byte[] body) {
    request.response().setStatusCode(status).end(Buffer.buffer(body));
    return true;
  }

  public static boolean reply(HttpServerRequest request, int status, String body) {
    return reply(request, status, body.getBytes(UTF_8));
  }

  private void handle(HttpServerRequest request, Buffer content) {
    String path = request.uri().substring(1);
    requests.add(path);
    if (fault.handle(path, request)) {
      return;
    }
    if (!admit()) {
      reply(request, 429, "Too Many Requests");
      return;
    }
    try {
      Optional<byte[]> body = answer(request, content).map(found -> rewrite.apply(path, found));
      if (body.isPresent() && gzip && asksForEntries(path)) {
        request.response().putHeader("Content-Encoding", "gzip");
        body = body.map(Leaves::gzip);
      }
      reply(request, body.isPresent() ? 200 : 404, body.orElse(new byte[0]));
    } catch (IndexOutOfBoundsException | IllegalArgumentException | MalformedException e) {
      reply(request, 400, "bad request");
    }
  }

  private synchronized boolean admit() {
    if (Double.isInfinite(rate)) {
      return true;
    }
    long now = System.nanoTime();
    tokens = Math.min(burst, tokens + (now - filledAt) * rate / 1e9);
    filledAt = now;
    if (tokens < 1) {
      refusals++;
      return false;
    }
    tokens--;
    return true;
  }

  private synchronized Optional<byte[]> answer(HttpServerRequest request, Buffer content)
      throws MalformedException {
    String path = request.path().substring(1);
    return switch (type) {
      case TILES -> tiled(path, "checkpoint", "tile/", "entries/");
      case STATIC_CT -> tiled(path, "checkpoint", "tile/", "data/");
      case SUMDB -> tiled(path, "latest", "tile/8/", "data/");
      case RFC6962 -> rfc6962(path, request);
      case SIGSUM -> sigsum(path.split("/", -1));
      case REKOR_V1 -> rekor(path, request, content);
      default -> Optional.empty();
    };
  }

  private Optional<byte[]> tiled(String path, String head, String tiles, String data) {
    if (!path.startsWith(tiles)) {
      return path.equals(head) ? text(signer.checkpoint(tree.stateAt(size()))) : Optional.empty();
    }
    String rest = path.substring(tiles.length());
    boolean isData = rest.startsWith(data);
    return Tile.parse(8, isData ? "0/" + rest.substring(data.length()) : rest)
        .filter(tile -> !isDropped(tile))
        .flatMap(
            tile -> tree.tile(tile).flatMap(hashes -> isData ? data(tile) : Optional.of(hashes)));
  }

  private boolean isDropped(Tile tile) {
    return dropsPartialTiles
        && tile.isPartial()
        && tile.first() + tile.width() < size() >> (8 * tile.level());
  }

  private Optional<byte[]> data(Tile tile) {
    long end = tile.first() + tile.width();
    return Optional.of(end)
        .filter(last -> last > prunedBelow)
        .map(last -> Leaves.tile(type, served(tile.first(), end)));
  }

  private Optional<byte[]> rfc6962(String path, HttpServerRequest request)
      throws MalformedException {
    Function<String, Long> query = name -> Long.parseLong(request.getParam(name));
    ObjectNode answer = Json.object();
    switch (path) {
      case "ct/v1/get-sth" -> answer = signer.sth(tree.stateAt(size()));
      case "ct/v1/get-sth-consistency" ->
          tree.consistencyProof(query.apply("first"), query.apply("second")).stream()
              .map(Hash::base64)
              .forEach(answer.putArray("consistency")::add);
      case "ct/v1/get-entries" -> {
        if (query.apply("start") < prunedBelow) {
          return Optional.empty();
        }
        ArrayNode list = answer.putArray("entries");
        page(query.apply("start"), query.apply("end") + 1)
            .forEach(leaf -> list.add(Leaves.rfc6962Entry(leaf)));
      }
      case "ct/v1/get-entry-and-proof" -> {
        long index = query.apply("leaf_index");
        answer = Leaves.rfc6962Entry(served(index));
        addAuditPath(answer, index, query.apply("tree_size"));
      }
      case "ct/v1/get-proof-by-hash" -> {
        Long index = indexes.get(Hash.fromBase64(request.getParam("hash"), "hash"));
        if (index == null) {
          return Optional.empty();
        }
        addAuditPath(answer.put("leaf_index", index), index, query.apply("tree_size"));
      }
      default -> {
        return Optional.empty();
      }
    }
    return text(answer);
  }

  private void addAuditPath(ObjectNode answer, long index, long size) {
    tree.inclusionProof(index, size).stream()
        .map(Hash::base64)
        .forEach(answer.putArray("audit_path")::add);
  }

  private Optional<byte[]> sigsum(String[] path) throws MalformedException {
    return switch (path[0]) {
      case "get-tree-head" -> text(signer.sigsumHead(tree.stateAt(size())));
      case "get-consistency-proof" ->
          text(nodeHashes(tree.consistencyProof(Long.parseLong(path[1]), Long.parseLong(path[2]))));
      case "get-inclusion-proof" -> {
        long size = Long.parseLong(path[1]);
        yield Optional.ofNullable(indexes.get(Hash.of(Bytes.fromHex(path[2], "hash"), "hash")))
            .filter(index -> index < size)
            .flatMap(
                index ->
                    text(
                        "leaf_index="
                            + index
                            + "\n"
                            + nodeHashes(tree.inclusionProof(index, size))));
      }
      case "get-leaves" ->
          Optional.of(Long.parseLong(path[1]))
              .filter(start -> start >= prunedBelow)
              .map(start -> Leaves.sigsumLines(page(start, Long.parseLong(path[2]))));
      default -> Optional.empty();
    };
  }

  private static String nodeHashes(List<Hash> proof) {
    return String.join("", proof.stream().map(hash -> "node_hash=" + hash.hex() + "\n").toList());
  }

  private Optional<byte[]> rekor(String path, HttpServerRequest request, Buffer content)
      throws MalformedException {
    Function<String, Long> query = name -> Long.parseLong(request.getParam(name));
    ObjectNode answer = Json.object();
    switch (path) {
      case "api/v1/log" -> {
        answer.put("signedTreeHead", signer.checkpoint(tree.stateAt(size())));
        answer
            .put("treeID", "42")
            .put("treeSize", size())
            .putArray("inactiveShards")
            .addObject()
            .put("treeID", "7")
            .put("treeSize", EARLIER_SHARD)
            .put("signedTreeHead", "earlier.example - 7\n" + EARLIER_SHARD + "\n");
      }
      case "api/v1/log/proof" -> {
        answer.put("rootHash", tree.stateAt(size()).root().hex());
        tree.consistencyProof(query.apply("firstSize"), query.apply("lastSize")).stream()
            .map(Hash::hex)
            .forEach(answer.putArray("hashes")::add);
      }
      case "api/v1/log/entries" -> {
        return rekorEntry(query.apply("logIndex")).flatMap(EntryLog::text);
      }
      case "api/v1/log/entries/retrieve" -> {
        ArrayNode wanted = Json.array(Json.parse(content.toString()), "logIndexes");
        if (wanted.size() > 10) {
          throw new IllegalArgumentException();
        }
        ArrayNode found = answer.arrayNode();
        // Backwards, since nothing promises an order.
        for (JsonNode index : wanted) {
          rekorEntry(index.asLong()).ifPresent(entry -> found.insert(0, entry));
        }
        return text(found);
      }
      default -> {
        return Optional.empty();
      }
    }
    return text(answer);
  }

  private Optional<ObjectNode> rekorEntry(long logIndex) {
    long index = logIndex - EARLIER_SHARD;
    if (index < prunedBelow || index >= size()) {
      return Optional.empty();
    }
    ObjectNode listed = Json.object();
    ObjectNode proof =
        listed
            .putObject("%016x".formatted(42) + Hash.leaf(leaf(index)).hex())
            .put("body", Bytes.of(served(index)).base64())
            .put("logIndex", logIndex)
            .putObject("verification")
            .putObject("inclusionProof")
            .put("logIndex", index)
            .put("treeSize", size())
            .put("rootHash", tree.stateAt(size()).root().hex())
            .put("checkpoint", signer.checkpoint(tree.stateAt(size())));
    tree.inclusionProof(index, size()).stream()
        .map(Hash::hex)
        .forEach(proof.putArray("hashes")::add);
    return Optional.of(listed);
  }

  private List<byte[]> page(long start, long end) {
    if (start >= Math.min(end, size())) {
      throw new IndexOutOfBoundsException();
    }
    return served(start, Math.min(Math.min(end, size()), (start / pageSize + 1) * pageSize));
  }

  private List<byte[]> served(long start, long end) {
    return LongStream.range(start, end).mapToObj(this::served).toList();
  }

  private byte[] served(long index) {
    return damaged.getOrDefault(index, leaf(index));
  }

  private static Optional<byte[]> text(Object answer) {
    return Optional.of(answer.toString().getBytes(UTF_8));
  }
}
