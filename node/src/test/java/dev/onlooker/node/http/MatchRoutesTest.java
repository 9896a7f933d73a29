package dev.onlooker.node.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.match.Match;
import dev.onlooker.monitor.match.MatchRetention;
import dev.onlooker.monitor.match.Matches;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.wire.Bytes;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A node's matches, as its operator, its channels and the public see them. */
class MatchRoutesTest {
  private static final String SECRET = "unreleased-product";

  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final LogServer service = new LogServer();
  private final SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 9);

  private Match matchAt(int index, Optional<Bytes> certificate) {
    String name = index + "." + SECRET + ".example";
    MemoryTree tree = log.treeOf("");
    return new Match(
        "log",
        URI.create("https://log.example"),
        new Hit(
            Hit.Kind.CERTIFICATE,
            Hash.leaf(Bytes.utf8(name).toArray()),
            List.of("." + SECRET + ".example"),
            name,
            List.of(name),
            Map.of(),
            List.of(),
            certificate),
        Bytes.utf8("entry " + index),
        new TlogProof(
            Optional.empty(), index, tree.inclusionProof(index, 9), log.sign(tree.stateAt(9))),
        index == 5);
  }

  /** As another replica would, of which this node knows nothing. */
  private void add(Match... found) {
    var replica =
        new Matches(
            node.database(),
            Config.read(node.config(), Map.of()).alerts(),
            new MatchRetention(Duration.ofDays(1), 1 << 30),
            Clock.systemUTC(),
            match -> {});
    node.database().write(sql -> replica.add(sql, List.of(found))).join();
  }

  private List<String> indexes(String query) {
    return node.adminApi().get("/v1/matches" + query).json().findValuesAsText("index");
  }

  @Test
  void theOperatorGetsMatchesWithProofsThatVerifyAndThePublicGetsNoTraceOfThem() throws Exception {
    List<LogServer.Taken> posts =
        service.accept(
            (taken, request) ->
                LogServer.reply(request, taken.uri().equals("/gone") ? 410 : 200, new byte[0]));
    node = new TestNode(temp, "w");
    Api open =
        node.start(
            TestNode.admin()
                + "alerts: [{ type: webhook, url: '%1$s/gone', kinds: [match] }, { type: webhook, url: '%1$s/well' }]\n"
                    .formatted(service.url()));
    Api admin = node.adminApi();
    add(matchAt(3, Optional.of(Bytes.utf8("DER"))), matchAt(5, Optional.empty()));

    JsonNode page = admin.get("/v1/matches?limit=1").json();
    assertThat(page.at("/matches/0/names/0").asText()).isEqualTo("3." + SECRET + ".example");
    assertThat(indexes("?cursor=" + page.path("next").asText())).containsExactly("5");
    assertThat(indexes("?order=newest&origin=log&kind=certificate&q=UNRELEASED"))
        .containsExactly("5", "3");
    assertThat(indexes("?expected=true")).containsExactly("5");
    assertThat(indexes("?item=example")).isEmpty();
    for (String bad : List.of("cursor=x", "expected=maybe", "kind=x", "limit=0")) {
      assertThat(admin.get("/v1/matches?" + bad).status()).as(bad).isEqualTo(400);
    }
    String base = "/v1/matches/" + log.log().id();
    assertThat(admin.get(base + "/3").json()).isEqualTo(page.at("/matches/0"));
    assertThat(admin.get(base + "/3/certificate").text())
        .isEqualTo("-----BEGIN CERTIFICATE-----\nREVS\n-----END CERTIFICATE-----\n");
    for (String missing :
        List.of("/5/certificate", "/4", "/4/proof", "/-1", "/" + "9".repeat(20))) {
      assertThat(admin.get(base + missing).status()).as(missing).isEqualTo(404);
    }
    Path proof = Files.write(temp.resolve("proof"), admin.get(base + "/3/proof").body().toArray());
    Path entry = Files.write(temp.resolve("entry"), admin.get(base + "/3/entry").body().toArray());
    assertThat(
            Cli.run("verify", "proof", proof, "--key", log.log().keys().get(0), "--entry", entry)
                .out())
        .startsWith("VERIFIED: the entry is at index 3");

    Api.eventually(
        () ->
            assertThat(
                    posts.stream()
                        .filter(post -> post.uri().equals("/well"))
                        .map(post -> post.json().path("kind").asText()))
                .containsExactlyInAnyOrder("match", "channel-failing"));
    assertThat(admin.get("/v1/channels").json().at("/channels/0/waiting").asInt()).isOne();
    assertThat(open.alerts()).isEmpty();
    assertThat(open.get("/v1/alerts/" + admin.alerts().get(0).path("id").asText()).status())
        .isEqualTo(404);
    for (String path : List.of("/v1/matches", base + "/3", base + "/3/proof", base + "/3/entry")) {
      assertThat(open.get(path).status()).as(path).isEqualTo(404);
    }

    // With no admin listener, the metrics are public.
    Api alone = node.start("alerts: [{ type: webhook, url: '%s/gone' }]".formatted(service.url()));
    int before = posts.size();
    Api.eventually(() -> assertThat(posts).hasSizeGreaterThan(before));
    assertThat(
            alone
                .get("/metrics")
                .text()
                .lines()
                .filter(line -> line.matches("onlooker_(match|deliveries|channels|alerts).*")))
        .isNotEmpty()
        .allMatch(line -> line.endsWith(" 0.0") && !line.startsWith("onlooker_match"));
  }

  @Test
  void matchesAndTheirWaitingNoticesOutliveABackupAndAMoveToPostgresql() throws Exception {
    assumeTrue(System.getenv("ONLOOKER_TEST_POSTGRES") != null, "needs a PostgreSQL server");
    service.accept((taken, request) -> LogServer.reply(request, 503, new byte[0]));
    String settings = TestNode.admin() + "alerts: [{ type: webhook, url: '%s' }]\n";
    node = new TestNode(temp, "w");
    node.start(settings.formatted(service.url()));
    add(matchAt(3, Optional.empty()));
    JsonNode before = node.adminApi().get("/v1/matches").json();
    Path backup = temp.resolve("backup");
    assertThat(node.cli("backup", backup).code()).isZero();
    add(matchAt(4, Optional.empty()));
    node.stop();
    Files.move(node.folder.resolve("data"), temp.resolve("lost"));
    assertThat(node.cli("restore", backup).code()).isZero();

    List<JsonNode> heard = service.acceptJson();
    node.start(settings.formatted(service.url()) + node.moveStore());

    assertThat(node.adminApi().get("/v1/matches").json()).isEqualTo(before);
    assertThat(node.adminApi().get("/v1/matches/" + log.log().id() + "/3/entry").text())
        .isEqualTo("entry 3");
    Api.eventually(
        () -> assertThat(heard).anyMatch(notice -> notice.at("/match/index").asInt() == 3));
  }

  @Test
  void aScriptGetsEachMatchByItselfUnlessItAsksForDigests() throws Exception {
    Path file =
        Files.writeString(
            temp.resolve("onlooker.yaml"),
            """
            name: w
            listen: 127.0.0.1:0
            data: data
            retention: { matches: 90d, matchBytes: 50MB }
            alerts:
              - { type: script, command: [hook] }
              - { type: script, command: [hook], digest: true }
              - { type: slack, url: "https://slack.example/hook", kinds: [match] }
            """);
    Config config = Config.read(file, Map.of());

    assertThat(config.alerts()).allMatch(route -> route.digest().isPresent());
    assertThat(config.alerts())
        .map(route -> route.matchDigest().isPresent())
        .containsExactly(false, true, true);
    assertThat(config.keeping().matches()).hasDays(90);
    assertThat(config.keeping().matchBytes()).isEqualTo(50_000_000);
  }
}
