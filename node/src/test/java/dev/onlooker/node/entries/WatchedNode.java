package dev.onlooker.node.entries;

import static dev.onlooker.node.Api.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.testlog.EntryLog;
import dev.onlooker.monitor.testlog.Leaves;
import dev.onlooker.node.Api;
import dev.onlooker.node.TestNode;
import java.util.List;

/** What the tests of reading entries ask of a node's admin listener. */
record WatchedNode(Api admin) {
  WatchedNode(TestNode node) {
    this(node.adminApi());
  }

  /** Appends a precertificate for a name, with a serial number that is its index. */
  static long issue(EntryLog log, String name) {
    synchronized (log) {
      return log.add(Leaves.precertificate(log.size(), Leaves.tbs(log.size(), name)));
    }
  }

  JsonNode get(String path) {
    return admin.get(path).json();
  }

  List<JsonNode> matches() {
    return get("/v1/matches?limit=1000").path("matches").valueStream().toList();
  }

  List<Long> matchedIndexes() {
    return matches().stream().map(match -> match.path("index").asLong()).toList();
  }

  JsonNode progress(EntryLog log) {
    return get("/v1/logs/" + log.log().id()).path("entries");
  }

  /** Waits until nothing that the log has now is left to read. */
  void awaitRead(EntryLog log) {
    long size = log.size();
    eventually(
        () ->
            assertThat(progress(log).path("position").asLong())
                .as(() -> progress(log).toString())
                .isEqualTo(size));
  }

  void awaitMatches(Long... indexes) {
    eventually(() -> assertThat(matchedIndexes()).containsExactlyInAnyOrder(indexes));
  }
}
