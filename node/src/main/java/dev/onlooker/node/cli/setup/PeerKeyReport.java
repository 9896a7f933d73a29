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
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.PrintWriter;
import java.time.Instant;
import java.util.Optional;

/** Asks each peer whether it and this witness hold each other's current keys. */
final class PeerKeyReport {
  private PeerKeyReport() {}

  static void print(Config config, Fetcher fetcher, PrintWriter out) throws InterruptedException {
    if (config.peers().isEmpty()) {
      return;
    }
    out.println();
    AdvertisedKeys ours;
    try {
      ours = AdvertisedKeys.of(config, DataFolder.publicKeys(config.data()), Instant.now());
    } catch (StoreException e) {
      out.println(Text.printable("The peers were not asked: " + e.getMessage()));
      return;
    }
    var table = new TextTable("PEER", "OUR KEY THERE", "ITS KEY HERE", "RESULT");
    for (PeerConfig peer : config.peers()) {
      try {
        Optional<KeyMatch> keys = new PeerProbe(peer, fetcher).keys(ours);
        table.add(
            peer.url(),
            keys.map(match -> Alert.nameOf(match.ofOurs())).orElse("-"),
            keys.map(match -> Alert.nameOf(match.ofTheirs())).orElse("-"),
            keys.map(PeerKeyReport::verdict)
                .orElse("it has no feed, so it does not remember this witness's cosignatures"));
      } catch (FetchException | MalformedException e) {
        table.add(peer.url(), "-", "-", PeerProbe.describe(e));
      }
    }
    table.print(out);
  }

  private static String verdict(KeyMatch keys) {
    return keys.mismatch()
        .map(what -> "warning: key mismatch: " + what)
        .or(
            () ->
                keys.objection()
                    .map(why -> "warning: " + why + ", so a restore would wait for good"))
        .orElse("ok");
  }
}
