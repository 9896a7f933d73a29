package dev.onlooker.monitor.entries;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.witness.merkle.ProvenTree;
import dev.onlooker.witness.merkle.Subtree;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * Proves one batch, and finds out which of its entries are bad.
 *
 * <p>It cuts the tree at both ends of the batch, so that the entries can be hashed up to proven
 * nodes. Where they differ it fetches them again, and then keeps opening the parts that still
 * differ. Both ends of every run of bad entries are found exactly. The inside of a run is searched
 * only while that keeps turning up good entries, which bounds the cost of a log that is all wrong.
 */
final class BatchAudit {
  /** How many cuts in a row may find no good entry inside a run. */
  private static final int PATIENCE = 24;

  private final HashProver prover;
  private final PageFetcher fetcher;
  private final long from;
  private final long to;
  private final Set<Subtree> unopenable = new HashSet<>();
  private ServedEntries served;
  private ProvenTree tree;
  private int fewestUnproven = Integer.MAX_VALUE;
  private int fruitlessCuts;

  /** Of the pages, only the entries from {@code from} up to {@code to} are judged. */
  BatchAudit(
      HashProver prover,
      PageFetcher fetcher,
      ProvenTree tree,
      List<ServedPage> pages,
      long from,
      long to) {
    this.prover = prover;
    this.fetcher = fetcher;
    this.tree = tree;
    this.served = new ServedEntries(pages);
    this.from = Math.max(from, served.start());
    this.to = Math.min(to, served.end());
  }

  CompletableFuture<AuditedBatch> run() {
    return cutAt(served.start())
        .thenCompose(cut -> cutAt(served.end()))
        .thenCompose(
            cut -> {
              AuditedBatch batch = judge();
              requireJudgeable();
              return batch.bad().isEmpty()
                  ? completedFuture(batch)
                  : fetchAgain().thenCompose(fetched -> narrow());
            });
  }

  private AuditedBatch judge() {
    tree = served.provenIn(tree);
    return new AuditedBatch(tree, served, from, to);
  }

  /**
   * A part that reaches outside the batch cannot be hashed from it. Its entries are unproven for
   * want of a proof, which says nothing against them.
   */
  private void requireJudgeable() {
    for (long index : from < to ? new long[] {from, to - 1} : new long[0]) {
      Subtree part = tree.partAt(index);
      if (part.start() < served.start() || part.end() > served.end()) {
        throw FetchException.wrongContent(
            "the log gives no proof that entries "
                + Math.max(from, part.start())
                + " to "
                + (Math.min(to, part.end()) - 1)
                + " are under its head");
      }
    }
  }

  private CompletableFuture<Boolean> cutAt(long index) {
    return tree.isCutAt(index) || unopenable.contains(tree.partAt(index))
        ? completedFuture(true)
        : open(index).thenCompose(opened -> cutAt(index));
  }

  private CompletableFuture<Boolean> open(long at) {
    return prover
        .open(tree, at, served)
        .thenApply(
            opened -> {
              opened.ifPresentOrElse(more -> tree = more, () -> unopenable.add(tree.partAt(at)));
              return opened.isPresent();
            });
  }

  /** Fetches each page that has a share in a mismatch again, one by one to spare memory. */
  private CompletableFuture<Boolean> fetchAgain() {
    CompletableFuture<List<ServedPage>> copies = completedFuture(new ArrayList<>());
    for (ServedPage page : served.pages()) {
      List<Subtree> parts = tree.parts(Math.max(from, page.start()), Math.min(to, page.end()));
      if (parts.stream().anyMatch(part -> served.provenBy(part) == null)) {
        copies = copies.thenCompose(soFar -> fetcher.fetchAgain(page.start(), page.end(), soFar));
      }
    }
    return copies.thenApply(
        all -> {
          served = served.withCopies(all);
          unopenable.clear();
          return true;
        });
  }

  private CompletableFuture<AuditedBatch> narrow() {
    AuditedBatch batch = judge();
    int unproven = (int) (to - from) - batch.entries().size();
    if (unproven < fewestUnproven) {
      fewestUnproven = unproven;
      fruitlessCuts = 0;
    }
    List<Subtree> parts = tree.parts(from, to);
    OptionalLong at = cutAtEndOfRun(parts);
    if (at.isEmpty() && fruitlessCuts++ < PATIENCE) {
      at = cutInsideRun(parts);
    }
    return at.isEmpty()
        ? completedFuture(batch)
        : open(at.getAsLong()).thenCompose(opened -> narrow());
  }

  /** A cut that parts the first or last entry of a run from its neighbours. */
  private OptionalLong cutAtEndOfRun(List<Subtree> parts) {
    for (int i = 0; i < parts.size(); i++) {
      Subtree part = parts.get(i);
      if (!canOpen(part)) {
        continue;
      }
      if (i == 0 || served.provenBy(parts.get(i - 1)) != null) {
        return OptionalLong.of(Math.max(from, part.start() + 1));
      }
      if (i == parts.size() - 1 || served.provenBy(parts.get(i + 1)) != null) {
        return OptionalLong.of(Math.min(to, part.end() - 1));
      }
    }
    return OptionalLong.empty();
  }

  /** Just past the middle of the widest part, since an odd cut also tries two single entries. */
  private OptionalLong cutInsideRun(List<Subtree> parts) {
    return parts.stream()
        .filter(this::canOpen)
        .reduce((widest, part) -> width(part) > width(widest) ? part : widest)
        .stream()
        .mapToLong(part -> Math.min(part.end() - 1, part.start() + width(part) / 2 + 1))
        .findFirst();
  }

  private boolean canOpen(Subtree part) {
    return width(part) > 1 && !unopenable.contains(part);
  }

  private static long width(Subtree part) {
    return part.end() - part.start();
  }
}
