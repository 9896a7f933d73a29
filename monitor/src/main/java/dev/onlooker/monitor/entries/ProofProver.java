package dev.onlooker.monitor.entries;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.HashSource;
import dev.onlooker.witness.merkle.Claims;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.ProvenTree;
import dev.onlooker.witness.merkle.Subtree;
import dev.onlooker.witness.merkle.TreeState;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;

/**
 * Opens a tree by its log's proofs. The nodes of a consistency proof cover the whole tree, and are
 * cut at the size that it starts from, so the proof verifies without any entry.
 *
 * <p>A CT log owes those only between sizes that it has signed. If it refuses, the inclusion proof
 * of a good entry nearby does as well.
 */
final class ProofProver implements HashProver {
  private final TreeState head;
  private final HashSource.Proving source;
  private final Requests requests;

  /** The log has refused a consistency proof, and given an inclusion proof in its place. */
  private boolean onlyByHash;

  ProofProver(TreeState head, HashSource.Proving source, Requests requests) {
    this.head = head;
    this.source = source;
    this.requests = requests;
  }

  @Override
  public CompletableFuture<ProvenTree> begin() {
    return completedFuture(new ProvenTree(head));
  }

  @Override
  public CompletableFuture<Optional<ProvenTree>> open(
      ProvenTree tree, long at, ServedEntries served) {
    Subtree part = tree.partAt(at);
    // Such a part differs from its entries, and the log has shown that it has this head.
    boolean surelyWrong =
        part.start() >= served.start()
            && part.end() <= served.end()
            && part.end() - part.start() < head.size();
    return Requests.recover(
        requests.retrying(again -> new Opening(tree, part, at, served, again).run()),
        failure ->
            surelyWrong && isRefusal(failure)
                ? completedFuture(Optional.empty())
                : failedFuture(failure));
  }

  private static boolean isRefusal(FetchException failure) {
    return failure.status() == 400 || failure.status() == 404;
  }

  /** One try at opening a part, by each kind of proof in turn. */
  private final class Opening {
    private final ProvenTree tree;
    private final Subtree part;
    private final long at;
    private final ServedEntries served;
    private final boolean again;

    Opening(ProvenTree tree, Subtree part, long at, ServedEntries served, boolean again) {
      this.tree = tree;
      this.part = part;
      this.at = at;
      this.served = served;
      this.again = again;
    }

    CompletableFuture<Optional<ProvenTree>> run() {
      if (onlyByHash) {
        return byHash(likelyGoodLeaves());
      }
      return Requests.recover(
          byConsistency(provableSize()),
          failure -> Requests.isAnswer(failure) ? byHashInstead(failure) : failedFuture(failure));
    }

    /** A proof from a power of two omits the root there, but its neighbour's has the same cut. */
    private long provableSize() {
      if (!Proofs.omitsPrefixRoot(at)) {
        return at;
      }
      if (at > 2) {
        return at - 1;
      }
      return part.end() > 3 ? 3 : 1;
    }

    /** Empty if the proof needs the first entry's hash, and that entry is wrong. */
    private CompletableFuture<Optional<ProvenTree>> byConsistency(long size) {
      return requests
          .send(() -> source.consistencyProof(size, again))
          .thenCompose(
              proof -> {
                var claims = new ArrayList<>(Claims.ofConsistency(size, head.size(), proof));
                if (size == 1) {
                  served.leaf(0).ifPresent(leaf -> claims.add(0, new Subtree(0, 1, leaf)));
                }
                Optional<ProvenTree> opened = learn(claims);
                if (opened.isPresent()) {
                  return completedFuture(opened);
                }
                return size == 1
                    ? withoutFirstEntry()
                    : failedFuture(wrong("consistency proof from size " + size));
              });
    }

    /** No consistency proof has the first leaf's hash. The second leaf's inclusion proof does. */
    private CompletableFuture<Optional<ProvenTree>> withoutFirstEntry() {
      return byHash(likelyGoodLeaves())
          .thenApply(
              opened -> {
                if (opened.isEmpty() && part.end() == head.size()) {
                  throw FetchException.wrongContent(
                      "the log's entries and proofs do not lead to its head of size "
                          + head.size()
                          + ": either entry 0 is bad, or the log serves another branch than that"
                          + " head's");
                }
                return opened;
              });
    }

    private CompletableFuture<Optional<ProvenTree>> byHashInstead(FetchException failure) {
      return Requests.recover(byHash(likelyGoodLeaves()), also -> failedFuture(failure))
          .thenApply(
              opened -> {
                if (opened.isEmpty()) {
                  throw failure;
                }
                onlyByHash = isRefusal(failure);
                return opened;
              });
    }

    /** A few entries of the part, those beside the cut first. */
    private List<Long> likelyGoodLeaves() {
      long first = Math.max(part.start(), served.start());
      long last = Math.min(part.end(), served.end()) - 1;
      long quarter = (last - first) / 4;
      return LongStream.of(at, at - 1, first, last, first + quarter, last - quarter)
          .filter(index -> first <= index && index <= last && served.leaf(index).isPresent())
          .distinct()
          .boxed()
          .toList();
    }

    /** Empty if the log knows none of those entries at its index. */
    private CompletableFuture<Optional<ProvenTree>> byHash(List<Long> indexes) {
      if (indexes.isEmpty()) {
        return completedFuture(Optional.empty());
      }
      long index = indexes.get(0);
      Hash leaf = served.leaf(index).orElseThrow();
      return Requests.recover(
              requests.send(() -> source.inclusionProof(leaf, index, again)),
              failure ->
                  isRefusal(failure) ? completedFuture(Optional.empty()) : failedFuture(failure))
          .thenCompose(
              proof -> {
                if (proof.isEmpty()) {
                  return byHash(indexes.subList(1, indexes.size()));
                }
                Optional<ProvenTree> opened =
                    learn(Claims.ofInclusion(leaf, index, head.size(), proof.get()));
                return opened.isPresent()
                    ? completedFuture(opened)
                    : failedFuture(wrong("inclusion proof of entry " + index));
              });
    }

    private Optional<ProvenTree> learn(List<Subtree> claims) {
      return Optional.of(tree.learn(claims)).filter(opened -> !opened.partAt(at).equals(part));
    }
  }

  private FetchException wrong(String proof) {
    return FetchException.wrongContent(
        "the log's "
            + proof
            + " does not lead to its head of size "
            + head.size()
            + ": the log serves a damaged proof, or another branch than that head's");
  }
}
