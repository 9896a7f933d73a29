package dev.onlooker.node.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.TestNode;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Replays a year of real CT log lists against loopback, by hand: see docs/testing.md. {@code
 * -Dlists} is a folder of files named {@code DATE-KEEPER.json}.
 *
 * <p>Each log gets a stand-in with a key and a URL of ours. That stops signing once a list has it
 * read-only or its interval ends, and goes dark then too, or as soon as no list has it live.
 */
class ListReplay {
  private static final int DAYS = 365;

  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final CtServer server = new CtServer();
  private final MovingClock clock = new MovingClock();

  /** By their real keys. */
  private final Map<String, CtLog> standIns = new HashMap<>();

  private final Map<String, ObjectNode> lists = new HashMap<>();

  /** The entries of each keeper's list that are neither retired nor rejected. */
  private final Map<String, List<JsonNode>> live = new TreeMap<>();

  @Test
  @Timeout(value = 1, unit = TimeUnit.HOURS)
  void followsExactlyTheLiveLogsAndRaisesNothing() throws Exception {
    var versions = new TreeMap<String, Path>();
    try (Stream<Path> files = Files.list(Path.of(System.getProperty("lists")))) {
      files.forEach(file -> versions.put(file.getFileName().toString(), file));
    }
    LocalDate first = LocalDate.parse(versions.firstKey().substring(0, 10));
    clock.jump(Duration.between(clock.instant(), first.atTime(23, 0).toInstant(ZoneOffset.UTC)));
    node = new TestNode(temp, "w");
    node.clock = clock;

    var counts = new TreeSet<Integer>();
    for (int day = 0; day < DAYS; day++) {
      for (Path file :
          versions
              .subMap(first.plusDays(day).toString(), first.plusDays(day + 1).toString())
              .values()) {
        publish(
            file.getFileName().toString().substring(11),
            (ObjectNode) new ObjectMapper().readTree(file.toFile()));
      }
      lists.forEach(this::serveDatedToday);
      if (day == 0) {
        node.start(
            TestNode.admin()
                + "grace: 36h\nlogLists: "
                + live.keySet().stream()
                    .map(
                        name ->
                            "{ url: '%s', refresh: 200ms, poll: 250ms }"
                                .formatted(server.url(name)))
                    .toList());
      }
      counts.add(liveOneDay());
      assertThat(node.adminApi().alerts()).as("on " + first.plusDays(day)).isEmpty();
      node.pass(Duration.ofDays(1));
    }
    System.out.printf(
        "%d versions, %d logs, %d to %d live at once; at the end %s%n",
        versions.size(),
        standIns.size(),
        counts.first(),
        counts.last(),
        node.api().get("/v1/status").json().path("logs"));
  }

  private void publish(String keeper, ObjectNode list) {
    var entries = new ArrayList<JsonNode>();
    for (JsonNode operator : list.path("operators")) {
      for (JsonNode entry :
          Stream.of("logs", "tiled_logs")
              .flatMap(kind -> operator.path(kind).valueStream())
              .toList()) {
        if (!entry.path("state").has("retired")
            && !entry.path("state").has("rejected")
            && isKey(entry.path("key").asText())) {
          entries.add(entry.deepCopy());
          standIn((ObjectNode) entry);
        }
      }
    }
    live.put(keeper, entries);
    lists.put(keeper, list);
  }

  /** Chrome dates its list anew each day, which an archive of its changes does not show. */
  private void serveDatedToday(String keeper, ObjectNode list) {
    if (list.has("log_list_timestamp")) {
      list.put("log_list_timestamp", clock.instant().truncatedTo(ChronoUnit.DAYS).toString());
    }
    server.publish(keeper, list.toString());
  }

  private static boolean isKey(String text) {
    try {
      NoteKey.parse(text);
      return true;
    } catch (MalformedException e) {
      return false;
    }
  }

  private void standIn(ObjectNode entry) {
    String field = entry.has("url") ? "url" : "monitoring_url";
    String origin =
        entry
            .path(entry.has("url") ? "url" : "submission_url")
            .asText()
            .replaceAll("^https://|/$", "");
    CtLog log =
        standIns.computeIfAbsent(entry.path("key").asText(), key -> new CtLog(origin, clock));
    entry
        .put("key", log.key())
        .put(field, server.serve(entry.path(field).asText().replaceAll("\\W", "-"), log));
    if (entry.path("state").has("readonly")) {
      entry.set("state", log.freeze());
    }
  }

  /** Returns how many logs are live. */
  private int liveOneDay() {
    var liveKeys = new HashSet<String>();
    var answering = new HashSet<String>();
    var finished = new HashSet<String>();
    for (JsonNode entry : live.values().stream().flatMap(List::stream).toList()) {
      String end = entry.at("/temporal_interval/end_exclusive").asText("9999-01-01T00:00:00Z");
      boolean ended =
          entry.path("state").has("readonly") || Instant.parse(end).isBefore(clock.instant());
      liveKeys.add(entry.path("key").asText());
      (ended ? finished : answering).add(entry.path("key").asText());
    }
    answering.removeAll(finished);
    live.keySet().forEach(server::awaitLoad);
    // A poll that was under way when its log was retired has ended by the next load.
    live.keySet().forEach(server::awaitLoad);
    standIns.forEach(
        (key, log) -> log.statuses = answering.contains(key) ? List.of() : List.of(404));

    var before = new HashMap<String, Integer>();
    standIns.forEach((key, log) -> before.put(key, log.polls.get()));
    answering.forEach(key -> standIns.get(key).grow(1));
    Api.eventually(
        () ->
            assertThat(answering)
                .allMatch(key -> standIns.get(key).polls.get() > before.get(key) + 1));
    assertThat(standIns.keySet())
        .filteredOn(key -> !liveKeys.contains(key))
        .allMatch(key -> standIns.get(key).polls.get() == before.get(key));
    assertThat(liveKeys).allMatch(key -> standIns.get(key).polls.get() > 0);
    Api.eventually(
        () -> {
          JsonNode logs = node.api().get("/v1/status").json().path("logs");
          assertThat(logs.path("ok").asInt()).as("usable").isEqualTo(answering.size());
          assertThat(logs.path("ok").asInt() + logs.path("finished").asInt())
              .as("live")
              .isEqualTo(liveKeys.size());
        });
    return liveKeys.size();
  }
}
