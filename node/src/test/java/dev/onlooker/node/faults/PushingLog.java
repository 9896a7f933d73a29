package dev.onlooker.node.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.node.Api;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A log that pushes from wherever a witness says that it stands: one more leaf, unless it is given
 * the heads. A dishonest one makes up that leaf anew each time, so a witness that forgets a head
 * goes on to cosign its rival.
 */
final class PushingLog implements Checker.Truth {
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
    long atLeast = checker.largest(node.name, origin);
    List<String> notes = next.stream().map(this::sign).toList();
    List<CompletableFuture<Api.Answer>> answers =
        IntStream.range(0, next.size())
            .mapToObj(
                i ->
                    node.api
                        .post(
                            "/add-checkpoint",
                            ("old "
                                    + from.size()
                                    + "\n"
                                    + next.get(i).proofFrom(from.size()).stream()
                                        .map(hash -> hash + "\n")
                                        .collect(Collectors.joining())
                                    + "\n"
                                    + notes.get(i))
                                .getBytes(UTF_8))
                        .exceptionally(cutOff -> null))
            .toList();
    Twig stands = null;
    for (int i = 0; i < next.size(); i++) {
      Api.Answer answer = answers.get(i).join();
      if (answer != null) {
        node.answered(answer.status());
        if (answer.status() == 200) {
          checker.received(notes.get(i) + answer.text());
          stands = next.get(i);
        } else if (answer.status() == 409) {
          checker.stands(node.name, origin, Long.parseLong(answer.text().strip()), atLeast);
        }
      }
    }
    // An answer may have been lost on the way, and only the witness knows whose.
    return stands != null
        ? stands
        : node.latest(signer.log(), checker).map(tip -> byRoot.get(tip.root())).orElse(from);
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
