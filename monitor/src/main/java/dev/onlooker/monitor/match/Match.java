package dev.onlooker.monitor.match;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.entries.ProvenBatch;
import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.watch.Expected;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.monitor.watch.WatchList;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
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

  /** What {@code scan --json} prints. */
  public ObjectNode toJson() {
    ObjectNode json =
        Json.object()
            .put("origin", origin)
            .put("index", index())
            .put("item", hit.items().stream().findFirst().orElse(""));
    hit.names().forEach(json.putArray("names")::add);
    return json;
  }
}
