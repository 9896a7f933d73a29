package dev.onlooker.node.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.HeadFormat;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * A year in the life of two peers, on a clock that moves six hours at a time. Every month a shard
 * opens and one finishes, goes dark and is dropped; logs, the list and the channel have outages.
 */
class SoakIT {
  private static final int STEPS_A_DAY = 4;
  private static final int DAYS = Integer.getInteger("days", 365);

  /** By then every retention has come into force, and everything has happened a few times. */
  private static final int SETTLED_DAY = 125;

  private static final int QUIET_DAYS = 4;
  private static final int DAYS_OF_HEADS = 30;
  private static final int DAYS_OF_ALERTS = 60;

  /** These keep a few rows for each log that was ever known, as they must. */
  private static final Set<String> KEPT_FOR_GOOD =
      Set.of("heads", "bound_keys", "listed_logs", "attestations", "held_steps", "recent_steps");

  private record Shard(String name, CtLog log, int opened, Instant end) {}

  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose TestNode peer;
  @AutoClose final CtServer server = new CtServer();
  private final MovingClock clock = new MovingClock();
  private final SampleLog pusher = TestNode.sampleLog("pusher", HeadFormat.CHECKPOINT, 0);
  private final List<Shard> shards = new ArrayList<>();
  private final Set<String> kindsFired = new TreeSet<>();

  @Test
  @Timeout(value = 15, unit = TimeUnit.MINUTES)
  void aYearLeavesTheHeapFlatTheStoreWithinItsRetentionAndNoAlertOpen() throws Exception {
    Interop.requireForSlowTest();
    for (int opened = -60; opened < 0; opened += 30) {
      open(opened);
    }
    beginDay(0);
    node = new TestNode(temp, "w");
    peer = new TestNode(temp, "peer");
    start(peer, node);
    start(node, peer);

    long settledHeap = 0;
    Map<String, Long> settledRows = Map.of();
    for (int day = 0; day < DAYS; day++) {
      beginDay(day);
      for (int step = 0; step < STEPS_A_DAY; step++) {
        live(day);
      }
      openAlerts(node).forEach(alert -> kindsFired.add(alert.path("kind").asText()));
      if (day == SETTLED_DAY - 1) {
        settledHeap = heap();
        settledRows = rows();
      }
    }

    long heap = heap();
    Map<String, Long> rows = rows();
    System.out.printf(
        "day %d: %,d bytes, %s%nday %d: %,d bytes, %s%n",
        SETTLED_DAY, settledHeap, settledRows, DAYS, heap, rows);
    assertThat(kindsFired).containsExactly("channel-failing", "list-failing", "unreachable");
    assertThat(openAlerts(node)).isEmpty();
    assertThat(openAlerts(peer)).isEmpty();
    assertThat(heap - settledHeap).as("the heap's growth").isLessThan(3 << 20);
    assertThat(daysSince("SELECT 1000 * min(cosigned_at) FROM history"))
        .isBetween(DAYS_OF_HEADS - 1L, DAYS_OF_HEADS + 1L);
    assertThat(daysSince("SELECT min(resolved_at) FROM alerts"))
        .isLessThanOrEqualTo(DAYS_OF_ALERTS);
    for (String table : rows.keySet()) {
      long allowed =
          KEPT_FOR_GOOD.contains(table) ? 4L * shards.size() : settledRows.get(table) / 2 + 10;
      assertThat(rows.get(table) - settledRows.get(table))
          .as("new rows in " + table)
          .isLessThanOrEqualTo(allowed);
    }
  }

  private void start(TestNode one, TestNode other) throws IOException {
    one.clock = clock;
    one.start(
        TestNode.admin()
            + TestNode.peers(other)
            + """
            grace: 20h
            retention: { heads: %dd, alerts: %dd }
            alerts: [{ type: webhook, url: '%s' }]
            logLists: [{ url: '%s', refresh: 30ms, poll: 10ms }]
            logs:
            """
                .formatted(DAYS_OF_HEADS, DAYS_OF_ALERTS, server.url("hook"), server.url("list"))
            + TestNode.pushing(pusher));
  }

  private void open(int day) {
    String name = "shard" + shards.size();
    shards.add(
        new Shard(
            name,
            new CtLog("ct.example/" + name, clock),
            day,
            clock.instant().plus(Duration.ofDays(90 + Math.min(day, 0)))));
  }

  /** Sets out what the day's list says, and who is down. */
  private void beginDay(int day) {
    if (day % 30 == 0 && shards.get(shards.size() - 1).opened != day) {
      open(day);
    }
    boolean quiet = day >= DAYS - QUIET_DAYS;
    var entries = new ArrayList<ObjectNode>();
    for (Shard shard : shards) {
      int age = day - shard.opened;
      String url = server.serve(age < 45 ? shard.name : shard.name + "-moved", shard.log);
      ObjectNode entry = shard.opened % 60 == 0 ? shard.log.entry(url) : shard.log.tiledEntry(url);
      entry.putObject("temporal_interval").put("end_exclusive", shard.end.toString());
      if (age >= 91) {
        entry.set("state", shard.log.freeze());
      }
      boolean down = age >= 100 || (!quiet && age >= 20 && age < 23);
      shard.log.statuses = down ? List.of(500, 200, 404) : List.of();
      if (age < 110) {
        entries.add(entry);
      }
    }
    serveUnless(
        !quiet && day % 30 >= 5 && day % 30 < 8,
        "list",
        CtLog.list(entries.toArray(ObjectNode[]::new)));
    serveUnless(!quiet && day % 60 >= 19 && day % 60 < 24, "hook", "");
  }

  private void serveUnless(boolean down, String name, String text) {
    if (down) {
      server.remove(name);
    } else {
      server.publish(name, text);
    }
  }

  /** Six hours, in which each log grows and each node hears of it. */
  private void live(int day) {
    pusher.grow(1);
    for (TestNode one : List.of(node, peer)) {
      assertThat(one.api().push(pusher, "", pusher.size() - 1, pusher.size()).join().status())
          .isEqualTo(200);
    }
    var wanted = new HashMap<Shard, Integer>();
    for (Shard shard : shards) {
      shard.log.grow(1);
      if (shard.opened <= day && day - shard.opened < 100) {
        wanted.put(shard, shard.log.polls.get() + 3);
      }
    }
    int fetches = server.fetches("list") + 2;
    await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(2))
        .atMost(Duration.ofMinutes(1))
        .until(
            () ->
                server.fetches("list") >= fetches
                    && wanted.entrySet().stream()
                        .allMatch(shard -> shard.getKey().log.polls.get() >= shard.getValue()));
    peer.pass(Duration.ZERO);
    node.pass(Duration.ofDays(1).dividedBy(STEPS_A_DAY));
  }

  private static List<JsonNode> openAlerts(TestNode one) {
    return one.adminApi().get("/v1/alerts?state=open").json().path("alerts").valueStream().toList();
  }

  /**
   * What a collection leaves, and not what the running threads have taken since. Only one full
   * collection in four leaves no dead space.
   */
  private static long heap() {
    long least = Long.MAX_VALUE;
    for (int i = 0; i < 4; i++) {
      System.gc();
      long left =
          ManagementFactory.getMemoryPoolMXBeans().stream()
              .filter(pool -> pool.getType() == MemoryType.HEAP)
              .mapToLong(pool -> pool.getCollectionUsage().getUsed())
              .sum();
      least = Math.min(least, left);
    }
    return least;
  }

  private Map<String, Long> rows() {
    var rows = new TreeMap<String, Long>();
    node.database()
        .read(
            sql ->
                sql.all(
                    "SELECT name FROM sqlite_master WHERE type = 'table'", row -> row.getString(1)))
        .join()
        .forEach(table -> rows.put(table, number("SELECT count(*) FROM " + table)));
    return rows;
  }

  private long daysSince(String query) {
    return Duration.between(Instant.ofEpochMilli(number(query)), clock.instant()).toDays();
  }

  private long number(String query) {
    return node.database()
        .read(sql -> sql.first(query, row -> row.getLong(1)))
        .join()
        .orElseThrow();
  }
}
