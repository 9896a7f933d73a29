package dev.onlooker.witness;

import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.crypto.SigningException;
import dev.onlooker.witness.merkle.Subtree;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** A witness's name and keys. Only {@link Recovery} can make it sign for a log. */
public final class Cosigner {
  private static final int MAX_WAITING = 1024;

  /** A key, which makes no more cosignatures from {@code until} on. */
  public record Key(Signer signer, Instant until) {}

  private final String name;
  private final List<Key> keys;
  private final Set<Algorithm> kinds;
  private final Executor executor;

  /** One Ed25519 key, for good. */
  public Cosigner(String name, Signer key) throws MalformedException {
    this(name, List.of(new Key(key, Instant.MAX)), Set.of(Algorithm.ED25519));
  }

  /**
   * Refuses a name that a signature line could not hold.
   *
   * @param kinds which of the keys cosign checkpoints; AGTP heads always take the Ed25519 ones
   */
  public Cosigner(String name, List<Key> keys, Set<Algorithm> kinds) throws MalformedException {
    this.name = SignatureLine.requireName(name);
    this.keys = List.copyOf(keys);
    this.kinds = Set.copyOf(kinds);
    if (kinds.contains(Algorithm.ML_DSA_44) && !Cosignatures.fitsMlDsa(name)) {
      throw new MalformedException("the name is over ML-DSA's limit of 255 bytes");
    }
    // The thread ends when it is idle, so there is nothing to close.
    this.executor =
        keys.stream().anyMatch(key -> key.signer.blocks())
            ? new ThreadPoolExecutor(
                0, 1, 1, TimeUnit.SECONDS, new ArrayBlockingQueue<>(MAX_WAITING))
            : Runnable::run;
  }

  public String name() {
    return name;
  }

  /** The keys that verify the cosignatures on checkpoints made at {@code time}, oldest first. */
  public List<NoteKey> keysAt(Instant time) {
    return signers(time, kinds).stream().map(this::verifier).toList();
  }

  /** The same, of every kind: AGTP heads take Ed25519 whatever cosigns checkpoints. */
  public List<NoteKey> keysInUse(Instant time) {
    return signers(time, EnumSet.allOf(Algorithm.class)).stream().map(this::verifier).toList();
  }

  /** Every key that this witness has, in use or not. */
  public List<NoteKey> allKeys() {
    return keys.stream().map(key -> verifier(key.signer)).toList();
  }

  @Internal
  public Sealer sealer() {
    return new Sealer(name, keys);
  }

  private NoteKey verifier(Signer signer) {
    return NoteKey.forWitness(name, signer.publicKey());
  }

  private List<Signer> signers(Instant time, Set<Algorithm> wanted) {
    var inUse = new ArrayList<Signer>();
    for (Key key : keys) {
      if (time.isBefore(key.until) && wanted.contains(key.signer.publicKey().algorithm())) {
        inUse.add(key.signer);
      }
    }
    return inUse;
  }

  CompletableFuture<Attested> cosign(Head head, Instant time) {
    try {
      return CompletableFuture.supplyAsync(
          () -> new Attested(head, cosignatures(head, time)), executor);
    } catch (RejectedExecutionException e) {
      return CompletableFuture.failedFuture(new StoreException.Busy());
    }
  }

  private List<Cosignature> cosignatures(Head head, Instant time) {
    boolean agtp = head.log().format() == HeadFormat.AGTP;
    List<Signer> signers =
        signers(
            time,
            agtp || !Cosignatures.fitsMlDsa(head.origin()) ? Set.of(Algorithm.ED25519) : kinds);
    if (signers.isEmpty()) {
      throw new SigningException("this witness has no key in use for " + head.origin());
    }
    var made = new ArrayList<Cosignature>();
    for (Signer key : signers) {
      Bytes signature =
          agtp
              ? CountersignedHead.countersign(head.signed(), head.origin(), name, key, time)
              : Cosignatures.sign(head.noteText(), name, key, time).bytes();
      made.add(new Cosignature(verifier(key), signature, time));
    }
    return made;
  }

  /** Empty unless it cosigns with ML-DSA-44, the only type that can sign a subtree. */
  List<SignatureLine> cosignSubtree(String origin, Subtree subtree, Instant time)
      throws MalformedException {
    var lines = new ArrayList<SignatureLine>();
    for (Signer key : signers(time, kinds)) {
      if (key.publicKey().algorithm() == Algorithm.ML_DSA_44) {
        lines.add(Cosignatures.signSubtree(origin, subtree, name, key));
      }
    }
    return lines;
  }

  public boolean signsSubtrees() {
    return kinds.contains(Algorithm.ML_DSA_44);
  }
}
