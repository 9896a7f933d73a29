package dev.onlooker.node.alert;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.interop.Interop;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A running node that must look dead from outside. */
class HeartbeatTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose TestNode peer;
  @AutoClose TestNode healthy;
  @AutoClose final LogServer service = new LogServer();

  @Test
  void aNodeThatWaitsInRecoveryCallsOnlyOnceTheWaitIsOver() throws Exception {
    Interop.requireForSlowTest();
    List<String> calls = new CopyOnWriteArrayList<>();
    service.fault =
        (path, request) -> calls.add(path) && LogServer.reply(request, 200, new byte[0]);
    peer = new TestNode(temp, "peer");
    node = new TestNode(temp, "w");
    String settings = TestNode.admin() + TestNode.peers(peer);
    node.start(settings);
    node.stop();
    assertThat(node.cli("restore", "--in-place").err()).isEmpty();

    node.start(settings + "\nheartbeat: " + service.url() + "/ping");
    Api.eventually(() -> assertThat(node.api().alerts().toString()).contains("recovering"));
    // A node that is well shows that there has been time enough to call.
    healthy = new TestNode(temp, "healthy");
    healthy.start("heartbeat: { url: '" + service.url() + "/healthy', every: 1s }");
    Api.eventually(() -> assertThat(calls).hasSizeGreaterThanOrEqualTo(3));
    assertThat(node.api().get("/readyz").status()).isEqualTo(200);
    assertThat(calls).containsOnly("healthy");

    assertThat(node.cli("end-wait").err()).isEmpty();
    Api.eventually(() -> assertThat(calls).contains("ping"));
  }
}
