package dev.onlooker.node.attest;

import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.OwnCosignature;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiPredicate;

/**
 * Both ends of recovery's question, "what have my keys cosigned?": the heads that this node keeps
 * for other witnesses, and what it does with those that they have kept for it.
 */
public final class HeadRecall {
  private final Database database;
  private final AttestationTable table;
  private final Conduct conduct;
  private volatile Optional<LostLogs> lost = Optional.empty();

  HeadRecall(Database database, AttestationTable table, Conduct conduct) {
    this.database = database;
    this.table = table;
    this.conduct = conduct;
  }

  /**
   * Binds this witness to each of these heads that bears its own cosignature. Blocks.
   *
   * @param fromCluster they may be of private logs
   */
  public void take(List<Bytes> heads, boolean fromCluster) {
    var stored = new ArrayList<CompletableFuture<Void>>();
    for (Bytes head : heads) {
      for (OwnCosignature ours :
          conduct.witness().recovery().find(head.toArray()).stream().toList()) {
        Optional<LostLogs> unknown = lost.filter(logs -> logs.isLost(ours.origin()));
        unknown.ifPresent(logs -> logs.found(ours.origin(), head.toArray(), fromCluster));
        stored.add(conduct.recall(ours, false, unknown.isEmpty()));
      }
    }
    stored.forEach(CompletableFuture::join);
  }

  /** Lets it tell a log that this node has from one that it has lost. */
  public void knowing(KnownLogs logs) {
    lost = Optional.of(new LostLogs(logs, database, conduct.alerts().records()));
  }

  /**
   * Keeps a peer's or member's own head, whose cosignature cannot be verified, to hand it back.
   *
   * @param source one of a bounded few
   */
  public CompletableFuture<?> keepUnverified(KnownLog log, String source, Bytes head) {
    try {
      long size = HeadFormat.claimedState(head.toArray()).size();
      return head.length() > Limits.MESSAGE_BYTES
          ? CompletableFuture.completedFuture(0)
          : table.putUnverified(log.origin(), source, size, head);
    } catch (MalformedException notAHead) {
      return CompletableFuture.completedFuture(0);
    }
  }

  /**
   * A page of the latest heads that some keys cosigned, of any log that this node has had. Blocks.
   *
   * @param keys by their {@link KeyIds}
   * @param shown takes an origin and a key's ID
   */
  public RecalledHeads remembered(
      Set<String> keys, String after, BiPredicate<String, String> shown) {
    return table.byKeys(keys, after, shown);
  }
}
