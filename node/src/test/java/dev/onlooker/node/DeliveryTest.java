package dev.onlooker.node;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DeliveryTest {
  @TempDir Path temp;
  @AutoClose final LogServer server = new LogServer();
  @AutoClose final LogServer hook = new LogServer();
  @AutoClose TestNode node;

  @Test
  void aWebhookHearsOfEachChangeInOrderEvenAfterFailingAndARestart() throws Exception {
    node = new TestNode(temp, "w");
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 3);
    String settings =
        "alerts: [{ type: webhook, url: '"
            + hook.url()
            + "/hook?token=secret' }]\nlogs:\n"
            + server.polled(log, "w").replace("50ms", "10ms, grace: 1ms");
    server.fault = (path, request) -> LogServer.reply(request, 502, new byte[0]);
    Api api = node.start(settings);
    hook.awaitRequests(1);
    JsonNode fired = api.alerts().get(0);
    server.fault = (path, request) -> false;
    Api.eventually(
        () -> assertThat(api.alerts().get(0).path("state").asText()).isEqualTo("resolved"));
    JsonNode resolved = api.alerts().get(0);
    assertThat(api.metric("onlooker_deliveries_total{outcome=\"failed\"}")).isPositive();
    node.close();

    List<JsonNode> heard = hook.acceptJson();
    node.start(settings);

    Api.eventually(() -> assertThat(heard).containsExactly(fired, resolved));
  }
}
