package dev.onlooker.monitor.fork;

import dev.onlooker.witness.Log;
import dev.onlooker.witness.StoreException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** A store whose commits take time, may fail, and are lost if the node dies first. */
final class SimulatedStore implements StepStore {
  private final StepStore disk;
  private final Consumer<Runnable> later;
  private final BooleanSupplier fails;
  private final Simulation.Fault fault;

  SimulatedStore(
      StepStore disk, Consumer<Runnable> later, BooleanSupplier fails, Simulation.Fault fault) {
    this.disk = disk;
    this.later = later;
    this.fails = fails;
    this.fault = fault;
  }

  @Override
  public CompletableFuture<?> save(String origin, Changes changes) {
    var done = new CompletableFuture<Boolean>();
    if (fault == Simulation.Fault.ANSWERS_BEFORE_THE_COMMIT) {
      done.complete(true);
    }
    later.accept(
        () -> {
          if (fails.getAsBoolean()) {
            done.completeExceptionally(new StoreException("the disk is full"));
          } else {
            disk.save(origin, changes).join();
            done.complete(true);
          }
        });
    return done;
  }

  @Override
  public Contents load(Log log) {
    Contents all = disk.load(log);
    List<HeldStep> held = all.held();
    return switch (fault) {
      case A_FLOOD_PUSHES_OUT_THE_OLDEST ->
          new Contents(
              all.ours(), held.subList(Math.max(0, held.size() - 8), held.size()), all.forks());
      case FORGETS_WHAT_IT_HAS_SETTLED ->
          new Contents(all.ours(), held.stream().filter(HeldStep::isOpen).toList(), all.forks());
      case DROPS_A_WAITING_FORK ->
          new Contents(
              all.ours(),
              held,
              all.forks().stream().map(fork -> fork.with(Fork.Status.REPORTED)).toList());
      default -> all;
    };
  }

  @Override
  public List<Step> ourStepsFrom(Log log, long size) {
    List<Step> steps = disk.ourStepsFrom(log, size);
    return switch (fault) {
      case NEVER_READS_THE_HISTORY -> List.of();
      case READS_ONE_STEP_OF_THE_TWO -> steps.stream().limit(1).toList();
      default -> steps;
    };
  }

  @Override
  public CompletableFuture<Optional<Step>> ourStepFrom(Log log, long size) {
    Optional<Step> step = disk.ourStepFrom(log, size).join();
    return CompletableFuture.completedFuture(
        fault == Simulation.Fault.GOSSIPS_BARE_HEADS ? step.map(Step::bare) : step);
  }

  @Override
  public Optional<Step> ourStepBelow(Log log, long size) {
    return disk.ourStepBelow(log, size);
  }

  @Override
  public List<Row> after(long id, int limit) {
    return fault == Simulation.Fault.PASSES_NOTHING_ON ? List.of() : disk.after(id, limit);
  }

  @Override
  public long lastId() {
    return disk.lastId();
  }

  @Override
  public List<String> unfinished() {
    return fault == Simulation.Fault.A_RESTART_ENDS_THE_SEARCH ? List.of() : disk.unfinished();
  }
}
