package dev.onlooker.node.cli.setup;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.PeerConfig;
import dev.onlooker.node.gossip.AdvertisedKeys;
import dev.onlooker.node.gossip.KeyMatch;
import dev.onlooker.node.gossip.PeerProbe;
import dev.onlooker.witness.OwnCosignature;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.OwnKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.PrintWriter;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Asks each peer whether it and this witness hold each other's current keys, and what it remembers.
 */
final class PeerKeyReport {
  private PeerKeyReport() {}

  static void print(Config config, Fetcher fetcher, PrintWriter out) throws InterruptedException {
    if (config.peers().isEmpty()) {
      return;
    }
    out.println();
    List<OwnKey> ownKeys;
    try {
      ownKeys = DataFolder.publicKeys(config.data());
    } catch (StoreException e) {
      out.println(Text.printable("The peers were not asked: " + e.getMessage()));
      return;
    }
    AdvertisedKeys ours = AdvertisedKeys.of(config, ownKeys, Instant.now());
    var table = new TextTable("PEER", "OUR KEY THERE", "ITS KEY HERE", "RESULT");
    for (PeerConfig peer : config.peers()) {
      try {
        var probe = new PeerProbe(peer, fetcher);
        Optional<KeyMatch> keys = probe.keys(ours);
        String ok = probe.remembered(ours).map(heads -> memoryOf(heads, ownKeys)).orElse("ok");
        table.add(
            peer.url(),
            keys.map(match -> Alert.nameOf(match.ofOurs())).orElse("-"),
            keys.map(match -> Alert.nameOf(match.ofTheirs())).orElse("-"),
            keys.map(match -> warning(match).orElse(ok))
                .orElse("it has no feed, so it does not remember this witness's cosignatures"));
      } catch (FetchException | MalformedException e) {
        table.add(peer.url(), "-", "-", PeerProbe.describe(e));
      }
    }
    table.print(out);
  }

  private static Optional<String> warning(KeyMatch keys) {
    return keys.mismatch()
        .map(what -> "warning: key mismatch: " + what)
        .or(
            () ->
                keys.objection()
                    .map(why -> "warning: " + why + ", so a restore would wait for good"));
  }

  /** To hold our key is not to follow us: its URL for this witness may be wrong, or missing. */
  static String memoryOf(List<Bytes> heads, List<OwnKey> ownKeys) {
    List<NoteKey> keys = ownKeys.stream().map(key -> NoteKey.unnamed(key.publicKey())).toList();
    // An answer also holds heads that the peer could not verify, which need not be ours.
    return heads.stream()
        .flatMap(head -> OwnCosignature.on(head.toArray(), keys).stream())
        .map(OwnCosignature::time)
        .max(Comparator.naturalOrder())
        .map(time -> "ok; it remembers heads of ours, as late as " + time)
        .orElse(
            "ok, but it remembers no head of ours; if we have cosigned any, it is not following"
                + " us");
  }
}
