package dev.onlooker.node.attest;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.onlooker.monitor.fork.BranchComparison;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Cosignature;
import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Keeps the latest verified cosignatures of every known witness: this one, its peers, and those in
 * its policy.
 */
public final class Ledger {
  private static final long MAX_MEMORY = 64L << 20;

  /** A witness's latest head, and how it compares with the branch that this node cosigns. */
  public record Position(Attested head, boolean isOurHead, BranchComparison againstOurs) {}

  private final Optional<ForkDetector> detector;
  private final List<NoteKey> ownKeys;
  private final List<NoteKey> witnesses;
  private final HeadStore store;
  private final Database database;
  private final AttestationTable table;
  private final Quorums quorums;
  private final Conduct conduct;
  private final HeadRecall recall;
  private final Cache<String, RecentCosignedHeads> byOrigin =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_MEMORY)
          .weigher((String origin, RecentCosignedHeads heads) -> heads.weight())
          .build();

  public Ledger(
      List<NoteKey> ownKeys,
      List<NoteKey> others,
      Database database,
      HeadStore store,
      Quorums quorums,
      Conduct conduct) {
    this(ownKeys, others, database, store, quorums, conduct, Optional.empty());
  }

  /** The same, with a detector whose steps can show that a witness cosigned two branches. */
  public Ledger(
      List<NoteKey> ownKeys,
      List<NoteKey> others,
      Database database,
      HeadStore store,
      Quorums quorums,
      Conduct conduct,
      ForkDetector detector) {
    this(ownKeys, others, database, store, quorums, conduct, Optional.of(detector));
    detector.listen(new EquivocationFinder(witnesses, byOrigin::getIfPresent, conduct));
  }

  private Ledger(
      List<NoteKey> ownKeys,
      List<NoteKey> others,
      Database database,
      HeadStore store,
      Quorums quorums,
      Conduct conduct,
      Optional<ForkDetector> detector) {
    this.detector = detector;
    var byKey = new LinkedHashMap<PublicKey, NoteKey>();
    Stream.concat(ownKeys.stream(), others.stream())
        .forEach(key -> byKey.putIfAbsent(key.publicKey(), key));
    this.ownKeys = List.copyOf(ownKeys);
    this.witnesses = List.copyOf(byKey.values());
    this.store = store;
    this.database = database;
    this.table = new AttestationTable(database);
    this.quorums = quorums;
    this.conduct = conduct;
    this.recall = new HeadRecall(database, table, conduct);
  }

  public List<NoteKey> witnesses() {
    return witnesses;
  }

  /** The first key on a head that is not this witness's own. */
  public Optional<NoteKey> otherWitnessOn(Attested head) {
    return head.cosignatures().stream()
        .map(Cosignature::witness)
        .filter(key -> !ownKeys.contains(key))
        .findFirst();
  }

  /** Whether others may know this witness by that name. */
  public boolean isOwnName(String name) {
    return ownKeys.stream()
        .anyMatch(key -> key.label().equals(name) || key.name().equals(Optional.of(name)));
  }

  /** The detector reports it, so that it knows its fork from a second one. */
  private void proven(Evidence fork) {
    detector.ifPresentOrElse(
        known -> {
          var unused = known.proven(fork);
        },
        () -> conduct.alerts().add(fork));
  }

  private boolean isAlone() {
    return witnesses.size() == ownKeys.size() && !quorums.hasPolicy();
  }

  /** This node has cosigned a head. Never blocks. */
  public void cosigned(KnownLog log, Attested ours) {
    conduct.cosigned(log.origin());
    if (!isAlone()) {
      quorums.cosigned(log, add(log, ours, true).merged());
    }
  }

  /**
   * Takes a head from outside, and says whether it is news. Blocks until what matters is stored.
   */
  public boolean heard(KnownLog log, Attested seen, Instant now) throws BadSignatureException {
    // A shared store can lose what this very process has seen it commit.
    RecentCosignedHeads recent = database.isShared() ? null : byOrigin.getIfPresent(log.origin());
    if (recent == null || !recent.isOurs(seen)) {
      conduct.recall(seen, false).join();
    }
    // Our own cosignature binds us even if the log's key has since expired. Nothing else does.
    log.requireCurrent(seen.head(), now);
    if (seen.cosignatures().isEmpty()) {
      return false;
    }
    load(log);
    RecentCosignedHeads.Added added = add(log, seen, false);
    try {
      added.advanced().stream()
          .filter(witness -> !ownKeys.contains(witness))
          .map(witness -> table.put(seen, witness))
          .toList()
          .forEach(CompletableFuture::join);
    } catch (CompletionException notStored) {
      // Or the head would be no news when it comes again, and would never be stored.
      forget(log);
      throw notStored;
    }
    return added.isNews();
  }

  /**
   * Looks for our own cosignature on a head that cannot be taken otherwise. A restored node may not
   * yet know a log, or its newest key, and is bound by what it cosigned all the same. Blocks.
   */
  public void heardOfUnknown(String origin, byte[] checkpoint) {
    recall.take(List.of(Bytes.of(checkpoint)), false);
  }

  /** The same store of cosignatures, as a recovering node and those that it asks need it. */
  public HeadRecall recall() {
    return recall;
  }

  /**
   * Takes the proof that came with a head that this witness cosigned. If it has forgotten a run of
   * heads, the log then need prove only the last. Blocks.
   */
  public void linked(Attested seen, Prefixes known) {
    if (!known.proof().isEmpty() && ownKeys.stream().anyMatch(key -> seen.by(key).isPresent())) {
      store.cover(seen.head().origin(), known).join();
    }
  }

  /** A log's fork has been proven, so it is time to ask whether any witness cosigned both sides. */
  public void forked(KnownLog log) {
    Optional.ofNullable(byOrigin.getIfPresent(log.origin()))
        .ifPresent(heads -> conduct.examine(log, heads, this::proven));
  }

  /** Drops what is held of a log whose keys may have changed. */
  public void forget(KnownLog log) {
    byOrigin.invalidate(log.origin());
  }

  /** The latest head of each known witness. Blocks. */
  public List<Attested> latest(KnownLog log) {
    return isAlone() ? List.of() : load(log).latest();
  }

  /** The same, with our own even if no other is known. Blocks. */
  public List<Attested> withOurs(KnownLog log) {
    return Stream.concat(
            store
                .latest(log.origin())
                .join()
                .flatMap(ours -> reopen(log, ours.published()))
                .stream(),
            latest(log).stream())
        .toList();
  }

  /** Those heads, each compared with our branch. Blocks. */
  public List<Position> positions(KnownLog log) {
    List<Attested> heads = withOurs(log);
    TreeState ours = store.state(log.origin()).join();
    List<BranchComparison> places =
        detector
            .map(known -> known.compare(log.log(), heads.stream().map(Attested::head).toList()))
            .orElseGet(
                () ->
                    heads.stream()
                        .map(
                            it ->
                                BranchComparison.of(
                                    Prefixes.of(it.head().state()), Prefixes.of(ours)))
                        .toList());
    return IntStream.range(0, heads.size())
        .mapToObj(
            i ->
                new Position(heads.get(i), heads.get(i).head().state().equals(ours), places.get(i)))
        .toList();
  }

  /** The size that this node last cosigned. Blocks. */
  public long ourSize(String origin) {
    return store.state(origin).join().size();
  }

  /** Our stored head, with every cosignature on it that is in memory. */
  public byte[] withEveryCosignature(KnownLog log, CosignedHead stored) {
    RecentCosignedHeads heads = byOrigin.getIfPresent(log.origin());
    return Optional.ofNullable(heads)
        .flatMap(
            known ->
                reopen(log, stored.published())
                    .map(ours -> known.find(ours).map(ours::merge).orElse(ours)))
        .map(Attested::published)
        .orElseGet(stored::published);
  }

  private RecentCosignedHeads load(KnownLog log) {
    RecentCosignedHeads heads = headsOf(log);
    if (!heads.loaded) {
      store
          .latest(log.origin())
          .join()
          .flatMap(ours -> reopen(log, ours.published()))
          .ifPresent(ours -> add(log, ours, true));
      table
          .of(log.origin())
          .join()
          .forEach(stored -> reopen(log, stored).ifPresent(theirs -> add(log, theirs, false)));
      heads.loaded = true;
    }
    return heads;
  }

  private RecentCosignedHeads.Added add(KnownLog log, Attested seen, boolean local) {
    RecentCosignedHeads heads = headsOf(log);
    RecentCosignedHeads.Added added = heads.add(seen, local);
    // Putting it back weighs it again.
    byOrigin.put(log.origin(), heads);
    quorums.observe(log, added.merged());
    conduct.examine(log, heads, this::proven);
    return added;
  }

  private RecentCosignedHeads headsOf(KnownLog log) {
    return byOrigin.get(log.origin(), origin -> new RecentCosignedHeads());
  }

  private Optional<Attested> reopen(KnownLog log, byte[] published) {
    try {
      return Optional.of(Attested.open(log.log(), published, witnesses));
    } catch (MalformedException | BadSignatureException keyNoLongerTrusted) {
      return Optional.empty();
    }
  }
}
