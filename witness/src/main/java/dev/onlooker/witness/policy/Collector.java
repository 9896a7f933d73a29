package dev.onlooker.witness.policy;

import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Failures;
import dev.onlooker.witness.wire.Internal;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Gathers cosignatures for a log's heads from the witnesses of a policy. Keep one for the life of
 * the log: it remembers each witness's size, which saves a round trip. Safe for use by several
 * threads.
 */
public final class Collector {
  private static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(10);

  /** Where a log's proofs come from. */
  public interface ProofSource {
    /** The proof to the head being collected for, from a size between 0 and its own, exclusive. */
    CompletableFuture<List<Hash>> consistencyProof(long oldSize);
  }

  /**
   * What came of asking.
   *
   * @param head the head with the cosignatures gathered; {@link Attested#published} gives its bytes
   * @param failures the reason of each witness, by name, that had failed by then
   * @param ahead the size of each of those that claims a larger one than the head's. A witness that
   *     also polls may be right, so get the log's head again before blaming it.
   */
  public record Result(
      Attested head, boolean quorumMet, Map<String, String> failures, Map<String, Long> ahead) {
    public Result(Attested head, boolean quorumMet, Map<String, String> failures) {
      this(head, quorumMet, failures, Map.of());
    }
  }

  private final Policy policy;
  private final Duration timeout;
  private final Map<String, WitnessClient> clients = new LinkedHashMap<>();

  public Collector(Policy policy) {
    this(
        policy,
        HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build(),
        DEFAULT_TIMEOUT);
  }

  /** {@code timeout} is for all the requests to one witness about one head. */
  public Collector(Policy policy, HttpClient http, Duration timeout) {
    this(policy, new JdkTransport(http), timeout);
  }

  @Internal
  public Collector(Policy policy, Transport http, Duration timeout) {
    this.policy = policy;
    this.timeout = timeout;
    policy
        .witnesses()
        .forEach(witness -> clients.put(witness.name(), new WitnessClient(http, witness)));
  }

  /**
   * Asks every witness at once. Completes when the quorum is met, or when the last has answered.
   */
  public CompletableFuture<Result> collect(Head head, ProofSource proofs) {
    long deadline = System.nanoTime() + timeout.toNanos();
    var round = new Round(head);
    round.finishIfDone();
    clients.forEach(
        (name, client) -> {
          var unused =
              client
                  .ask(head, proofs, deadline)
                  .orTimeout(timeout.toNanos(), TimeUnit.NANOSECONDS)
                  .whenComplete((attested, failure) -> round.heard(name, attested, failure));
        });
    return round.result;
  }

  private final class Round {
    final CompletableFuture<Result> result = new CompletableFuture<>();
    private final Map<String, String> failures = new TreeMap<>();
    private final Map<String, Long> ahead = new TreeMap<>();
    private Attested gathered;
    private int waitingFor = clients.size();

    Round(Head head) {
      gathered = Attested.by(head);
    }

    synchronized void heard(String name, Attested attested, @Nullable Throwable failure) {
      if (failure == null) {
        gathered = gathered.merge(attested);
      } else {
        failures.put(name, WitnessClient.describe(failure));
        if (Failures.unwrap(failure) instanceof WitnessClient.Ahead claim) {
          ahead.put(name, claim.size);
        }
      }
      waitingFor--;
      finishIfDone();
    }

    synchronized void finishIfDone() {
      boolean met = policy.isMetBy(gathered);
      if (met || waitingFor == 0) {
        result.complete(new Result(gathered, met, new TreeMap<>(failures), new TreeMap<>(ahead)));
      }
    }
  }
}
