package dev.onlooker.monitor.alert;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Decides what to do with a channel's waiting entries: send, hold, gather or drop. It does no I/O.
 */
final class DeliveryPlanner {
  /** A burst is over once nothing has been added to it for this long. */
  private static final Duration LULL = Duration.ofSeconds(3);

  /** A notice, and the entries that it settles. */
  record Job(Notice notice, List<Outbox.Entry> entries) {}

  /** {@code digests} are to be formed now, and sent by the next plan. */
  record Plan(List<Job> jobs, List<List<Alert>> digests, List<Outbox.Entry> dropped) {}

  /** What has lately been let through of one kind. */
  private static final class Flow {
    final Map<String, Instant> singles = new HashMap<>();
    Instant lastDigest = Instant.EPOCH;
  }

  private final Optional<Route.Pace> pace;
  private final Sender sender;
  private final Predicate<String> isOurs;
  private final Map<Alert.Kind, Flow> flows = new EnumMap<>(Alert.Kind.class);

  DeliveryPlanner(Optional<Route.Pace> pace, Sender sender, Predicate<String> isOurs) {
    this.pace = pace;
    this.sender = sender;
    this.isOurs = isOurs;
  }

  Plan plan(Outbox.Batch batch, Instant now) {
    var plan = new Plan(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
    var inDigests = new LinkedHashMap<String, List<Outbox.Entry>>();
    var fresh = new EnumMap<Alert.Kind, List<Outbox.Entry>>(Alert.Kind.class);
    for (List<Outbox.Entry> ofOneAlert : groups(batch, entry -> entry.alert().id())) {
      // An alert's notices go in order, so only its first can go now.
      Outbox.Entry entry = ofOneAlert.get(0);
      Alert alert = entry.alert();
      if (!entry.digest().isEmpty()) {
        inDigests.computeIfAbsent(entry.digest(), id -> new ArrayList<>()).add(entry);
      } else if (entry.state() != Alert.State.FIRED) {
        plan.jobs.add(single(entry));
      } else if (entry.isHeldBy(batch.silences())) {
        if (alert.state() == Alert.State.RESOLVED) {
          plan.dropped.addAll(ofOneAlert);
        }
      } else if (pace.isEmpty()
          || alert.kind().isProven()
          || alert.kind() == Alert.Kind.CHANNEL_FAILING) {
        plan.jobs.add(single(entry));
      } else {
        fresh.computeIfAbsent(alert.kind(), kind -> new ArrayList<>()).add(entry);
      }
    }
    inDigests.forEach(
        (id, entries) -> planDigest(requireNonNull(batch.digests().get(id)), entries, plan));
    fresh.forEach((kind, entries) -> planFresh(kind, entries, pace.orElseThrow(), now, plan));
    return plan;
  }

  /** One notice for each alert and each digest, with nothing to settle. */
  List<Notice> reminders(Outbox.Batch batch, Predicate<Alert> wanted) {
    return groups(batch, entry -> entry.digest().isEmpty() ? entry.alert().id() : entry.digest())
        .stream()
        .map(entries -> entries.get(0))
        .filter(entry -> wanted.test(entry.alert()))
        .map(
            entry ->
                entry.digest().isEmpty()
                    ? single(entry).notice
                    : sender.notice(
                        requireNonNull(batch.digests().get(entry.digest())), Alert.State.FIRED))
        .toList();
  }

  private Collection<List<Outbox.Entry>> groups(
      Outbox.Batch batch, Function<Outbox.Entry, String> key) {
    return batch.entries().stream()
        .filter(
            entry ->
                isOurs.test(entry.digest().isEmpty() ? entry.alert().origin() : entry.digest()))
        .collect(Collectors.groupingBy(key, LinkedHashMap::new, Collectors.toList()))
        .values();
  }

  private Job single(Outbox.Entry entry) {
    return new Job(
        sender.notice(entry.alert().asOf(entry.state()), entry.isPrivate()), List.of(entry));
  }

  private void planDigest(AlertDigest digest, List<Outbox.Entry> entries, Plan plan) {
    Map<Alert.State, List<Outbox.Entry>> byState =
        entries.stream().collect(Collectors.groupingBy(Outbox.Entry::state));
    if (byState.containsKey(Alert.State.FIRED)) {
      plan.jobs.add(
          new Job(sender.notice(digest, Alert.State.FIRED), byState.get(Alert.State.FIRED)));
    } else if (byState.containsKey(Alert.State.ACKNOWLEDGED)) {
      plan.dropped.addAll(byState.get(Alert.State.ACKNOWLEDGED));
    } else if (digest.open() > 0) {
      plan.dropped.addAll(entries);
    } else {
      plan.jobs.add(new Job(sender.notice(digest, Alert.State.RESOLVED), entries));
    }
  }

  private void planFresh(
      Alert.Kind kind, List<Outbox.Entry> entries, Route.Pace pace, Instant now, Plan plan) {
    Flow flow = flows.computeIfAbsent(kind, same -> new Flow());
    Set<String> waiting =
        entries.stream().map(entry -> entry.alert().id()).collect(Collectors.toSet());
    // What a channel has not taken yet still counts, or it would get them all when it comes back.
    flow.singles
        .entrySet()
        .removeIf(
            single ->
                !waiting.contains(single.getKey())
                    && hasPassed(pace.every(), single.getValue(), now));
    List<Alert> held =
        entries.stream()
            .map(Outbox.Entry::alert)
            .filter(alert -> !flow.singles.containsKey(alert.id()))
            .toList();
    if (flow.singles.size() + held.size() <= pace.after()) {
      held.forEach(alert -> flow.singles.put(alert.id(), now));
    } else if (held.size() > 1
        && hasPassed(pace.every(), flow.lastDigest, now)
        && plan.jobs.stream()
            .noneMatch(
                job ->
                    job.notice.state() == Alert.State.FIRED
                        && job.entries.get(0).alert().kind() == kind)
        && (hasPassed(LULL, held.get(held.size() - 1).firedAt(), now)
            || hasPassed(pace.every(), held.get(0).firedAt(), now))) {
      flow.lastDigest = now;
      plan.digests.add(held);
    }
    entries.stream()
        .filter(entry -> flow.singles.containsKey(entry.alert().id()))
        .map(this::single)
        .forEach(plan.jobs::add);
  }

  /** A clock that has been set back must not hold an alert until it catches up. */
  private static boolean hasPassed(Duration wait, Instant start, Instant now) {
    return Duration.between(start, now).abs().compareTo(wait) >= 0;
  }
}
