package dev.onlooker.monitor.match;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.entries.ProvenBatch;
import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.watch.Expected;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.monitor.watch.WatchList;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * An entry that matched the watch list, and is proven to be under a head.
 *
 * @param url where the log serves it
 * @param entry the bytes that the log hashed
 * @param proof leads from those bytes to a checkpoint, with its cosignatures if it has any
 * @param isExpected it bears the owner's own key, so nobody is told
 */
public record Match(
    String origin, URI url, Hit hit, Bytes entry, TlogProof proof, boolean isExpected) {
  public long index() {
    return proof.index();
  }

  /** The matches among a batch's entries. {@code checkpoint} is of the head that it is under. */
  public static List<Match> in(
      ProvenBatch batch,
      EntryFormat format,
      WatchList watched,
      Expected expected,
      String origin,
      URI url,
      Bytes checkpoint) {
    var matches = new ArrayList<Match>();
    for (Entry entry : batch.entries()) {
      Optional<Hit> hit = watched.match(format, entry);
      if (hit.isPresent()) {
        var proof =
            new TlogProof(
                Optional.empty(), entry.index(), batch.inclusionProof(entry.index()), checkpoint);
        matches.add(
            new Match(
                origin, url, hit.get(), Bytes.of(entry.leaf()), proof, expected.covers(hit.get())));
      }
    }
    return matches;
  }

  /** The most specific item that it matches; empty for an entry that cannot be read. */
  public String item() {
    return hit.items().stream().findFirst().orElse("");
  }

  Match asExpected() {
    return new Match(origin, url, hit, entry, proof, true);
  }

  /** What {@code scan --json} prints and {@code /v1/matches} gives. Its text is not escaped. */
  public ObjectNode toJson() {
    ObjectNode json =
        Json.object()
            .put("origin", origin)
            .put("log", Log.idOf(origin))
            .put("index", index())
            .put("url", url.toString())
            .put("kind", Alert.nameOf(hit.kind()))
            .put("id", hit.id().hex())
            .put("item", item());
    hit.items().forEach(json.putArray("items")::add);
    json.put("matched", hit.matched());
    hit.names().forEach(json.putArray("names")::add);
    hit.facts().forEach((fact, value) -> json.put(fieldOf(fact), value));
    hit.keys().stream().map(Hash::hex).forEach(json.putArray("keys")::add);
    hit.certificate()
        .ifPresent(der -> json.put("certificateSha256", Hash.sha256(der.toArray()).hex()));
    return json.put("leafHash", Hash.leaf(entry.toArray()).base64()).put("expected", isExpected);
  }

  /** Such as {@code notBefore}. */
  private static String fieldOf(Hit.Fact fact) {
    String[] words = fact.name().split("_", -1);
    var field = new StringBuilder(words[0].toLowerCase(Locale.ROOT));
    for (int i = 1; i < words.length; i++) {
      field.append(words[i].charAt(0)).append(words[i].substring(1).toLowerCase(Locale.ROOT));
    }
    return field.toString();
  }
}
