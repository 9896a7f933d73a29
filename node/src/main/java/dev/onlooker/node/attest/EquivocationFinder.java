package dev.onlooker.node.attest;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.onlooker.monitor.fork.Equivocation;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.fork.Step;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Cosignature;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Asks of each two steps that conflict whether one known witness cosigned both. */
final class EquivocationFinder implements ForkDetector.Listener {
  private static final long MAX_MEMORY = 4L << 20;

  private record Signed(Log log, Bytes bytes) {}

  private final List<NoteKey> witnesses;
  private final Function<String, @Nullable RecentCosignedHeads> recent;
  private final Conduct conduct;

  /** A forked log's steps conflict with many, and each need be verified only once. */
  private final Cache<Signed, Optional<Attested>> opened =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_MEMORY)
          .weigher((Signed head, Optional<Attested> found) -> 1000 + 3 * head.bytes.length())
          .build();

  /** {@code recent} gives the cosignatures that came apart from a log's steps. */
  EquivocationFinder(
      List<NoteKey> witnesses,
      Function<String, @Nullable RecentCosignedHeads> recent,
      Conduct conduct) {
    this.witnesses = witnesses;
    this.recent = recent;
    this.conduct = conduct;
  }

  @Override
  public void conflict(Log log, Step one, Step other, Set<TreeState> offOurBranch) {
    Optional<Attested> first = withEveryCosignature(log, one);
    Optional<Attested> second = withEveryCosignature(log, other);
    if (first.isEmpty() || second.isEmpty()) {
      return;
    }
    first.get().cosignatures().stream()
        .map(Cosignature::witness)
        .filter(witness -> second.get().by(witness).isPresent())
        .flatMap(
            witness ->
                Equivocation.between(
                    witness, first.get(), one.prefixes(), second.get(), other.prefixes())
                    .stream())
        .forEach(
            proof ->
                conduct.accuse(
                    proof, head -> !offOurBranch.contains(head.head().state()), fork -> {}));
  }

  private Optional<Attested> withEveryCosignature(Log log, Step step) {
    Optional<RecentCosignedHeads> known = Optional.ofNullable(recent.apply(log.origin()));
    return opened
        .get(new Signed(log, step.signed()), this::open)
        .map(head -> known.flatMap(heads -> heads.find(head)).map(head::merge).orElse(head));
  }

  private Optional<Attested> open(Signed head) {
    try {
      return Optional.of(Attested.open(head.log, head.bytes.toArray(), witnesses));
    } catch (MalformedException | BadSignatureException keyNoLongerTrusted) {
      return Optional.empty();
    }
  }
}
