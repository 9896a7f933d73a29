package dev.onlooker.monitor.fork;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** The product's detector, with a simulated witness, alerts and log server around it. */
final class SimulatedNode
    implements ForkDetector.Vantage, ForkDetector.Findings, ForkDetector.Listener, LogSource {
  record Request(long time, long from, TreeState of, boolean answered) {}

  final String name;
  final boolean polls;
  final boolean history;
  final SimulatedDisk disk;
  final List<Oracle.Fact> cosigned = new ArrayList<>();

  /** What it has said is on disk or settled. */
  final List<Oracle.Fact> promised = new ArrayList<>();

  final List<Evidence> alerts = new ArrayList<>();
  final List<Request> requests = new ArrayList<>();
  final List<Runnable> readers = new ArrayList<>();

  /** The tree that the log shows this node, and how often it refuses a request, in percent. */
  Oracle.Tip served;

  int refusing;
  boolean alertIsOpen;
  ForkDetector detector;

  /** Rises with each restart. What an earlier run had under way never happens. */
  int run;

  /** Rises whenever it has something new to say. */
  int version;

  private final Simulation world;
  private final Timeline time;
  private final SimulatedLog log;

  SimulatedNode(Simulation world, String name, boolean polls, boolean history, SimulatedDisk disk) {
    this.world = world;
    this.time = world.time;
    this.log = world.log;
    this.name = name;
    this.polls = polls;
    this.history = history;
    this.disk = disk;
    restart();
  }

  void restart() {
    run++;
    int thisRun = run;
    var store =
        new SimulatedStore(
            disk.store(),
            commit -> unlessRestarted(thisRun, 1 + time.random.nextInt(30), commit),
            () -> world.isStormy() && time.chance(3),
            world.fault);
    detector =
        new ForkDetector(this, this, store, world.quota, task -> unlessRestarted(thisRun, 1, task));
    detector.listen(this);
    changed();
  }

  void unlessRestarted(int thisRun, long delay, Runnable action) {
    time.after(
        delay,
        () -> {
          if (run == thisRun) {
            action.run();
          }
        });
  }

  private void changed() {
    version++;
    readers.forEach(Runnable::run);
  }

  Oracle.Tip tip() {
    return cosigned.isEmpty() ? new Oracle.Tip(0, 0) : cosigned.get(cosigned.size() - 1).tip();
  }

  /** The log shows a head, with a true proof from our size if {@code proves}. */
  void show(Oracle.Tip head, boolean proves) {
    Oracle.Tip ours = tip();
    boolean linked = head.size() > ours.size() && (proves || ours.size() == 0);
    if (!linked || !world.oracle.isPrefix(ours, head)) {
      take(head, linked ? ours.size() : 0, polls ? IncomingStep.POLLS : IncomingStep.PUSHES);
      return;
    }
    List<Hash> proof = log.proof(ours.size(), head);
    disk.commit().cosigned(log.log, log.state(ours), proof, log.head(head));
    cosigned.add(new Oracle.Fact(ours.size(), head));
    if (world.isStormy() && time.chance(5)) {
      restart();
    } else {
      detector.cosigned(log.log, () -> log.head(head), ours.size(), proof);
      changed();
    }
  }

  /** Someone brings a head, with a true proof from {@code from} unless that is 0. */
  void take(Oracle.Tip head, int from, String channel) {
    // A proof from a power of two lacks the old root, so it is only as good as the bare head.
    var fact = new Oracle.Fact(Integer.bitCount(from) == 1 ? 0 : from, head);
    var unused =
        detector
            .heard(log.log, new IncomingStep(log.head(head), channel), from, log.proof(from, head))
            .thenAccept(
                taken -> {
                  if (taken.isKept()) {
                    promised.add(fact);
                  }
                });
  }

  void tick() {
    detector.catchUp(log.log);
    if (polls) {
      detector.polled(log.log);
    }
  }

  void resolve() {
    if (alertIsOpen) {
      alertIsOpen = false;
      detector.resolved(log.log);
    }
  }

  List<HeldStep> held() {
    return disk.store().load(log.log).held();
  }

  /** The steps of its own that it must still have. */
  List<Oracle.Fact> retained() {
    return history
        ? cosigned
        : cosigned.subList(
            Math.max(0, cosigned.size() - SimulatedDisk.STEPS_WITH_NO_HISTORY), cosigned.size());
  }

  @Override
  public Future<Optional<Sighting>> ourHead(Log of) {
    throw new AssertionError("a detector with a store reads our head there");
  }

  @Override
  public Optional<LogSource> source(Log of) {
    return polls ? Optional.of(this) : Optional.empty();
  }

  @Override
  public boolean hasSplitView(Log of) {
    return alertIsOpen;
  }

  @Override
  public void add(Evidence evidence) {
    throw new AssertionError("the detector must learn whether its alert was stored");
  }

  @Override
  public CompletableFuture<Boolean> report(Evidence evidence) {
    var stored = new CompletableFuture<Boolean>();
    unlessRestarted(
        run,
        1 + time.random.nextInt(30),
        () -> {
          if (alerts.stream().noneMatch(old -> headsOf(old).equals(headsOf(evidence)))) {
            alerts.add(evidence);
            alertIsOpen = true;
            changed();
          }
          stored.complete(true);
        });
    return stored;
  }

  static Set<TreeState> headsOf(Evidence evidence) {
    return Set.of(evidence.smaller().head().state(), evidence.larger().head().state());
  }

  @Override
  public void newSteps(String origin, Set<String> channels) {
    changed();
  }

  @Override
  public void forkWaits(String origin) {
    changed();
  }

  @Override
  public Future<Prefix> prefix(TreeState smaller, Head larger) {
    Oracle.Tip of = log.tipOf(larger.state());
    boolean answers = world.oracle.isPrefix(of, served) && !time.chance(refusing);
    requests.add(new Request(time.now(), smaller.size(), larger.state(), answers));
    // One way to refuse is a proof of some other tree, as anyone on the path can give.
    var tree =
        answers ? of : new Oracle.Tip((of.branch() + 1) % log.forkedAt.length, of.size() + 1);
    boolean lies = !answers && tree.size() <= SimulatedLog.MAX_SIZE && time.chance(30);
    Promise<Prefix> answer = Promise.promise();
    unlessRestarted(
        run,
        1 + time.random.nextInt(100),
        () -> {
          if (answers || lies) {
            var from = new Oracle.Tip(tree.branch(), (int) smaller.size());
            answer.complete(new Prefix(log.state(from).root(), log.proof(from.size(), tree)));
          } else {
            answer.fail(new FetchException("503"));
          }
        });
    return answer.future();
  }

  @Override
  public Future<Head> head() {
    throw new AssertionError("the detector does not poll");
  }

  @Override
  public Future<List<Hash>> consistencyProof(long size, Head larger) {
    throw new AssertionError("the detector asks for prefixes");
  }
}
