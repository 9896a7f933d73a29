package dev.onlooker.node;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.node.interop.SshKey;
import dev.onlooker.witness.HeadFormat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a node and {@code check-config} say of cover that is missing. */
class UnattendedTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose TestNode peer;

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
    peer = new TestNode(temp, "peer");
  }

  private String check(String settings) throws IOException {
    Files.writeString(node.config(), "name: w\nlisten: 127.0.0.1:0\ndata: data\n" + settings);
    Cli checked = node.cli("check-config");
    assertThat(checked.code()).isZero();
    return checked.out();
  }

  @Test
  void checkConfigWarnsOfWhatIsValidButUnwise() throws Exception {
    assertThat(check(""))
        .contains("no channel takes critical alerts", "there are no peers", "there is no contact");

    String wise =
        TestNode.peers(peer)
            + "alerts: [{ type: webhook, url: 'http://127.0.0.1:1/' }]\n"
            + "logs: [{ origin: log, type: tiles, url: 'http://127.0.0.1:1/', key: '%s' }]\n"
                .formatted(TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 0).log().keys().get(0));
    assertThat(check(wise + "contact: ops@example.org")).doesNotContain("warning");
    assertThat(check(wise + "contact: the ops team")).contains("no contact address");
    assertThat(check(wise.replace("webhook,", "webhook, severity: critical,")))
        .contains("no channel takes warnings");
    assertThat(check(wise.replace("origin: log", "origin: 'https://log'"))).contains("is a URL");
  }

  @Test
  void aPeerThatStaysDownIsAWarningUntilItIsBack() throws Exception {
    node.clock = new MovingClock();
    node.start(TestNode.admin() + TestNode.peers(peer));
    node.pass(Duration.ofMinutes(9));
    assertThat(node.adminApi().alerts()).isEmpty();
    awaitAlert("peer-unreachable fired");

    peer.start("");
    awaitAlert("peer-unreachable resolved");
  }

  @Test
  void aKeyThatLeavesItsAgentIsACriticalAlertUntilItSignsAgain() throws Exception {
    Interop.require();
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 3);
    try (var processes = new Processes(temp)) {
      SshKey ssh = SshKey.create(processes, temp, "key");
      Map<String, String> agent = Map.of("SSH_AUTH_SOCK", ssh.socket().toString());
      Folders.delete(node.folder);
      assertThat(Cli.run("init", node.folder, "--name", "w", "--ssh-agent", ssh.socket()).code())
          .isZero();
      node.clock = new MovingClock();
      Api api =
          node.start(
              TestNode.admin()
                  + "signer: { sshAgent: '"
                  + ssh.socket()
                  + "' }\nlogs:\n"
                  + TestNode.pushing(log));

      assertThat(processes.start(agent, List.of("ssh-add", "-D")).exitCode()).isZero();
      assertThat(api.push(log, "", 0, 3).join().status()).isEqualTo(503);
      awaitAlert("signing-failing fired");

      assertThat(processes.start(agent, List.of("ssh-add", ssh.file())).exitCode()).isZero();
      assertThat(api.push(log, "", 0, 3).join().status()).isEqualTo(200);
      awaitAlert("signing-failing resolved");
    }
  }

  private void awaitAlert(String expected) {
    Api.eventually(
        () -> {
          node.pass(Duration.ofMinutes(2));
          assertThat(node.adminApi().alerts())
              .singleElement()
              .extracting(alert -> alert.path("kind").asText() + " " + alert.path("state").asText())
              .isEqualTo(expected);
        });
  }
}
