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
import org.jspecify.annotations.Nullable;

/**
 * Opens a tree by its log's proofs. The nodes of a consistency proof cover the whole tree, and are
 * cut at the size that it starts from, so the proof verifies without any entry.
 *
 * <p>A CT log owes those only between sizes that it has signed. If it refuses, the inclusion proof
 * of a good entry nearby does as well. If it knows none of those entries either, the part stays
 * closed. That is believed only while the log still repeats a proof that it gave before.
 */
final class ProofProver implements HashProver {
  /** A request for one proof, which gives what that claims. */
  private interface Question extends Requests.Attempt<List<Subtree>> {}

  private record Answered(Question question, List<Subtree> claims) {}

  private final TreeState head;
  private final HashSource.Proving source;
  private final Requests requests;

  /** The log has refused a consistency proof, and given an inclusion proof in its place. */
  private boolean prefersHashes;

  private @Nullable Answered lastProof;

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
    var opening = new Opening(tree, at, served);
    return Requests.recover(
        requests.retrying(opening::attempt),
        failure ->
            isRefusal(failure) && opening.isKnownToDiffer()
                ? whileStillProving(failure).thenApply(yes -> Optional.empty())
                : failedFuture(failure));
  }

  /** Fails with {@code refusal} unless the log gives its last good proof again. */
  private CompletableFuture<Boolean> whileStillProving(FetchException refusal) {
    Answered last = lastProof;
    return last == null
        ? failedFuture(refusal)
        : last.question
            .make(true)
            .thenCompose(
                claims ->
                    claims.equals(last.claims) ? completedFuture(true) : failedFuture(refusal));
  }

  private static boolean isRefusal(FetchException failure) {
    return failure.status() == 400 || failure.status() == 404;
  }

  private FetchException wrong(String proof) {
    return FetchException.wrongContent(
        "the log's "
            + proof
            + " does not lead to its head of size "
            + head.size()
            + ": the log serves a damaged proof, or another branch than that head's");
  }

  /** The ways to open one part. */
  private final class Opening {
    private final ProvenTree tree;
    private final Subtree part;
    private final long at;
    private final ServedEntries served;

    Opening(ProvenTree tree, long at, ServedEntries served) {
      this.tree = tree;
      this.part = tree.partAt(at);
      this.at = at;
      this.served = served;
    }

    /** A part whose entries are all at hand would be open already, if they hashed to it. */
    boolean isKnownToDiffer() {
      return part.start() >= served.start() && part.end() <= served.end();
    }

    CompletableFuture<Optional<ProvenTree>> attempt(boolean again) {
      if (!prefersHashes) {
        return Requests.recover(
            byConsistency(again),
            failure ->
                Requests.isAnswer(failure) ? byHashInstead(failure, again) : failedFuture(failure));
      }
      return byHash(again)
          .thenCompose(
              opened ->
                  opened.isPresent()
                      ? completedFuture(opened)
                      : Requests.recover(
                          byConsistency(again),
                          failure ->
                              isRefusal(failure)
                                  ? whileStillProving(failure).thenCompose(yes -> byHash(true))
                                  : failedFuture(failure)));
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

    private CompletableFuture<Optional<ProvenTree>> byConsistency(boolean again) {
      long size = provableSize();
      Optional<Hash> firstLeaf = size == 1 ? served.leaf(0) : Optional.empty();
      Question question = consistencyQuestion(size, firstLeaf);
      return question
          .make(again)
          .thenCompose(
              claims -> {
                Optional<ProvenTree> opened = learn(question, claims);
                if (opened.isPresent()) {
                  return completedFuture(opened);
                }
                return size == 1
                    ? withoutFirstEntry(again)
                    : failedFuture(wrong("consistency proof from size " + size));
              });
    }

    /** No consistency proof has the first leaf's hash. The second leaf's inclusion proof does. */
    private CompletableFuture<Optional<ProvenTree>> withoutFirstEntry(boolean again) {
      return byHash(again)
          .thenApply(
              opened -> {
                if (opened.isEmpty() && (part.end() == head.size() || !isKnownToDiffer())) {
                  throw FetchException.wrongContent(
                      "the log's entries and proofs do not lead to its head of size "
                          + head.size()
                          + ": either entry 0 is bad, or the log serves another branch than that"
                          + " head's");
                }
                return opened;
              });
    }

    private CompletableFuture<Optional<ProvenTree>> byHashInstead(
        FetchException failure, boolean again) {
      return Requests.recover(
              byHash(again), also -> failedFuture(failure.status() == 200 ? failure : also))
          .thenApply(
              opened -> {
                if (opened.isEmpty()) {
                  throw failure;
                }
                prefersHashes = isRefusal(failure);
                return opened;
              });
    }

    /** Empty if the log knows none of a few entries of the part, at their indexes. */
    private CompletableFuture<Optional<ProvenTree>> byHash(boolean again) {
      long first = Math.max(part.start(), served.start());
      long last = Math.min(part.end(), served.end()) - 1;
      long quarter = (last - first) / 4;
      long[] indexes =
          LongStream.of(at, at - 1, first, last, first + quarter, last - quarter)
              .filter(index -> first <= index && index <= last && served.leaf(index).isPresent())
              .distinct()
              .toArray();
      CompletableFuture<Optional<ProvenTree>> search = completedFuture(Optional.empty());
      for (long index : indexes) {
        search =
            search.thenCompose(
                found -> found.isPresent() ? completedFuture(found) : byHash(index, again));
      }
      return search;
    }

    private CompletableFuture<Optional<ProvenTree>> byHash(long index, boolean again) {
      Question question = inclusionQuestion(served.leaf(index).orElseThrow(), index);
      return question
          .make(again)
          .thenApply(
              claims ->
                  claims.isEmpty()
                      ? Optional.empty()
                      : Optional.of(
                          learn(question, claims)
                              .orElseThrow(() -> wrong("inclusion proof of entry " + index))));
    }

    private Optional<ProvenTree> learn(Question question, List<Subtree> claims) {
      ProvenTree opened = tree.learn(claims);
      if (opened.partAt(at).equals(part)) {
        return Optional.empty();
      }
      lastProof = new Answered(question, claims);
      return Optional.of(opened);
    }
  }

  private Question consistencyQuestion(long size, Optional<Hash> firstLeaf) {
    return again ->
        requests
            .send(() -> source.consistencyProof(size, again))
            .thenApply(
                proof -> {
                  var claims = new ArrayList<>(Claims.ofConsistency(size, head.size(), proof));
                  firstLeaf.ifPresent(leaf -> claims.add(0, new Subtree(0, 1, leaf)));
                  return claims;
                });
  }

  /** Its answer claims nothing if the log does not have that leaf there. */
  private Question inclusionQuestion(Hash leaf, long index) {
    return again ->
        Requests.recover(
                requests.send(() -> source.inclusionProof(leaf, index, again)),
                failure ->
                    isRefusal(failure) ? completedFuture(Optional.empty()) : failedFuture(failure))
            .thenApply(
                proof -> {
                  List<Subtree> claims =
                      proof
                          .map(path -> Claims.ofInclusion(leaf, index, head.size(), path))
                          .orElse(List.of());
                  if (proof.isPresent() && claims.isEmpty()) {
                    throw wrong("inclusion proof of entry " + index);
                  }
                  return claims;
                });
  }
}
