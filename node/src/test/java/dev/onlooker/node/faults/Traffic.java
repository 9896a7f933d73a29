package dev.onlooker.node.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The logs of a run, and the threads that keep them growing and pushing. */
final class Traffic implements AutoCloseable {
  private static final int PUSH_PAUSE_MILLIS = 25;
  private static final int HONEST_TURNS = 20;

  final Checker checker = new Checker();
  final List<PolledLog> polled = new ArrayList<>();

  /** Each shows one leaf to one node and another to a second, and then falls silent. */
  final List<PushingLog> twoFaced = new ArrayList<>();

  /** Each pushes many leaves at a time, and no size past its fork to more than one node. */
  final List<PushingLog> uneven = new ArrayList<>();

  private final PushingLog honestUneven = new PushingLog("honest-uneven", true, checker);
  private final PushingLog honest = new PushingLog("honest-pushing", true, checker);
  private final PushingLog racing = new PushingLog("racing", false, checker);
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<CompletableFuture<Void>> work = new ArrayList<>();
  private final List<CompletableFuture<Void>> forking = new ArrayList<>();
  private final Map<Subject, ReadWriteLock> gates = new ConcurrentHashMap<>();
  private volatile boolean stopped;

  /** There is one polled log more than {@code forks}, which stays honest. */
  Traffic(int forks) {
    for (int i = 0; i <= forks; i++) {
      polled.add(new PolledLog("polled-" + i, checker));
      twoFaced.add(new PushingLog("two-faced-" + i, false, checker));
    }
    for (int i = 0; i < forks; i++) {
      uneven.add(new PushingLog("uneven-" + i, false, checker));
    }
  }

  private Stream<PushingLog> pushers() {
    return Stream.of(List.of(honest, racing, honestUneven), twoFaced, uneven).flatMap(List::stream);
  }

  private Stream<SampleLog> pushing() {
    return pushers().map(log -> log.signer);
  }

  /**
   * Returns once no log is pushing to a node. A fork that has begun is let finish first, or the
   * checker would count on proofs that the node is about to lose.
   */
  void pause(Subject node) {
    forking.forEach(CompletableFuture::join);
    gateOf(node).writeLock().lock();
  }

  void resume(Subject node) {
    gateOf(node).writeLock().unlock();
  }

  private ReadWriteLock gateOf(Subject node) {
    return gates.computeIfAbsent(node, first -> new ReentrantReadWriteLock(true));
  }

  private Twig inTurn(Subject node, Supplier<Twig> push) {
    Lock open = gateOf(node).readLock();
    try {
      while (!open.tryLock(100, TimeUnit.MILLISECONDS)) {
        if (stopped) {
          return Twig.EMPTY;
        }
      }
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
    try {
      return push.get();
    } finally {
      open.unlock();
    }
  }

  /** No other push runs meanwhile, since each proof that is owed must be to one head. */
  void payDebts(Subject node) {
    gateOf(node).writeLock().lock();
    try {
      pushers().forEach(log -> log.payDebts(node));
    } finally {
      resume(node);
    }
  }

  String settings(Relay relay, String viewer) {
    return Stream.concat(
            pushing().map(TestNode::pushing),
            polled.stream().map(log -> relay.polled(log.served, viewer)))
        .collect(Collectors.joining("", "logs:\n", ""));
  }

  void start(List<Subject> nodes) {
    for (Subject node : nodes) {
      checker.knowWitness(node.keys.get(0));
      keepPushing(honest, node, 1, Long.MAX_VALUE);
      keepPushing(racing, node, 2, Long.MAX_VALUE);
    }
    repeat(
        700,
        () -> {
          polled.forEach(log -> log.served.grow(1));
          return true;
        });
  }

  void showTwoFaces(PushingLog log, Subject one, Subject another) {
    keepPushing(log, one, 1, 1);
    keepPushing(log, another, 1, 1);
    forking.addAll(work.subList(work.size() - 2, work.size()));
  }

  /** The control for {@link #forkUnevenly}: the same kind of pushes, of one history. */
  void pushUnevenly(List<Subject> nodes, Random random) {
    pushInTurns(honestUneven, nodes, HONEST_TURNS, node -> "entry", random);
  }

  /** With two heads each, and sizes that alternate, the proofs are sure to show the fork. */
  void forkUnevenly(PushingLog log, Subject one, Subject another, Random random) {
    pushInTurns(log, List.of(one, another), 2 + random.nextInt(3), node -> node.name, random);
    forking.addAll(work.subList(work.size() - 2, work.size()));
  }

  /**
   * After one common head, the nodes take turns at the next size. Those sizes are odd, and a proof
   * fixes the root at no odd size but its own two, so a fork needs evidence of the second format.
   * Each node is pushed to at its own pace, and one that is down holds up no other.
   */
  private void pushInTurns(
      PushingLog log,
      List<Subject> nodes,
      int turns,
      Function<Subject, String> branch,
      Random random) {
    Twig common = Twig.EMPTY.growTo(1 + random.nextInt(200), "entry");
    List<List<Twig>> heads =
        nodes.stream().<List<Twig>>map(node -> new ArrayList<>(List.of(common))).toList();
    long size = common.size() | 1;
    for (int turn = 0; turn < turns; turn++) {
      for (int i = 0; i < nodes.size(); i++) {
        size += 2L * (1 + random.nextInt(8));
        heads.get(i).add(heads.get(i).get(turn).growTo(size, branch.apply(nodes.get(i))));
      }
    }
    for (int i = 0; i < nodes.size(); i++) {
      pushEach(log, nodes.get(i), heads.get(i), PUSH_PAUSE_MILLIS << random.nextInt(6));
    }
  }

  private void pushEach(PushingLog log, Subject node, List<Twig> heads, int pauseMillis) {
    var stands = new AtomicReference<>(Twig.EMPTY);
    repeat(
        pauseMillis,
        () -> {
          Twig from = stands.get();
          List<Twig> next =
              heads.stream().filter(head -> head.size() > from.size()).limit(1).toList();
          if (next.isEmpty()) {
            return false;
          }
          stands.set(inTurn(node, () -> log.push(node, from, next)));
          return true;
        });
  }

  private void keepPushing(PushingLog log, Subject node, int atOnce, long upTo) {
    var stands = new AtomicReference<>(Twig.EMPTY);
    repeat(
        PUSH_PAUSE_MILLIS,
        () -> {
          stands.set(inTurn(node, () -> log.push(node, stands.get(), atOnce)));
          return stands.get().size() < upTo;
        });
  }

  private void repeat(int pauseMillis, BooleanSupplier step) {
    work.add(
        CompletableFuture.runAsync(
            () -> {
              while (!stopped && step.getAsBoolean()) {
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(pauseMillis));
              }
            },
            threads));
  }

  /** Shows the checker all that a node now serves. It must have a head of each polled log. */
  void inspect(Subject node) {
    pushing().forEach(log -> node.latest(log.log(), checker));
    polled.forEach(
        log ->
            assertThat(node.latest(log.served.log(), checker).map(Checker.Tip::size))
                .as("%s at %s", log.served.log().origin(), node.name)
                .contains(log.served.treeOf(node.name).size()));
    for (JsonNode alert : node.api.alerts()) {
      boolean proven = alert.path("kind").asText().equals("split-view");
      checker.alerted(
          node.name,
          alert,
          proven
              ? node.api.get("/v1/alerts/" + alert.path("id").asText() + "/evidence").json()
              : null);
    }
  }

  /** Throws whatever went wrong on its threads. */
  void stop() {
    stopped = true;
    work.forEach(CompletableFuture::join);
  }

  @Override
  public void close() {
    stopped = true;
    threads.shutdown();
  }
}
