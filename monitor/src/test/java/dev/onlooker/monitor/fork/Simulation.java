package dev.onlooker.monitor.fork;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * One seed's world: a log, honest or forking, and a few nodes that it pushes to or that poll it.
 * First comes a storm of heads, reports, refusals, restarts and lost gossip. Then nothing changes,
 * and {@link SimulationJudge} says what the nodes should have made of it.
 */
final class Simulation {
  /** Faults to plant, so as to see the judge find them. */
  enum Fault {
    NONE(0),
    NEVER_READS_THE_HISTORY(176),
    READS_ONE_STEP_OF_THE_TWO(207),
    GOSSIPS_BARE_HEADS(148),
    PASSES_NOTHING_ON(176),
    ANSWERS_BEFORE_THE_COMMIT(65),
    A_RESTART_ENDS_THE_SEARCH(192),
    A_FLOOD_PUSHES_OUT_THE_OLDEST(12),
    FORGETS_WHAT_IT_HAS_SETTLED(193),
    DROPS_A_WAITING_FORK(984);

    /** A seed in whose world the judge finds it quickly. */
    final long shownBy;

    Fault(long shownBy) {
      this.shownBy = shownBy;
    }
  }

  static final int STORM_ROUNDS = 20;

  /** So small that the floods here fill it. */
  private static final StepQuota TIGHT = new StepQuota(12 << 10);

  final Timeline time;
  final Fault fault;
  final StepQuota quota;
  final SimulatedLog log;
  final Oracle oracle;
  final List<SimulatedNode> nodes = new ArrayList<>();
  final List<SimulatedPeer> peers = new ArrayList<>();

  private final Random random;
  private final int branches;

  /** The most that the log grows between two heads. */
  private final int pace;

  private boolean stormy = true;

  Simulation(long seed, Fault fault, SimulatedDisk.Maker disks) {
    this.fault = fault;
    time = new Timeline(seed);
    random = time.random;
    quota = time.chance(15) ? TIGHT : StepQuota.USUAL;
    branches = time.chance(25) ? 1 : time.chance(75) ? 2 : 3;
    pace = 1 << random.nextInt(1, 6);
    int[] forkedAt =
        random.ints(branches, 0, Math.min(100, (time.chance(50) ? 2 : 4) * pace)).toArray();
    log = new SimulatedLog(forkedAt);
    oracle = new Oracle(forkedAt);
    int polling = List.of(0, 0, 50, 100).get(random.nextInt(4));
    for (int i = 0, count = random.nextInt(1, 5); i < count; i++) {
      boolean history = time.chance(70);
      var node =
          new SimulatedNode(this, "n" + i, time.chance(polling), history, disks.make(i, history));
      node.served = new Oracle.Tip(time.chance(60) ? i % branches : 0, 0);
      node.refusing = List.of(0, 30, 100).get(random.nextInt(3));
      nodes.add(node);
    }
    boolean mesh = time.chance(50);
    boolean knowsKeys = time.chance(50);
    for (int i = 0; i < nodes.size(); i++) {
      for (int j = 0; j < nodes.size(); j++) {
        if (i != j && (mesh || Math.abs(i - j) == 1)) {
          peers.add(new SimulatedPeer(this, nodes.get(i), nodes.get(j), knowsKeys));
        }
      }
    }
    // After a long partition only the histories are left to compare.
    if (time.chance(40)) {
      peers.forEach(peer -> peer.cut = true);
    }
    nodes.forEach(this::keepTicking);
  }

  boolean isStormy() {
    return stormy;
  }

  boolean isHonest() {
    return branches == 1;
  }

  boolean isTight() {
    return quota.equals(TIGHT);
  }

  private void keepTicking(SimulatedNode node) {
    time.after(
        Timeline.ROUND,
        () -> {
          node.tick();
          keepTicking(node);
        });
  }

  void storm() {
    int reports = List.of(0, 10, 25).get(random.nextInt(3));
    for (int i = random.nextInt(2, 12 * nodes.size()); i > 0; i--) {
      time.after(random.nextInt(STORM_ROUNDS * Timeline.ROUND), () -> happen(reports));
    }
    time.runFor(STORM_ROUNDS);
    stormy = false;
    for (SimulatedNode node : nodes) {
      node.refusing = time.chance(isHonest() ? 10 : 35) ? 100 : 0;
      if (isHonest() && time.chance(80)) {
        node.served = new Oracle.Tip(0, SimulatedLog.MAX_SIZE);
      }
    }
  }

  private void happen(int reports) {
    SimulatedNode node = nodes.get(random.nextInt(nodes.size()));
    if (time.chance(reports)) {
      report(node);
      return;
    }
    switch (random.nextInt(16)) {
      case 0, 1 -> node.restart();
      case 2 -> {
        if (time.chance(50)) {
          flood(node);
        }
      }
      case 3 -> node.refusing = List.of(0, 30, 100).get(random.nextInt(3));
      case 4 -> {
        if (!peers.isEmpty()) {
          peers.get(random.nextInt(peers.size())).cut ^= true;
        }
      }
      case 5 -> {
        // As when the log is restored, or turns to another branch.
        if (time.chance(50)) {
          node.served = new Oracle.Tip(random.nextInt(branches), near(node.served.size()));
        }
      }
      default -> {
        int size = Math.min(SimulatedLog.MAX_SIZE, node.served.size() + 1 + random.nextInt(pace));
        node.served = new Oracle.Tip(node.served.branch(), size);
        node.show(node.served, !node.polls || !time.chance(node.refusing));
      }
    }
  }

  private int near(int size) {
    return Math.max(1, Math.min(SimulatedLog.MAX_SIZE, size + random.nextInt(-2 * pace, 2 * pace)));
  }

  private void report(SimulatedNode node) {
    SimulatedNode like = nodes.get(random.nextInt(nodes.size()));
    int size = near(like.served.size());
    if (time.chance(50) && !like.cosigned.isEmpty()) {
      // A size that is already fixed, or chance alone would seldom make a head comparable.
      var fixed = List.copyOf(like.cosigned.get(random.nextInt(like.cosigned.size())).sizes());
      size = fixed.get(random.nextInt(fixed.size()));
    }
    node.take(
        new Oracle.Tip(random.nextInt(branches), size),
        time.chance(25) ? random.nextInt(size) : 0,
        IncomingStep.REPORTS);
  }

  private void flood(SimulatedNode node) {
    Oracle.Tip ours = node.tip();
    for (int i = Math.min(ours.size() - 1, 20); i > 0; i--) {
      node.take(
          new Oracle.Tip(ours.branch(), random.nextInt(1, ours.size())), 0, IncomingStep.REPORTS);
    }
  }
}
