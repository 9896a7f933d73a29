package dev.onlooker.node.interop;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.witness.Log;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A node that reads entries, as its owner sees it: by the admin listener and a webhook. */
final class WatchingNode implements AutoCloseable {
  final List<JsonNode> notices;

  private final TestNode node;
  private final LogServer webhook = new LogServer();

  WatchingNode(Path parent) throws Exception {
    node = new TestNode(parent, "w");
    notices = webhook.acceptJson();
  }

  Api start(String settings) throws Exception {
    return node.start(
        TestNode.admin()
            + "alerts: [{ type: webhook, url: '%s/hook', digest: false }]\n"
                .formatted(webhook.url())
            + settings);
  }

  /** Waits until it has read a log up to this size, with no entry passed over and no alert. */
  void awaitRead(String origin, long size) {
    Api.eventually(
        () -> {
          JsonNode log = get("/v1/logs/" + Log.idOf(origin)).json();
          assertThat(log.at("/entries/position").asLong(-1)).as(log::toString).isEqualTo(size);
          assertThat(log.at("/entries/passedOver").asLong(-1)).as(log::toString).isZero();
        });
    assertThat(node.api().alerts()).isEmpty();
  }

  /**
   * The matches in a log. Each has a proof that holds under the log's key and the node's
   * cosignature, and that fails for other bytes.
   */
  List<JsonNode> provenMatches(String origin, String key) throws Exception {
    List<JsonNode> matches =
        get("/v1/matches?limit=1000")
            .json()
            .path("matches")
            .valueStream()
            .filter(match -> match.path("origin").asText().equals(origin))
            .toList();
    for (JsonNode match : matches) {
      String path = "/v1/matches/" + Log.idOf(origin) + "/" + match.path("index").asLong();
      byte[] entry = get(path + "/entry").body().toArray();
      Path proof = Files.write(node.folder.resolve("proof"), get(path + "/proof").body().toArray());
      Cli verdict = verify(proof, entry, key);
      assertThat(verdict.code()).as(verdict::toString).isZero();
      entry[entry.length / 2] ^= 1;
      assertThat(verify(proof, entry, key).code()).isEqualTo(1);
    }
    return matches;
  }

  private Cli verify(Path proof, byte[] entry, String key) throws Exception {
    Path file = Files.write(node.folder.resolve("entry"), entry);
    return Cli.run("verify", "proof", proof, "--entry", file, "--key", key, "--witness", node.key);
  }

  private Api.Answer get(String path) {
    Api.Answer answer =
        node.adminApi()
            .send(path, call -> call.header("Authorization", "Bearer " + node.token()))
            .join();
    assertThat(answer.status()).as(answer::text).isEqualTo(200);
    return answer;
  }

  @Override
  public void close() {
    node.close();
    webhook.close();
  }
}
