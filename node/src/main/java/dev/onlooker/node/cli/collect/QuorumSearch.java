package dev.onlooker.node.cli.collect;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.policy.Collector;
import dev.onlooker.witness.policy.Policy;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;

/** Gets a quorum for one log's head, or for a later one if witnesses have already seen that. */
final class QuorumSearch {
  private static final int MAX_HEADS = 10;

  /** A cache may show us a head for a little longer than it showed it to a witness. */
  private static final Duration CACHE_LAG = Duration.ofSeconds(3);

  private static final Duration BETWEEN_LOOKS = Duration.ofMillis(250);

  private final Policy policy;
  private final Collector collector;
  private final KnownLog log;
  private final LogSource source;
  private final Duration timeout;

  QuorumSearch(Policy policy, LogConfig config, Fetcher http, Duration timeout) {
    this.policy = policy;
    this.timeout = timeout;
    this.collector = new Collector(policy, new FetcherTransport(http), timeout);
    this.log = new KnownLog(config, http);
    // A witness may know the log by another of its keys than we were given.
    this.source =
        config
            .type()
            .orElseThrow()
            .open(config.log().keepingAllSignatures(), config.url().orElseThrow(), http);
  }

  Head fetchHead() {
    try {
      return source.head().await();
    } catch (FetchException e) {
      if (e.suggestsWrongRequest()) {
        // This fails too, and names the type that the log does answer as.
        log.fetchHead(Clock.systemUTC()).await();
      }
      throw e;
    }
  }

  Collector.Result collect(Head first) {
    Collector.Result result = ask(first);
    for (int heads = 1; !result.ahead().isEmpty(); heads++) {
      Optional<Head> newer = headOfAtLeast(Collections.min(result.ahead().values()), result);
      if (newer.isEmpty()) {
        break;
      }
      Collector.Result next = heads < MAX_HEADS ? ask(newer.get()) : null;
      if (next == null || (result.quorumMet() && !next.quorumMet())) {
        return excusing(result, newer.get());
      }
      result = next;
    }
    return result;
  }

  /** A quorum that is already met does not wait for the log. */
  private Optional<Head> headOfAtLeast(long size, Collector.Result sofar) {
    long wait = sofar.quorumMet() ? 0 : Collections.min(List.of(CACHE_LAG, timeout)).toNanos();
    long until = System.nanoTime() + wait;
    while (true) {
      try {
        Head head = fetchHead();
        if (head.size() >= size) {
          return Optional.of(head);
        }
      } catch (FetchException e) {
        // The witnesses' answers are still the thing to report.
      }
      if (System.nanoTime() - until >= 0) {
        return Optional.empty();
      }
      LockSupport.parkNanos(BETWEEN_LOOKS.toNanos());
    }
  }

  private static Collector.Result excusing(Collector.Result result, Head latest) {
    var failures = new TreeMap<>(result.failures());
    result
        .ahead()
        .forEach(
            (name, size) -> {
              if (size <= latest.size()) {
                failures.put(name, "it had already followed the log to size " + size);
              }
            });
    return new Collector.Result(result.head(), result.quorumMet(), failures, result.ahead());
  }

  private Collector.Result ask(Head served) {
    try {
      Head head = withoutOurWitnesses(served);
      Collector.Result result =
          collector
              .collect(
                  head,
                  size ->
                      source.consistencyProof(size, head).toCompletionStage().toCompletableFuture())
              .join();
      // Only fresh cosignatures make the quorum, but one that the log serves is not thrown away.
      Attested earlier = Attested.open(head.log(), served.signed().toArray(), policy.witnessKeys());
      return new Collector.Result(
          result.head().merge(earlier), result.quorumMet(), result.failures(), result.ahead());
    } catch (MalformedException | BadSignatureException e) {
      throw FetchException.wrongContent("its head cannot be used: " + e.getMessage());
    }
  }

  /** The log may serve what we wrote last time, and a witness's line must not be there twice. */
  private Head withoutOurWitnesses(Head served) throws MalformedException, BadSignatureException {
    if (served.log().format() != HeadFormat.CHECKPOINT) {
      return served;
    }
    Note note = Note.parse(served.signed().toArray());
    List<NoteKey> witnesses = policy.witnessKeys();
    List<SignatureLine> own = note.verify(served.log().keys()).signatures();
    var lines = new ArrayList<>(note.signatures().stream().distinct().toList());
    lines.removeIf(
        line -> !own.contains(line) && witnesses.stream().anyMatch(key -> key.isClaimedBy(line)));
    // A witness may answer with a line for each of its two kinds of key.
    int room = Limits.SIGNATURE_LINES - Math.max(2, witnesses.size());
    for (int i = lines.size() - 1; i >= 0 && lines.size() > room; i--) {
      if (!own.contains(lines.get(i))) {
        lines.remove(i);
      }
    }
    return served.log().open(new Note(note.text(), lines));
  }
}
