package dev.onlooker.monitor.fork;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.witness.merkle.TreeState;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Lets a simulation's storm pass, and holds its nodes to what the {@link Oracle} says. */
final class SimulationJudge {
  /** Long enough for every back-off to reach its limit, which is this window. */
  private static final int ROUNDS_TO_SETTLE = 140;

  private static final int WINDOW = 63;
  private static final int MAX_RESOLUTIONS = 100;

  enum Outcome {
    HONEST,
    NOT_PROVABLE,
    PROVABLE_FROM_THE_STORES,
    PROVABLE_BY_ASKING
  }

  private final Simulation world;
  private final Oracle oracle;
  private final SimulatedLog log;

  SimulationJudge(Simulation world) {
    this.world = world;
    this.oracle = world.oracle;
    this.log = world.log;
  }

  /** Throws an {@link AssertionError} for the first rule that is broken. */
  Outcome run() {
    world.storm();
    world.time.runFor(ROUNDS_TO_SETTLE);
    allFallsQuiet();
    Outcome outcome = provable();
    boolean reported = world.nodes.stream().anyMatch(node -> !node.alerts.isEmpty());
    for (SimulatedNode node : world.nodes) {
      if (reported || outcome.compareTo(Outcome.NOT_PROVABLE) > 0) {
        assertThat(node.alerts).as("%s is silent on a fork: %s", node.name, outcome).isNotEmpty();
      } else {
        nothingIsForgotten(node);
        nothingIsLeftHanging(node);
      }
    }
    resolveEverything();
    for (SimulatedNode node : world.nodes) {
      node.alerts.forEach(this::isTrue);
      everyBranchIsReported(node);
    }
    return outcome;
  }

  private void allFallsQuiet() {
    long start = world.time.now();
    int pages = pages();
    world.time.runFor(WINDOW);
    assertThat(pages()).as("gossip goes on").isEqualTo(pages);
    for (SimulatedNode node : world.nodes) {
      List<SimulatedNode.Request> late =
          node.requests.stream().filter(request -> request.time() > start).toList();
      assertThat(late).as("%s asks what it was told", node.name).noneMatch(it -> it.answered());
      long heads = node.held().stream().filter(HeldStep::isUnsettled).count();
      // Each has four questions against our branch, and is paired with eight others at most.
      assertThat((long) late.size())
          .as("%s goes on asking", node.name)
          .isLessThanOrEqualTo(12 * heads);
    }
  }

  private int pages() {
    return world.peers.stream().mapToInt(peer -> peer.pages).sum();
  }

  /** What a node must have: its own steps, and what it took that it cannot have settled. */
  private Set<Oracle.Fact> factsOf(SimulatedNode node) {
    var facts = new HashSet<>(node.retained());
    node.promised.stream().filter(it -> !oracle.isPrefix(it.tip(), node.tip())).forEach(facts::add);
    node.held().stream()
        .filter(HeldStep::isUnsettled)
        .forEach(step -> facts.add(log.factOf(step.step())));
    return facts;
  }

  private Outcome provable() {
    if (world.isHonest()) {
      return Outcome.HONEST;
    }
    var pooled = new HashSet<Oracle.Fact>();
    // A node whose lanes are full compares what it hears, but cannot keep it or pass it on.
    world.nodes.forEach(node -> pooled.addAll(world.isTight() ? node.retained() : factsOf(node)));
    if (oracle.provableFrom(pooled)
        || world.nodes.stream().anyMatch(node -> oracle.provableFrom(factsOf(node)))) {
      return Outcome.PROVABLE_FROM_THE_STORES;
    }
    for (SimulatedNode asker : world.nodes) {
      Set<Oracle.Fact> known = factsOf(asker);
      // It is told the others' latest steps, and not their histories.
      world.nodes.stream()
          .filter(node -> !node.cosigned.isEmpty())
          .map(node -> node.cosigned.get(node.cosigned.size() - 1))
          .filter(latest -> !oracle.isPrefix(latest.tip(), asker.tip()))
          .forEach(known::add);
      if (asker.polls && asker.refusing == 0 && oracle.provableByAsking(known, asker.served)) {
        return Outcome.PROVABLE_BY_ASKING;
      }
    }
    return Outcome.NOT_PROVABLE;
  }

  /** Safety rule 9. */
  private void nothingIsForgotten(SimulatedNode node) {
    List<HeldStep> held = node.held();
    for (HeldStep step : held) {
      Oracle.Tip tip = log.tipOf(step.head());
      assertThat(step.place().agreed())
          .as("%s takes %s to agree with its own", node.name, tip)
          .isLessThanOrEqualTo(
              Math.min(node.tip().size(), oracle.common(tip.branch(), node.tip().branch())));
    }
    Set<Oracle.Tip> unsettled =
        held.stream()
            .filter(HeldStep::isUnsettled)
            .map(step -> log.tipOf(step.head()))
            .collect(Collectors.toSet());
    for (Oracle.Fact fact : node.promised) {
      if (!oracle.isPrefix(fact.tip(), node.tip())) {
        assertThat(unsettled)
            .as("%s forgot %s", node.name, fact)
            .contains(log.tipOf(log.state(fact.tip())));
      }
    }
  }

  /** A polled log settles a head, links it as a later one, or is warned of. */
  private void nothingIsLeftHanging(SimulatedNode node) {
    if (!node.polls || node.tip().size() == 0) {
      return;
    }
    boolean warns = node.detector.oldestUnproven(log.log).isPresent();
    if (node.held().stream()
        .anyMatch(step -> step.isUnsettled() && step.place().agreed() < node.tip().size())) {
      assertThat(warns).as("%s does not warn of an unproven head", node.name).isTrue();
    }
    if (world.isHonest() && node.refusing == 0 && node.served.size() == SimulatedLog.MAX_SIZE) {
      assertThat(warns).as("%s warns of a log that proves everything", node.name).isFalse();
    }
  }

  private void resolveEverything() {
    for (int i = 0; world.nodes.stream().anyMatch(node -> node.alertIsOpen); i++) {
      assertThat(i).as("alerts go on firing").isLessThan(MAX_RESOLUTIONS);
      world.nodes.forEach(SimulatedNode::resolve);
      world.time.runFor(2);
    }
    var checks = new ArrayList<Runnable>();
    for (SimulatedNode node : world.nodes) {
      int fired = node.alerts.size();
      var known = new HashSet<TreeState>();
      node.held().forEach(step -> known.add(step.head()));
      node.retained().forEach(own -> known.add(log.state(own.tip())));
      checks.add(
          () ->
              assertThat(node.alerts.subList(fired, node.alerts.size()))
                  .as("after a restart, %s fires again for heads that it had", node.name)
                  .noneMatch(evidence -> known.containsAll(SimulatedNode.headsOf(evidence))));
    }
    world.nodes.forEach(SimulatedNode::restart);
    world.time.runFor(2);
    checks.forEach(Runnable::run);
  }

  private void isTrue(Evidence evidence) {
    Oracle.Tip one = log.tipOf(evidence.smaller().head().state());
    Oracle.Tip other = log.tipOf(evidence.larger().head().state());
    assertThat(oracle.diverge(one, other)).as("%s and %s are accused", one, other).isTrue();
    assertThat((long) oracle.common(one.branch(), other.branch()))
        .as("where %s and %s parted", one, other)
        .isBetween(evidence.partedAfter(), evidence.partedBy() - 1);
  }

  /** A second fork is not lost behind the first. */
  private void everyBranchIsReported(SimulatedNode node) {
    var accused = new ArrayList<Oracle.Tip>();
    node.alerts.stream()
        .flatMap(evidence -> Stream.of(evidence.smaller(), evidence.larger()))
        .forEach(seen -> accused.add(log.tipOf(seen.head().state())));
    for (Oracle.Fact fact : node.promised) {
      if (node.retained().stream().anyMatch(own -> oracle.conflict(own, fact))) {
        int common = oracle.common(fact.tip().branch(), node.tip().branch());
        assertThat(accused)
            .as("%s never reports the branch of %s", node.name, fact)
            .anyMatch(
                tip ->
                    Math.min(tip.size(), oracle.common(tip.branch(), fact.tip().branch()))
                        > common);
      }
    }
  }
}
