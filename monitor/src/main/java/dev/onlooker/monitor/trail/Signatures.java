package dev.onlooker.monitor.trail;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;

/**
 * Checks a trail's signatures on every core while it is being read, and reports the first that
 * fails. With keys given, a signature must be by one of them. Without, it is checked under the key
 * that the trail names, which shows only that the trail agrees with itself.
 */
@Internal
public final class Signatures {
  private static final int CORES = Runtime.getRuntime().availableProcessors();
  private static final int CHECKS_PER_TASK = 128;
  private static final int BYTES_PER_TASK = 1 << 20;
  private static final int MAX_KEYS = 1024;
  private static final ExecutorService THREADS =
      Executors.newFixedThreadPool(
          CORES,
          task -> {
            var thread = new Thread(task, "onlooker-trail-signatures");
            thread.setDaemon(true);
            return thread;
          });

  /** One signature, to be checked by {@link #over}. */
  public final class Check {
    private final byte[] signature;
    private final Broken.Place place = walk.place();
    private final List<Supplier<byte[]>> messages = new ArrayList<>();
    private List<PublicKey> candidates = walk.rules().keys().keys();
    private Optional<Conflicts.Claim> claim = Optional.empty();
    private Optional<PublicKey> signer = Optional.empty();

    private Check(byte[] signature) {
      this.signature = signature;
    }

    /** The trail names this key as the operator's. */
    public Check by(String written) {
      if (!candidates.isEmpty() && !candidates.contains(key(written))) {
        throw new Broken(
            "it names a signing key that is not among those given", Text.quote(written));
      }
      return byAnyone(written);
    }

    /** The trail names this key, and many parties may sign in it. */
    public Check byAnyone(String written) {
      PublicKey named = key(written);
      if (!candidates.contains(named)) {
        walk.count(Walk.Tally.OWN_KEYS);
      }
      candidates = List.of(named);
      return this;
    }

    /** An honest signer signs only this {@code value} for this {@code position}. */
    public Check asserting(String position, Object value) {
      claim = Optional.of(new Conflicts.Claim(position, value.toString(), place));
      return this;
    }

    /** Another reading of what is signed, which is tried after those of {@link #over}. */
    public Check orOver(Supplier<byte[]> message) {
      messages.add(message);
      return this;
    }

    public void over(byte[] message) {
      if (candidates.isEmpty()) {
        walk.count(Walk.Tally.UNCHECKED);
        return;
      }
      walk.count(Walk.Tally.SIGNATURES);
      anyByGivenKey |= walk.rules().keys().keys().contains(candidates.get(0));
      if (place.record() > 0 && place.record() <= walk.rules().knownRecords()) {
        return;
      }
      messages.add(0, () -> message);
      gathered.add(this);
      gatheredBytes += message.length;
      if (gathered.size() == CHECKS_PER_TASK || gatheredBytes > BYTES_PER_TASK) {
        submit();
      }
    }

    private void run() {
      for (int i = 0; i < messages.size() && signer.isEmpty(); i++) {
        byte[] message = messages.get(i).get();
        signer = candidates.stream().filter(key -> key.verify(message, signature)).findFirst();
      }
    }
  }

  private final Walk walk;
  private final Map<String, PublicKey> named = new HashMap<>();
  private final Deque<CompletableFuture<List<Check>>> running = new ArrayDeque<>();
  private List<Check> gathered = new ArrayList<>();
  private long gatheredBytes;
  private boolean anyByGivenKey;

  Signatures(Walk walk) {
    this.walk = walk;
  }

  public Check of(byte[] signature) {
    return new Check(signature);
  }

  /** The signature in a field, in hex or base64. */
  public Check in(JsonNode record, String field) {
    return of(Values.bytes(record, field));
  }

  /**
   * Takes a record with no signature. With a key given, leaving it off must not be a way round it.
   */
  public void unsigned() {
    if (!walk.rules().keys().keys().isEmpty()) {
      throw new Broken("it is not signed, although a key was given");
    }
    walk.count(Walk.Tally.UNSIGNED);
  }

  private PublicKey key(String written) {
    if (named.size() > MAX_KEYS) {
      named.clear();
    }
    return named.computeIfAbsent(
        written,
        text -> {
          try {
            return Keyring.one(text);
          } catch (MalformedException e) {
            throw new Broken(
                "the key that it names cannot be used", String.valueOf(e.getMessage()));
          }
        });
  }

  private void submit() {
    List<Check> checks = gathered;
    gathered = new ArrayList<>();
    gatheredBytes = 0;
    running.add(
        CompletableFuture.supplyAsync(
            () -> {
              checks.forEach(Check::run);
              return checks;
            },
            THREADS));
    if (running.size() > 2 * CORES) {
      judgeOldest();
    }
  }

  private void judgeOldest() {
    try {
      for (Check check : running.remove().join()) {
        PublicKey signer =
            check.signer.orElseThrow(
                () -> new Broken("its signature does not verify").at(check.place));
        check.claim.ifPresent(claim -> walk.rules().conflicts().add(signer, claim));
      }
    } catch (Broken first) {
      running.clear();
      gathered.clear();
      throw first;
    }
  }

  /** Waits for every check so far. */
  void settle() {
    submit();
    while (!running.isEmpty()) {
      judgeOldest();
    }
  }

  boolean anyByGivenKey() {
    return anyByGivenKey;
  }
}
