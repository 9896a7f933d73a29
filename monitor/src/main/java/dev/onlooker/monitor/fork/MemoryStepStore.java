package dev.onlooker.monitor.fork;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Steps in bounded memory, for a detector that has no store. A restart loses them. */
final class MemoryStepStore implements StepStore {
  private static final long MAX_MEMORY = 64L << 20;
  private static final int OVERHEAD = 400;
  private static final int OWN_STEPS = 64;

  private record OfLog(
      NavigableMap<Long, Step> ours, NavigableMap<Long, HeldStep> held, List<Fork> forks) {
    OfLog() {
      this(new TreeMap<>(), new TreeMap<>(), new ArrayList<>());
    }

    Optional<Step> latest() {
      return Optional.ofNullable(ours.lastEntry()).map(Map.Entry::getValue);
    }

    int weight() {
      return Stream.of(
              ours.values().stream(),
              held.values().stream().map(HeldStep::step),
              forks.stream().flatMap(fork -> Stream.of(fork.one().step(), fork.other().step())))
          .flatMap(steps -> steps)
          .mapToInt(step -> OVERHEAD + step.weight())
          .sum();
    }
  }

  private final int ownSteps;
  private final Cache<String, OfLog> logs =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_MEMORY)
          .weigher((String origin, OfLog log) -> OVERHEAD + log.weight())
          .build();
  private long lastId;

  MemoryStepStore() {
    this(OWN_STEPS);
  }

  MemoryStepStore(int ownSteps) {
    this.ownSteps = ownSteps;
  }

  synchronized void cosigned(String origin, Step ours, List<Hash> proof) {
    change(
        origin,
        log -> {
          log.ours.putIfAbsent(
              ours.size(),
              log.latest().flatMap(last -> ours.from(last.head(), proof)).orElse(ours));
          if (log.ours.size() > ownSteps) {
            log.ours.pollFirstEntry();
          }
        });
  }

  synchronized boolean knowsOurHead(String origin) {
    return of(origin).latest().isPresent();
  }

  private OfLog of(String origin) {
    OfLog known = logs.getIfPresent(origin);
    return known == null ? new OfLog() : known;
  }

  /** Putting it back weighs it again. */
  private void change(String origin, Consumer<OfLog> change) {
    OfLog log = of(origin);
    change.accept(log);
    logs.put(origin, log);
  }

  @Override
  public synchronized Contents load(Log log) {
    OfLog known = of(log.origin());
    return new Contents(
        known.latest().map(Step::bare), List.copyOf(known.held.values()), List.copyOf(known.forks));
  }

  @Override
  public synchronized List<Step> ourStepsFrom(Log log, long size) {
    return of(log.origin()).ours.tailMap(size).values().stream().limit(2).toList();
  }

  @Override
  public synchronized Optional<Step> ourStepBelow(Log log, long size) {
    return Optional.ofNullable(of(log.origin()).ours.lowerEntry(size)).map(Map.Entry::getValue);
  }

  @Override
  public synchronized CompletableFuture<Optional<Step>> ourStepFrom(Log log, long size) {
    return completedFuture(ourStepsFrom(log, size).stream().findFirst());
  }

  @Override
  public synchronized CompletableFuture<?> save(String origin, Changes changes) {
    change(
        origin,
        log -> {
          changes.dropped().forEach(step -> log.held.remove(step.id()));
          changes.changed().forEach(step -> log.held.replace(step.id(), step));
          changes.added().forEach(step -> log.held.put(++lastId, step.numbered(lastId)));
          changes
              .droppedForks()
              .forEach(fork -> log.forks.removeIf(it -> it.heads().equals(fork.heads())));
          for (Fork fork : changes.forks()) {
            log.forks.replaceAll(it -> it.heads().equals(fork.heads()) ? fork : it);
            if (!log.forks.contains(fork)) {
              log.forks.add(fork);
            }
          }
        });
    return completedFuture(null);
  }

  @Override
  public synchronized List<Row> after(long id, int limit) {
    return logs.asMap().entrySet().stream()
        .flatMap(
            log ->
                log.getValue().held.tailMap(id, false).values().stream()
                    .map(step -> new Row(log.getKey(), step)))
        .sorted(Comparator.comparingLong(row -> row.held().id()))
        .limit(limit)
        .toList();
  }

  @Override
  public synchronized long lastId() {
    return lastId;
  }

  @Override
  public synchronized List<String> unfinished() {
    return logs.asMap().entrySet().stream()
        .filter(
            log ->
                log.getValue().held.values().stream().anyMatch(HeldStep::isOpen)
                    || log.getValue().forks.stream()
                        .anyMatch(fork -> fork.status() == Fork.Status.WAITING))
        .map(Map.Entry::getKey)
        .toList();
  }
}
