package dev.onlooker.node.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChannelCoverageTest {
  private static final String SHARD = "a-rather-long-name.staging.ct.example.org/logs/eu1/2027h1";
  private static final List<String> LOGS =
      List.of("example.com/log", SHARD, SHARD.replace("h1", "h2"));

  @TempDir Path temp;

  private List<String> warnings(boolean complete, String... filters) throws Exception {
    var settings = new StringBuilder("name: w\nlisten: 127.0.0.1:0\ndata: d\nalerts: [");
    for (String filter : filters) {
      settings.append("{ type: slack, url: 'http://127.0.0.1:1/', ").append(filter).append(" },");
    }
    Path file = Files.writeString(temp.resolve("o.yaml"), settings + "]");
    return ChannelCoverage.warnings(Config.read(file, Map.of()).alerts(), LOGS, complete);
  }

  @Test
  void filtersThatCoverEveryLogBetweenThemAreFine() throws Exception {
    assertThat(warnings(true, "severity: critical", "kinds: [stale]")).isEmpty();
    assertThat(
            warnings(true, "logs: [example.com/log]", "logs: [" + SHARD + ", " + LOGS.get(2) + "]"))
        .isEmpty();
  }

  @Test
  void aMistypedOriginIsNamedWithTheOneThatWasMeant() throws Exception {
    assertThat(warnings(true, "logs: [example.com/lgo]"))
        .containsExactly(
            "channel \"slack\" has \"example.com/lgo\" in \"logs\", which is not a log of this"
                + " node; did you mean \"example.com/log\"?",
            "no channel takes critical alerts, so nobody is told of a fork; check their filters");
    assertThat(warnings(true, "name: all", "logs: ['https://" + LOGS.get(2) + "/']"))
        .singleElement()
        .asString()
        .endsWith("did you mean \"" + LOGS.get(2) + "\"?");
    assertThat(warnings(false, "name: all", "logs: [other.test]"))
        .singleElement()
        .asString()
        .contains("unless a list")
        .doesNotContain("did you mean");
  }

  @Test
  void aServiceThatIsEndingIsNamedWithItsSuccessor() throws Exception {
    Path file =
        Files.writeString(
            temp.resolve("o.yaml"),
            """
            name: w
            listen: 127.0.0.1:0
            data: d
            alerts:
              - { type: opsgenie, token: t }
              - { type: jsm, token: t }
              - { type: teams, url: 'https://acme.webhook.office.com/webhookb2/s3cr3t' }
              - { type: teams, url: 'https://prod-1.westus.logic.azure.com:443/workflows/s3cr3t' }
              - { type: email, host: smtp.office365.com, username: u, password: s3cr3t, from: a@b, to: c@d }
            """);

    assertThat(ChannelCoverage.warnings(Config.read(file, Map.of()).alerts(), LOGS, true))
        .satisfiesExactly(
            line -> assertThat(line).contains("type: jsm"),
            line -> assertThat(line).contains("Workflows").doesNotContain("s3cr3t"),
            line -> assertThat(line).contains("oauth"));
  }

  @Test
  void criticalAlertsThatReachNoChannelAreNamed() throws Exception {
    assertThat(warnings(true)).singleElement().asString().endsWith("add one under \"alerts\"");
    assertThat(warnings(true, "severity: critical, kinds: [stale]"))
        .hasSize(2)
        .anyMatch(line -> line.contains("never gets stale"))
        .anyMatch(line -> line.startsWith("no channel takes critical alerts,"));
    assertThat(warnings(true, "kinds: [split-view], logs: [" + SHARD + "]"))
        .singleElement()
        .asString()
        .contains("of the kinds witness-equivocation,", "\"example.com/log\"")
        .doesNotContain("split-view", SHARD);
  }
}
