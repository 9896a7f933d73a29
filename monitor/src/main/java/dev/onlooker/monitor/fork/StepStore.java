package dev.onlooker.monitor.fork;

import dev.onlooker.witness.Log;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** All that the fork detector knows. Reads block, and see what has been saved. */
interface StepStore {
  /**
   * What is stored of one log.
   *
   * @param ours the head that this node last cosigned, with no proof
   * @param held oldest first
   */
  record Contents(Optional<Step> ours, List<HeldStep> held, List<Fork> forks) {}

  /**
   * What one review changes.
   *
   * @param added these get new IDs, in order
   * @param changed only their places, reports and refusals differ
   * @param forks those that are new or changed; a fork is known by its heads
   */
  record Changes(
      List<HeldStep> dropped,
      List<HeldStep> added,
      List<HeldStep> changed,
      List<Fork> forks,
      List<Fork> droppedForks) {
    boolean isEmpty() {
      return dropped.isEmpty()
          && added.isEmpty()
          && changed.isEmpty()
          && forks.isEmpty()
          && droppedForks.isEmpty();
    }
  }

  /** A held step of any log. */
  record Row(String origin, HeldStep held) {}

  Contents load(Log log);

  /** The first two steps that this node cosigned with heads of at least {@code size}. */
  List<Step> ourStepsFrom(Log log, long size);

  /** The first of them alone, without blocking. */
  CompletableFuture<Optional<Step>> ourStepFrom(Log log, long size);

  /** The last one with a smaller head. */
  Optional<Step> ourStepBelow(Log log, long size);

  /**
   * For a step of ours whose signed bytes were not kept: the step from one of its known prefixes to
   * the next head whose bytes were.
   */
  default Optional<Step> ourSignedStep(Log log, Step ours, long from) {
    return Optional.empty();
  }

  /** Completes once all of the changes would survive a crash. */
  CompletableFuture<?> save(String origin, Changes changes);

  /** Up to {@code limit} held steps with IDs over {@code id}, in order. */
  List<Row> after(long id, int limit);

  /** The largest ID that has been given out. */
  long lastId();

  /** The origins of the logs that have an open step or a waiting fork. */
  List<String> unfinished();
}
