package dev.onlooker.node.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.fetch.AddressRange;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.Node;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.TrustedProxies;
import io.vertx.core.Vertx;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Whom the limits take a request to be from. Every connection is from 127.0.0.1. */
class ForwardedForTest {
  private final Vertx vertx = Node.newVertx();
  private final Fetcher http = new Fetcher(vertx, new FetchSettings("t", Duration.ofMinutes(1)));

  @AfterEach
  void close() {
    vertx.close().await();
  }

  private Listener listener(String... trusted) {
    Routes echo = router -> router.get("/").handler(call -> call.end(ClientAddresses.of(call)));
    return new Listener(vertx, new Address("127.0.0.1", 0), List.of(echo))
        .behind(
            new TrustedProxies(
                Stream.of(trusted).map(range -> AddressRange.parse(range).orElseThrow()).toList()));
  }

  private UnaryOperator<String> clientSeenBy(Listener listener) {
    var request = new Fetcher.Request(listener.start(1).await().url());
    return header ->
        http.get(request.with(Map.of("X-Forwarded-For", header))).await().bodyAsString();
  }

  @Test
  void aStrangersHeaderIsIgnored() {
    assertThat(clientSeenBy(listener()).apply("192.0.2.1")).isEqualTo("127.0.0.1");
    assertThat(clientSeenBy(listener("127.0.0.2", "192.0.2.0/24")).apply("192.0.2.1"))
        .isEqualTo("127.0.0.1");
  }

  @Test
  void theClientIsTheLastEntryThatNoTrustedProxyHas() {
    UnaryOperator<String> client = clientSeenBy(listener("127.0.0.0/8", "198.51.100.0/25"));

    assertThat(client.apply("192.0.2.9, 192.0.2.1")).isEqualTo("192.0.2.1");
    assertThat(client.apply("192.0.2.9,192.0.2.1:4711, 198.51.100.127")).isEqualTo("192.0.2.1");
    assertThat(client.apply("192.0.2.9, 198.51.100.128")).isEqualTo("198.51.100.128");
    assertThat(client.apply("[2001:db8::7]:443")).isEqualTo(client.apply("2001:db8::8"));
    assertThat(client.apply("::ffff:192.0.2.1")).isEqualTo("192.0.2.1");
    assertThat(client.apply("192.0.2.9, unknown")).isEqualTo("127.0.0.1");
  }

  @Test
  void aBastionIsBelievedWithNoSetting() {
    assertThat(clientSeenBy(listener().forLinks(connection -> {})).apply("192.0.2.9, 192.0.2.1"))
        .isEqualTo("192.0.2.1");
  }
}
