package dev.onlooker.witness.policy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.agtp.SthRequest;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Failures;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import dev.onlooker.witness.wire.UrlPrefix;
import java.net.ConnectException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Asks one witness for cosignatures, and remembers the size that it was last at for each log. */
final class WitnessClient {
  private static final int MAX_TRIES = 5;
  private static final Duration USUAL_REST = Duration.ofSeconds(1);

  /** Why a witness gave no cosignature. */
  static class Refused extends RuntimeException {
    Refused(String why) {
      super(why, null, false, false);
    }
  }

  /** The witness says that it has cosigned a larger head than the one that it was shown. */
  static final class Ahead extends Refused {
    final long size;

    Ahead(long size, Head head) {
      super("it claims size " + size + ", beyond the log's " + head.size());
      this.size = size;
    }
  }

  private final Transport http;
  private final Policy.KnownWitness witness;
  private final Map<String, Long> sizes = new ConcurrentHashMap<>();

  WitnessClient(Transport http, Policy.KnownWitness witness) {
    this.http = http;
    this.witness = witness;
  }

  /** {@code deadline} is in {@link System#nanoTime} terms. */
  CompletableFuture<Attested> ask(Head head, Collector.ProofSource proofs, long deadline) {
    long known = sizes.getOrDefault(head.origin(), 0L);
    return ask(head, proofs, deadline, known <= head.size() ? known : 0, MAX_TRIES);
  }

  private CompletableFuture<Attested> ask(
      Head head, Collector.ProofSource proofs, long deadline, long oldSize, int triesLeft) {
    return completedFuture(oldSize)
        .thenCompose(
            size ->
                size == 0 || size == head.size()
                    ? completedFuture(List.<Hash>of())
                    : proofs.consistencyProof(size))
        .thenCompose(proof -> post(head, oldSize, proof, deadline))
        .thenCompose(
            answer -> {
              int status = answer.status();
              byte[] body = answer.body().toArray();
              if (status == 200) {
                return completedFuture(cosignatureIn(head, body));
              }
              if (status == 409 && triesLeft > 1) {
                return ask(head, proofs, deadline, sizeIn(head, body), triesLeft - 1);
              }
              Duration rest = answer.retryAfter().isZero() ? USUAL_REST : answer.retryAfter();
              boolean busy = status == 429 || (status == 503 && !answer.retryAfter().isZero());
              if (busy && triesLeft > 1 && rest.toNanos() < deadline - System.nanoTime()) {
                return completedFuture(oldSize)
                    .thenComposeAsync(
                        size -> ask(head, proofs, deadline, size, triesLeft - 1),
                        CompletableFuture.delayedExecutor(rest.toNanos(), TimeUnit.NANOSECONDS));
              }
              throw new Refused(
                  status == 409
                      ? "it keeps changing its size"
                      : "it answered "
                          + status
                          + ": "
                          + Text.quote(new String(body, UTF_8).strip()));
            });
  }

  private CompletableFuture<Transport.Answer> post(
      Head head, long oldSize, List<Hash> proof, long deadline) {
    URI prefix =
        witness
            .url()
            .map(URI::toString)
            .filter(url -> url.matches("(?i)https?://.+"))
            // People give the route's own URL as well as the prefix.
            .map(url -> URI.create(url.replaceFirst("(?<=[^/])/add-checkpoint/?$", "")))
            .orElseThrow(() -> new Refused("the policy gives no http or https URL for it"));
    boolean agtp = head.log().format() == HeadFormat.AGTP;
    byte[] body =
        agtp
            ? new SthRequest(oldSize, proof, head.signed()).encode()
            : AddCheckpoint.encode(oldSize, proof, head.signed());
    URI url =
        UrlPrefix.join(prefix, agtp ? "/v1/logs/" + head.log().id() + "/sth" : "/add-checkpoint");
    return http.post(url, body, Duration.ofNanos(deadline - System.nanoTime()));
  }

  private Attested cosignatureIn(Head head, byte[] answer) {
    try {
      byte[] published =
          head.log().format() == HeadFormat.AGTP
              ? answer
              : Bytes.concat(head.signed().toArray(), answer);
      Attested attested = Attested.open(head.log(), published, List.of(witness.key()));
      if (attested.isOfSameBytes(Attested.by(head)) && attested.by(witness.key()).isPresent()) {
        sizes.put(head.origin(), head.size());
        return attested;
      }
    } catch (MalformedException | BadSignatureException e) {
      // Reported below, like any other answer without the cosignature.
    }
    throw new Refused("its answer has no valid cosignature by the policy's key");
  }

  /** A witness's size may be smaller or larger than we thought, but never larger than the log's. */
  private static long sizeIn(Head head, byte[] answer) {
    long size;
    try {
      String text = Text.utf8(answer, "its 409");
      size =
          Text.size(
              head.log().format() == HeadFormat.AGTP
                  ? Json.parse(text).path("size").asText()
                  : text.strip(),
              "the size in its 409");
    } catch (MalformedException e) {
      throw new Refused(String.valueOf(e.getMessage()));
    }
    if (size > head.size()) {
      throw new Ahead(size, head);
    }
    return size;
  }

  static String describe(Throwable thrown) {
    Throwable failure = Failures.unwrap(thrown);
    if (failure instanceof TimeoutException) {
      return "it did not answer in time";
    }
    return failure instanceof ConnectException
        ? "it cannot be reached"
        : Text.printable(Objects.requireNonNullElse(failure.getMessage(), failure.toString()));
  }
}
