package dev.onlooker.node.poll;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import java.time.Duration;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The one measure of a polled log's health: the time since a poll last brought a head that was
 * signed, linked to ours, no older than ours and fresh. Only such a poll ends an ailment, so faults
 * of different kinds add up, and none resets another's grace. No I/O.
 */
final class Ailment {
  /** What a poll can find wrong, in the order in which it gets to check each. */
  static final List<Alert.Kind> SYMPTOMS =
      List.of(
          Alert.Kind.UNREACHABLE,
          Alert.Kind.BAD_SIGNATURE,
          Alert.Kind.UNPROVEN,
          Alert.Kind.ROLLBACK,
          Alert.Kind.STALE,
          Alert.Kind.FINAL_HEAD);

  /**
   * Where symptoms alternate, the warning is named for the one that an operator must least miss.
   */
  private static final List<Alert.Kind> GRAVEST_FIRST =
      List.of(
          Alert.Kind.UNPROVEN,
          Alert.Kind.BAD_SIGNATURE,
          Alert.Kind.ROLLBACK,
          Alert.Kind.FINAL_HEAD,
          Alert.Kind.UNREACHABLE,
          Alert.Kind.STALE);

  /** A cache can cause these once, so one poll is no ground, however long the next is in coming. */
  private static final Set<Alert.Kind> NEED_TWO_POLLS =
      Set.of(Alert.Kind.UNPROVEN, Alert.Kind.ROLLBACK, Alert.Kind.FINAL_HEAD);

  /**
   * Polls in a row that a symptom needs to replace an open warning. Time alone will not do, since
   * failing polls come further apart than the grace. One that has come and gone before needs more.
   */
  private static final int POLLS_TO_TAKE_OVER = 3;

  private static final int POLLS_TO_RETURN = 10;

  /**
   * What to do about the log's warnings, unless the next poll comes first.
   *
   * @param after how long to wait before raising {@code warning}
   * @param disproved open warnings that every poll has got past for a long time
   */
  record Plan(Optional<Finding> warning, Duration after, List<Alert.Kind> disproved) {}

  /** One symptom's part in the ailment, so far. */
  private record Share(Finding finding, int polls, long nanos) {}

  private final long began;
  private final Map<Alert.Kind, Share> shares = new EnumMap<>(Alert.Kind.class);
  private Alert.Kind current;
  private long currentSince;
  private int pollsInARow;
  private long lastPoll;
  private Optional<Alert.Kind> planned = Optional.empty();

  /** Times are in nanoseconds, as {@link System#nanoTime} counts them. */
  Ailment(Alert.Kind first, long now) {
    began = now;
    current = first;
    currentSince = now;
    lastPoll = now;
  }

  boolean hasShown(Alert.Kind symptom) {
    return shares.containsKey(symptom);
  }

  /** Takes what a poll found, and the log's warnings that are open. */
  Plan observe(Finding seen, long now, Duration grace, Set<Alert.Kind> open) {
    Share share = record(seen, now);
    long left = Math.max(0, grace.toNanos() - (now - began));
    // A warning that has come due may still be on its way to the store.
    var standing = new HashSet<>(open);
    planned.filter(kind -> left == 0).ifPresent(standing::add);
    if (standing.isEmpty()) {
      Optional<Finding> warning = gravest(left, now - began + left);
      planned = warning.map(Finding::kind);
      return new Plan(warning, Duration.ofNanos(left), List.of());
    }
    boolean hasTakenOver =
        now - currentSince >= grace.toNanos()
            && pollsInARow >= (share.polls == pollsInARow ? POLLS_TO_TAKE_OVER : POLLS_TO_RETURN);
    if (!hasTakenOver) {
      return new Plan(
          planned.map(shares::get).map(Share::finding), Duration.ofNanos(left), List.of());
    }
    planned = Optional.of(current);
    List<Alert.Kind> passed = SYMPTOMS.subList(0, SYMPTOMS.indexOf(current));
    passed.forEach(shares::remove);
    return new Plan(
        Optional.of(share.finding), Duration.ZERO, passed.stream().filter(open::contains).toList());
  }

  /** The time between two polls counts for what the first of them found. */
  private Share record(Finding seen, long now) {
    shares.computeIfPresent(
        current,
        (kind, share) -> new Share(share.finding, share.polls, share.nanos + now - lastPoll));
    lastPoll = now;
    if (seen.kind() != current) {
      current = seen.kind();
      currentSince = now;
      pollsInARow = 0;
    }
    pollsInARow++;
    Share before = shares.getOrDefault(current, new Share(seen, 0, 0));
    var after =
        new Share(
            new Finding(
                current, seen.origin(), seen.summary(), before.finding.since(), seen.errors()),
            before.polls + 1,
            before.nanos);
    shares.put(current, after);
    return after;
  }

  /**
   * The gravest symptom with a fair share of the {@code whole}, if the present one lasts out what
   * is {@code left}.
   */
  private Optional<Finding> gravest(long left, long whole) {
    long fair = whole / Math.max(4, shares.size());
    return GRAVEST_FIRST.stream()
        .flatMap(kind -> Stream.ofNullable(shares.get(kind)))
        .filter(share -> share.polls > 1 || !NEED_TWO_POLLS.contains(share.finding.kind()))
        .filter(share -> share.nanos + (share.finding.kind() == current ? left : 0) >= fair)
        .map(Share::finding)
        .findFirst();
  }
}
