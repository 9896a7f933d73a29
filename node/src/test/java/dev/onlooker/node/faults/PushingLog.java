package dev.onlooker.node.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A log that pushes from wherever a witness says that it stands: one more leaf, unless it is given
 * the heads. A dishonest one makes up that leaf anew each time, so a witness that forgets a head
 * goes on to cosign its rival.
 */
final class PushingLog implements Checker.Truth {
  private static final int MOST_PROOFS = 12;

  final SampleLog signer;
  private final boolean honest;
  private final Checker checker;
  private final Map<String, Twig> byRoot = new ConcurrentHashMap<>();
  private final AtomicLong rivals = new AtomicLong();

  PushingLog(String origin, boolean honest, Checker checker) {
    this.signer = new SampleLog(origin, HeadFormat.CHECKPOINT, SigningKey.generate());
    this.honest = honest;
    this.checker = checker;
    checker.knowLog(origin, this);
  }

  /** Races {@code count} requests from {@code from}, and returns where the witness then stands. */
  Twig push(Subject node, Twig from, int count) {
    return push(
        node,
        from,
        Stream.generate(
                () ->
                    from.grow(
                        honest ? "entry " + from.size() : "rival " + rivals.incrementAndGet()))
            .limit(count)
            .toList());
  }

  /** The same with heads of the caller's choice, which may be many leaves on. */
  Twig push(Subject node, Twig from, List<Twig> next) {
    String origin = signer.log().origin();
    long atLeast = checker.hasGoneBack(node.name) ? 0 : checker.atLeast(node.name, origin);
    List<CompletableFuture<Api.Answer>> answers =
        next.stream().map(head -> send(node, from.size(), head)).toList();
    Twig stands = null;
    for (int i = 0; i < next.size(); i++) {
      Api.Answer answer = answers.get(i).join();
      if (answer != null && answer.status() == 200) {
        stands = next.get(i);
      } else if (answer != null && answer.status() == 409) {
        checker.stands(node.name, origin, sizeIn(answer), atLeast);
      }
    }
    if (stands != null) {
      return stands;
    }
    // An answer may have been lost on the way, and only the witness knows whose.
    Twig stored = storedBy(node).orElse(from);
    Api.Answer first = answers.get(0).join();
    boolean owes = stored.size() == from.size() && first != null && first.status() == 409;
    return owes && follow(node, sizeIn(first), next.get(0)) ? next.get(0) : stored;
  }

  /** Has a node cosign again the largest head that it ever has, which pays all that it owes. */
  void payDebts(Subject node) {
    checker
        .largestTip(node.name, signer.log().origin())
        .map(tip -> byRoot.get(tip.root()))
        .ifPresent(
            largest -> {
              long stored = storedBy(node).map(Twig::size).orElse(0L);
              assertThat(stored > largest.size() || follow(node, stored, largest))
                  .as(
                      "%s cosigns size %d of %s again",
                      node.name, largest.size(), signer.log().origin())
                  .isTrue();
            });
  }

  private Optional<Twig> storedBy(Subject node) {
    return node.latest(signer.log(), checker).map(tip -> byRoot.get(tip.root()));
  }

  /** Sends each proof that the witness asks for, as a real log does. Says whether it cosigned. */
  private boolean follow(Subject node, long firstSize, Twig head) {
    long size = firstSize;
    for (int tries = 0; tries < MOST_PROOFS && size <= head.size(); tries++) {
      Api.Answer answer = send(node, size, head).join();
      if (answer == null || answer.status() != 409) {
        return answer != null && answer.status() == 200;
      }
      size = sizeIn(answer);
    }
    return false;
  }

  private static long sizeIn(Api.Answer conflict) {
    return Long.parseLong(conflict.text().strip());
  }

  /** Gives null if the answer was cut off. The checker sees any cosignature. */
  private CompletableFuture<Api.Answer> send(Subject node, long from, Twig head) {
    String note = sign(head);
    String proof =
        head.proofFrom(from).stream().map(hash -> hash + "\n").collect(Collectors.joining());
    return node.api
        .post("/add-checkpoint", ("old " + from + "\n" + proof + "\n" + note).getBytes(UTF_8))
        .exceptionally(cutOff -> null)
        .thenApply(
            answer -> {
              if (answer != null) {
                if (answer.status() == 200) {
                  checker.received(note + answer.text());
                }
                node.answered(answer.status());
              }
              return answer;
            });
  }

  String sign(Twig twig) {
    byRoot.putIfAbsent(twig.root(), twig);
    return new String(
        signer
            .sign(new TreeState(twig.size(), Hash.at(Base64.getDecoder().decode(twig.root()), 0)))
            .toArray(),
        UTF_8);
  }

  @Override
  public boolean isPrefix(Checker.Tip smaller, Checker.Tip larger) {
    return rootAt(smaller.size(), larger).equals(smaller.root());
  }

  @Override
  public String rootAt(long size, Checker.Tip head) {
    return byRoot.get(head.root()).at(size).root();
  }

  @Override
  public String key() {
    return signer.log().keys().get(0).toString();
  }

  @Override
  public boolean isHonest() {
    return honest;
  }

  @Override
  public boolean servesProofs() {
    return false;
  }
}
