package dev.onlooker.node.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.Link;
import dev.onlooker.node.Processes;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.interop.Interop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * Real processes under random faults. {@code -Dfaults.decks} and {@code -Dfaults.seed} choose the
 * run: the seed fixes the faults and their order, but not the machine's timing.
 */
class FaultsIT {
  private enum Fault {
    KILL,
    FREEZE,
    PARTITION,
    LATE_GOSSIP,
    REPEATED_GOSSIP,
    CLOCK_JUMP,
    FULL_DISK,
    FAILING_PROXY,
    RESTORE,
    COPY_BACK,
    ROTATE_KEY,
    STALE_FAILOVER,
    SYNCHRONOUS_FAILOVER;

    /** These take seconds each, and begin only once the other faults have ended. */
    boolean isAccident() {
      return compareTo(RESTORE) >= 0;
    }
  }

  private interface Action {
    void run() throws Exception;
  }

  private static final int DECKS = Integer.getInteger("faults.decks", 0);
  private static final long SEED = Long.getLong("faults.seed", 1);

  /** A deck has each accident once, and each other fault this often. CI deals one thin deck. */
  private static final int COPIES = DECKS == 0 ? 1 : 12;

  private static final int FORKS = Math.min(6, 2 + DECKS / 2);

  /** Polled, two-faced and uneven logs, and the one that races. */
  private static final int ALL_FORKS = 3 * FORKS + 1;

  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path temp;

  @AutoClose final Traffic traffic = new Traffic(FORKS);
  @AutoClose final Relay relay = new Relay(traffic.checker, SEED);

  private final Random random = new Random(SEED);
  private final Network network = new Network(traffic, relay);
  private final Accidents accidents = new Accidents(network, traffic, relay, random);
  private final List<Subject> nodes = network.nodes;
  private final List<Link> links = network.links;
  private final List<CompletableFuture<Void>> mending = new ArrayList<>();

  @AfterEach
  void stop() throws IOException {
    mending.forEach(mend -> mend.exceptionally(failure -> null).join());
    network.close();
  }

  private void startNodes() throws Exception {
    network.start(temp);
    traffic.start(nodes);
    nodes.forEach(Subject::awaitCosigning);
    traffic.pushUnevenly(nodes, random);
  }

  @Test
  @Timeout(value = 2, unit = TimeUnit.HOURS)
  void theRulesHoldThroughEveryKindOfFault() throws Exception {
    Interop.require();
    startNodes();
    List<Fault> faults = deal();
    for (int i = 0, forks = 0; i < faults.size(); i++) {
      if (i * FORKS >= forks * faults.size()) {
        fork(forks++);
      }
      inflict(faults.get(i), nodes.get(random.nextInt(nodes.size())));
      Thread.sleep(random.nextInt(200));
    }
    mending.forEach(CompletableFuture::join);
    for (Subject node : nodes) {
      node.setClock(0);
      node.awaitCosigning();
    }
    Api.eventually(
        () ->
            assertThat(
                    Stream.concat(traffic.twoFaced.stream().limit(FORKS), traffic.uneven.stream())
                        .map(log -> log.signer.log().origin()))
                .isSubsetOf(traffic.checker.provableForks()));
    traffic.stop();

    Api.eventually(
        () -> {
          nodes.forEach(traffic::payDebts);
          nodes.forEach(traffic::inspect);
          assertThat(traffic.checker.breaches()).isEmpty();
        });
    assertThat(traffic.checker.provableForks()).hasSize(ALL_FORKS);
    nodes.forEach(node -> assertThat(node.statuses()).isSubsetOf(200, 409, 422, 503));
    System.out.printf(
        "seed %d: %d faults, %s; %,d cosigned heads checked, %,d answers of 503, %d forks reported"
            + " by every node%n",
        SEED,
        faults.size(),
        faults.stream()
            .collect(Collectors.groupingBy(fault -> fault, TreeMap::new, Collectors.counting())),
        traffic.checker.cosignedHeads(),
        nodes.stream().mapToInt(node -> node.answers(503)).sum(),
        ALL_FORKS);
  }

  /** Shuffled decks, so that even a short run has every kind. */
  private List<Fault> deal() {
    var faults = new ArrayList<Fault>();
    for (int dealt = 0; dealt < Math.max(1, DECKS); dealt++) {
      var deck = new ArrayList<Fault>();
      for (Fault fault : Fault.values()) {
        deck.addAll(Collections.nCopies(fault.isAccident() ? 1 : COPIES, fault));
      }
      Collections.shuffle(deck, random);
      faults.addAll(deck);
    }
    return faults;
  }

  private void fork(int number) {
    int first = random.nextInt(nodes.size());
    traffic.polled.get(number).fork(nodes.get(first).name, random.nextInt(5) - 2);
    traffic.showTwoFaces(
        traffic.twoFaced.get(number), nodes.get(first), nodes.get((first + 1) % nodes.size()));
    // The pair moves round, since b and the outsider hear of each other only through a.
    int pair = Math.floorMod(SEED + number, nodes.size());
    traffic.forkUnevenly(
        traffic.uneven.get(number), nodes.get(pair), nodes.get((pair + 1) % nodes.size()), random);
  }

  private void inflict(Fault fault, Subject node) throws Exception {
    if (fault.isAccident()) {
      mending.forEach(CompletableFuture::join);
      nodes.forEach(Subject::awaitCosigning);
    }
    Subject onSqlite = nodes.get(2 * random.nextInt(2));
    System.out.println(Instant.now() + " " + fault);
    switch (fault) {
      case RESTORE -> accidents.restore(onSqlite);
      case COPY_BACK -> accidents.copyBack(onSqlite);
      case ROTATE_KEY -> accidents.rotateKey(onSqlite);
      case STALE_FAILOVER -> accidents.promoteAStaleStandby();
      case SYNCHRONOUS_FAILOVER -> accidents.promoteASynchronousStandby();
      case FAILING_PROXY -> {
        Relay.Mood failing = random.nextBoolean() ? Relay.Mood.NOT_FOUND : Relay.Mood.HOME_PAGE;
        forAWhile(4000, () -> relay.mood = failing, () -> relay.mood = Relay.Mood.FAITHFUL);
      }
      case KILL -> {
        // A kill tests most when it lands among commits.
        node.awaitCosigning();
        node.kill();
      }
      case FREEZE -> forAWhile(7000, () -> node.freeze(true), () -> node.freeze(false));
      case PARTITION -> forAWhile(7000, () -> partition(true), () -> partition(false));
      case LATE_GOSSIP -> forAWhile(4000, () -> delay(true), () -> delay(false));
      case REPEATED_GOSSIP ->
          forAWhile(
              4000,
              () -> relay.mood = Relay.Mood.REPEATING,
              () -> relay.mood = Relay.Mood.FAITHFUL);
      case CLOCK_JUMP ->
          node.setClock((random.nextBoolean() ? 1 : -1) * (1 << random.nextInt(4, 18)));
      case FULL_DISK -> {
        node.awaitCosigning();
        int room = random.nextBoolean() ? 0 : random.nextInt(1 << 20);
        forAWhile(2000, () -> node.limitFiles(room), () -> node.limitFiles(null));
      }
    }
  }

  private void partition(boolean cut) {
    links.forEach(link -> link.cut(cut));
    relay.mood = cut ? Relay.Mood.CUT : Relay.Mood.FAITHFUL;
  }

  private void delay(boolean late) {
    links.forEach(link -> link.hold(late));
    relay.mood = late ? Relay.Mood.LATE : Relay.Mood.FAITHFUL;
  }

  /** The run goes on meanwhile, so faults overlap. */
  private void forAWhile(int mostMillis, Action harm, Action mend) throws Exception {
    harm.run();
    mending.add(
        CompletableFuture.runAsync(
            () -> {
              try {
                mend.run();
              } catch (Exception e) {
                throw new CompletionException(e);
              }
            },
            CompletableFuture.delayedExecutor(
                300 + random.nextInt(mostMillis), TimeUnit.MILLISECONDS)));
  }

  @Test
  void aNodeAloneWhoseWholeDiskGoesBackCosignsAForkAndTheCheckerSaysSo() throws Exception {
    Interop.require();
    var node = new Subject(temp, "alone", "");
    nodes.add(node);
    node.configure(traffic.settings(relay, node.name));
    node.start();
    traffic.start(nodes);
    node.awaitCosigning();
    node.snapshot();
    int before = node.answers(200);
    Api.eventually(() -> assertThat(node.answers(200)).isGreaterThan(before + 20));
    traffic.checker.wentBack(node.name);

    node.copyBack();

    Api.eventually(
        () ->
            assertThat(traffic.checker.breaches())
                .filteredOn(breach -> breach.rule() == Checker.Rule.NO_KEY_COSIGNS_A_FORK)
                .isNotEmpty()
                .allMatch(breach -> breach.what().endsWith(Checker.ALONE)));
  }

  @Test
  void aNodeThatAnswersBeforeItCommitsIsCaught() throws Exception {
    Interop.require();
    var node = new Subject(temp, "hasty", answeringBeforeCommitting().toString());
    nodes.add(node);
    node.configure(traffic.settings(relay, node.name));
    node.start();
    traffic.start(nodes);
    node.awaitCosigning();
    node.limitFiles(0);
    Api.eventually(
        () ->
            assertThat(traffic.checker.breaches())
                .extracting(Checker.Breach::rule)
                .contains(
                    Checker.Rule.NO_KEY_COSIGNS_A_FORK, Checker.Rule.NO_ANSWERED_HEAD_IS_LOST));
  }

  /**
   * Compiles the store's source with one line added, and returns the folder of the classes. Only a
   * yes or no, as to a compare-and-set, comes early: an early migration could stop the start.
   */
  private Path answeringBeforeCommitting() throws IOException {
    String staging = "T value = work.run(sql);";
    String source =
        Files.readString(
            Vectors.PROJECT.resolve(
                "witness/src/main/java/dev/onlooker/witness/store/Database.java"));
    assertThat(source).containsOnlyOnce(staging);
    Path classes = Files.createDirectory(temp.resolve("classes"));
    Path broken =
        Files.writeString(
            classes.resolve("Database.java"),
            source.replace(
                staging, staging + "if (value instanceof Boolean) result.complete(value);"));
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    null,
                    null,
                    "-proc:none",
                    "-cp",
                    Processes.JAR.toString(),
                    "-d",
                    classes.toString(),
                    broken.toString()))
        .isZero();
    return classes;
  }
}
