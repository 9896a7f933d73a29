package dev.onlooker.node.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads every cosignature that any client received, and every alert, and judges them by what the
 * logs really did. It parses and verifies for itself, with none of the product's code.
 */
final class Checker {
  enum Rule {
    NO_KEY_COSIGNS_A_FORK,
    NO_ANSWERED_HEAD_IS_LOST,
    NO_HONEST_LOG_IS_ACCUSED,
    EVERY_PROVABLE_FORK_IS_REPORTED,
    EVIDENCE_PROVES_WHAT_IT_SAYS,
    EVERY_RECOVERY_ENDS
  }

  record Breach(Rule rule, String what) {}

  record Tip(long size, String root) {
    static Tip of(String note) {
      String[] lines = note.split("\n", 4);
      return new Tip(Long.parseLong(lines[1]), lines[2]);
    }
  }

  /** What a log knows of itself. */
  interface Truth {
    boolean isPrefix(Tip smaller, Tip larger);

    /** The root of the first {@code size} leaves under a head that it signed. */
    String rootAt(long size, Tip head);

    String key();

    boolean isHonest();

    boolean servesProofs();
  }

  private record Signer(String witness, String origin) {}

  private static final Comparator<Tip> BY_SIZE =
      Comparator.comparingLong(Tip::size).thenComparing(Tip::root);

  /** Nothing that is left can tell such a node what it has lost. */
  static final String ALONE = "a node alone, whose whole disk went back";

  private static final Set<String> OF_RECOVERY =
      Set.of("store-behind", "recovering", "key-mismatch", "cosignature-unproven");

  private final Map<String, Truth> logs = new HashMap<>();

  /** Each witness's keys, by their IDs. */
  private final Map<String, Map<Integer, byte[]>> keys = new HashMap<>();

  /** The witnesses whose stores have gone back in time, and whether each is still behind. */
  private final Map<String, Boolean> wentBack = new HashMap<>();

  private final Map<Signer, NavigableSet<Tip>> cosigned = new HashMap<>();
  private final Set<Signer> reported = new HashSet<>();
  private final Map<String, String> unresolved = new HashMap<>();
  private final Set<Breach> breaches = new LinkedHashSet<>();

  synchronized void knowLog(String origin, Truth truth) {
    logs.put(origin, truth);
  }

  synchronized void knowWitness(String vkey) {
    String[] parts = vkey.split("\\+", 3);
    keys.computeIfAbsent(parts[0], name -> new HashMap<>())
        .put(Integer.parseUnsignedInt(parts[1], 16), Base64.getDecoder().decode(parts[2]));
  }

  /** Until it has {@link #caughtUp}, it may stand below what it has cosigned. */
  synchronized void wentBack(String witness) {
    wentBack.put(witness, true);
  }

  synchronized void caughtUp(String witness) {
    wentBack.put(witness, false);
  }

  /** If so, the size in its 409 may be that of a head that it had forgotten. */
  synchronized boolean hasGoneBack(String witness) {
    return wentBack.containsKey(witness);
  }

  /** The pushing logs whose largest head by a witness is larger than any in {@code notes}. */
  synchronized List<String> notAmong(String witness, List<String> notes) {
    notes.forEach(this::received);
    return logs.keySet().stream()
        .filter(origin -> !logs.get(origin).servesProofs() && largest(witness, origin) > 0)
        .filter(
            origin ->
                notes.stream()
                    .filter(
                        note ->
                            note.startsWith(origin + "\n")
                                && note.contains("\u2014 " + witness + " "))
                    .noneMatch(note -> Tip.of(note).size >= largest(witness, origin)))
        .toList();
  }

  synchronized Optional<Tip> largestTip(String witness, String origin) {
    NavigableSet<Tip> tips = tipsOf(witness, origin);
    return tips.isEmpty() ? Optional.empty() : Optional.of(tips.last());
  }

  /** The size that a witness must stand at or above, from now on. */
  synchronized long atLeast(String witness, String origin) {
    return wentBack.getOrDefault(witness, false) ? 0 : largest(witness, origin);
  }

  /** Takes a checkpoint with any number of cosignatures. */
  synchronized void received(String note) {
    String text = note.substring(0, note.indexOf("\n\n") + 1);
    for (String line : note.substring(text.length() + 1).lines().toList()) {
      String[] words = line.split(" ", 3);
      if (keys.containsKey(words[1])) {
        NavigableSet<Tip> tips = tipsOf(words[1], text.substring(0, text.indexOf('\n')));
        if (!tips.contains(Tip.of(text))) {
          byte[] signature = Base64.getDecoder().decode(words[2]);
          requireSigned(
              text, keys.get(words[1]).get(ByteBuffer.wrap(signature).getInt()), signature);
          tips.add(Tip.of(text));
        }
      }
    }
  }

  /** A key follows its type byte; a signature follows a key ID and a time. */
  private static void requireSigned(String text, byte[] key, byte[] signature) {
    byte[] message =
        ("cosignature/v1\ntime " + ByteBuffer.wrap(signature).getLong(4) + "\n" + text)
            .getBytes(UTF_8);
    assertThat(
            org.bouncycastle.math.ec.rfc8032.Ed25519.verify(
                signature, 12, key, 1, message, 0, message.length))
        .as(text)
        .isTrue();
  }

  private NavigableSet<Tip> tipsOf(String witness, String origin) {
    return cosigned.computeIfAbsent(new Signer(witness, origin), signer -> new TreeSet<>(BY_SIZE));
  }

  private long largest(String witness, String origin) {
    return largestTip(witness, origin).map(Tip::size).orElse(0L);
  }

  /**
   * A witness said where it stands. {@code atLeast} was its {@link #atLeast} before it was asked.
   */
  synchronized void stands(String witness, String origin, long size, long atLeast) {
    if (size < atLeast) {
      breach(
          Rule.NO_ANSWERED_HEAD_IS_LOST,
          "%s went from %d to %d for %s".formatted(witness, atLeast, size, origin));
    }
  }

  /** {@code evidence} is null for an alert that has none. */
  synchronized void alerted(String witness, JsonNode alert, JsonNode evidence) {
    String kind = alert.path("kind").asText();
    String origin = alert.path("origin").asText();
    if (kind.equals("split-view")) {
      reported.add(new Signer(witness, origin));
      var judge = new EvidenceJudge(evidence, logs.get(origin));
      List<Tip> heads = Stream.of(judge.head(0), judge.head(1)).sorted(BY_SIZE).toList();
      if (logs.get(origin).isPrefix(heads.get(0), heads.get(1))) {
        breach(
            Rule.NO_HONEST_LOG_IS_ACCUSED,
            "%s holds %s against %s".formatted(witness, heads, origin));
      } else {
        judge
            .flaw()
            .ifPresent(
                flaw ->
                    breach(
                        Rule.EVIDENCE_PROVES_WHAT_IT_SAYS,
                        "%s holds evidence, but %s: %s".formatted(witness, flaw, evidence)));
      }
    } else if (OF_RECOVERY.contains(kind)
        && (hasGoneBack(witness) || kind.equals("key-mismatch"))) {
      if (!alert.path("state").asText().equals("resolved")) {
        unresolved.put(alert.path("id").asText(), "%s still has %s".formatted(witness, alert));
      } else {
        unresolved.remove(alert.path("id").asText());
      }
    } else if (kind.equals("witness-equivocation") || OF_RECOVERY.contains(kind)) {
      breach(
          OF_RECOVERY.contains(kind) ? Rule.NO_ANSWERED_HEAD_IS_LOST : Rule.NO_KEY_COSIGNS_A_FORK,
          "%s raised %s".formatted(witness, alert));
    } else if (logs.get(origin).isHonest() && !kind.equals("unreachable")) {
      breach(Rule.NO_HONEST_LOG_IS_ACCUSED, "%s raised %s".formatted(witness, alert));
    }
  }

  /** What stands against the nodes so far. A fork that is not yet reported may be later. */
  synchronized List<Breach> breaches() {
    cosigned.forEach(
        (signer, tips) -> {
          for (Tip tip : tips) {
            Tip next = tips.higher(tip);
            if (next != null && !logs.get(signer.origin).isPrefix(tip, next)) {
              breach(
                  Rule.NO_KEY_COSIGNS_A_FORK,
                  "%s cosigned %s and %s".formatted(signer, tip, next)
                      + (keys.size() == 1 && hasGoneBack(signer.witness)
                          ? "; this cannot be made safe: " + ALONE
                          : ""));
            }
          }
        });
    var all = new ArrayList<>(breaches);
    unresolved.values().forEach(what -> all.add(new Breach(Rule.EVERY_RECOVERY_ENDS, what)));
    for (String origin : provableForks()) {
      keys.keySet().stream()
          .filter(witness -> !reported.contains(new Signer(witness, origin)))
          .forEach(
              witness ->
                  all.add(
                      new Breach(
                          Rule.EVERY_PROVABLE_FORK_IS_REPORTED,
                          witness + " is silent on " + origin)));
    }
    return all;
  }

  /** One node has the evidence, or two have cosigned different branches that they can compare. */
  synchronized List<String> provableForks() {
    return logs.keySet().stream()
        .filter(
            origin ->
                reported.stream().anyMatch(alert -> alert.origin.equals(origin))
                    || isProvable(origin))
        .toList();
  }

  private boolean isProvable(String origin) {
    Truth log = logs.get(origin);
    List<NavigableSet<Tip>> histories =
        keys.keySet().stream()
            .map(witness -> tipsOf(witness, origin))
            .filter(tips -> !tips.isEmpty())
            .toList();
    List<Tip> latest = histories.stream().map(NavigableSet::last).sorted(BY_SIZE).toList();
    return IntStream.range(1, latest.size())
            .anyMatch(i -> canProve(log, latest.get(i - 1), latest.get(i)))
        || histories.stream()
            .anyMatch(one -> histories.stream().anyMatch(other -> straddles(log, one, other)));
  }

  /**
   * Whether one witness cosigned a and a', both past the fork, and the other cosigned b on another
   * branch, with a ≤ b ≤ a', and then a later head. Their proofs then fix two roots for one size.
   * The largest such b is the likeliest to be past the fork, so only that is tried.
   */
  private static boolean straddles(Truth log, NavigableSet<Tip> one, NavigableSet<Tip> other) {
    return floor(other, Math.min(one.last().size, other.last().size - 1))
        .flatMap(b -> floor(one, b.size).filter(a -> !log.isPrefix(a, b)))
        .isPresent();
  }

  private static Optional<Tip> floor(NavigableSet<Tip> tips, long size) {
    return Optional.ofNullable(tips.lower(new Tip(size + 1, "")));
  }

  private static boolean canProve(Truth log, Tip smaller, Tip larger) {
    return !log.isPrefix(smaller, larger) && (log.servesProofs() || smaller.size == larger.size);
  }

  synchronized int cosignedHeads() {
    return cosigned.values().stream().mapToInt(Set::size).sum();
  }

  private void breach(Rule rule, String what) {
    breaches.add(new Breach(rule, what));
  }
}
