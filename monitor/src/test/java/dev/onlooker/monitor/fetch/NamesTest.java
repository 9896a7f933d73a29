package dev.onlooker.monitor.fetch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.abort;

import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.dns.AddressResolverOptions;
import io.vertx.core.net.NetClientOptions;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Names that move or have several addresses, all of them on loopback. */
class NamesTest {
  private final NameServer dns = new NameServer();
  private final Vertx vertx =
      Vertx.vertx(
          new VertxOptions()
              .setAddressResolverOptions(
                  new AddressResolverOptions()
                      .addServer(dns.address())
                      .setSearchDomains(List.of())
                      .setHostsValue(
                          Buffer.buffer("127.0.0.3 listed.test\n127.0.0.2 listed.test"))));
  private final Fetcher fetcher = new Fetcher(vertx, new FetchSettings("t", Duration.ofMinutes(1)));
  private final List<Closeable> held = new ArrayList<>(List.of(dns::close));
  private int port;

  NamesTest() throws IOException {}

  @AfterEach
  void close() throws IOException {
    vertx.close().await();
    for (Closeable open : held) {
      open.close();
    }
  }

  /** Answers with its own address and the Host header. All of a test's servers have one port. */
  private void serveAt(String address) {
    port =
        vertx
            .createHttpServer()
            .requestHandler(
                request -> request.response().end(address + " " + request.authority().host()))
            .webSocketHandler(socket -> socket.writeTextMessage(socket.authority().host()))
            .listen(port, address)
            .otherwise(failure -> abort("loopback does not have " + address))
            .await()
            .actualPort();
  }

  /** A listener whose queue is full drops new connections without a word. */
  private void blackHoleAt(String address) throws IOException {
    var listener = new ServerSocket();
    held.add(listener);
    listener.bind(new InetSocketAddress(address, port), 1);
    try {
      while (true) {
        var filler = new Socket();
        held.add(filler);
        filler.connect(listener.getLocalSocketAddress(), 100);
      }
    } catch (SocketTimeoutException full) {
      // That is the state that is wanted.
    }
  }

  private String get(String name) {
    return new String(
        fetcher
            .exchange(new Fetcher.Request(URI.create("http://" + name + ":" + port)))
            .await()
            .body(),
        UTF_8);
  }

  @Test
  void aBusyPollFollowsANameThatMovesThoughItsOldAddressStillAnswers() {
    serveAt("127.0.0.2");
    serveAt("127.0.0.3");
    dns.ttl = 1;
    dns.addresses.put("log.test", List.of("127.0.0.2"));
    assertThat(get("log.test")).isEqualTo("127.0.0.2 log.test");

    dns.addresses.put("log.test", List.of("127.0.0.3"));

    await()
        .pollInterval(Duration.ofMillis(50))
        .atMost(Duration.ofSeconds(30))
        .until(() -> get("log.test").equals("127.0.0.3 log.test"));
  }

  @Test
  void anAnswerIsKeptForItsTtl() {
    serveAt("127.0.0.2");
    serveAt("127.0.0.3");
    dns.addresses.put("log.test", List.of("127.0.0.2"));
    get("log.test");

    dns.addresses.put("log.test", List.of("127.0.0.3"));

    assertThat(get("log.test")).startsWith("127.0.0.2");
  }

  @Test
  void goesPastAddressesThatRefuseOrAreSilent() throws Exception {
    serveAt("127.0.0.2");
    blackHoleAt("127.0.0.4");
    dns.addresses.put("log.test", List.of("127.0.0.3", "127.0.0.4", "127.0.0.2"));

    assertThat(get("log.test")).isEqualTo("127.0.0.2 log.test");
    assertThat(get("listed.test")).isEqualTo("127.0.0.2 listed.test");
  }

  @Test
  void goesPastAnAddressThatAcceptsAndHangsUp() {
    serveAt("127.0.0.2");
    vertx
        .createNetServer()
        .connectHandler(socket -> socket.close())
        .listen(port, "127.0.0.3")
        .await();
    dns.addresses.put("log.test", List.of("127.0.0.3", "127.0.0.2"));

    assertThat(get("log.test")).startsWith("127.0.0.2");
  }

  @Test
  void triesBothFamilies() {
    serveAt("::1");
    dns.addresses.put("both.test", List.of("127.0.0.3", "::1"));
    dns.addresses.put("six_only.test", List.of("::1"));

    for (String name : List.of("[::1]", "six_only.test", "both.test", "localhost")) {
      assertThat(get(name)).isEqualTo("::1 " + name);
    }
  }

  @Test
  void saysWhyNoAddressServedAndAsksAgainNextTime() {
    serveAt("127.0.0.2");
    dns.addresses.put("dead.test", List.of("127.0.0.3", "127.0.0.4"));

    assertThatThrownBy(() -> get("dead.test")).hasMessageContaining("Connection refused");
    assertThatThrownBy(() -> get("new.test")).hasMessageContaining("resolve 'new.test'");
    dns.addresses.put("new.test", List.of("127.0.0.2"));
    assertThat(get("new.test")).startsWith("127.0.0.2");
  }

  @Test
  void triesEachAddressOfAProxyAndLeavesTheServersNameToIt() {
    serveAt("127.0.0.2");
    dns.addresses.put("proxy.test", List.of("127.0.0.3", "127.0.0.2"));
    var settings =
        new FetchSettings(
            "t",
            Duration.ofMinutes(1),
            Optional.empty(),
            Optional.of(URI.create("http://proxy.test:" + port)),
            Optional.empty());

    assertThat(new Fetcher(vertx, settings).get(URI.create("http://log.test/")).await())
        .asString(UTF_8)
        .isEqualTo("127.0.0.2 log.test");
    assertThat(dns.questions).containsOnly("proxy.test");
  }

  @Test
  void otherProtocolsTryEachAddressButRepeatNothing() {
    serveAt("127.0.0.2");
    dns.addresses.put("mail.test", List.of("127.0.0.3", "127.0.0.2", "127.0.0.4"));
    dns.addresses.put("ws.test", List.of("127.0.0.3", "127.0.0.2"));
    var tried = new ArrayList<String>();

    Future<Void> talk =
        fetcher.overTcp(
            "smtp",
            "mail.test",
            port,
            route -> {
              tried.add(route.host());
              var options = new NetClientOptions();
              route.applyTo(options);
              var client = vertx.createNetClient(options);
              return client
                  .connect(port, route.host())
                  .compose(socket -> Future.failedFuture("550"));
            });

    assertThatThrownBy(talk::await).hasMessage("550");
    assertThat(tried).containsExactly("127.0.0.3", "127.0.0.2");
    assertThat(
            fetcher
                .webSocket(URI.create("ws://ws.test:" + port), Map.of())
                .await()
                .remoteAddress()
                .hostAddress())
        .isEqualTo("127.0.0.2");
  }
}
