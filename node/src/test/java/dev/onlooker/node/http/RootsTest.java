package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.fetch.TrustedRoots;
import dev.onlooker.node.Node;
import dev.onlooker.node.Processes;
import dev.onlooker.node.config.HttpSettings;
import dev.onlooker.node.interop.Interop;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.PemKeyCertOptions;
import java.io.IOException;
import java.lang.ref.Reference;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Whose certificates are trusted, and for which names. OpenSSL makes them. */
class RootsTest {
  @TempDir Path temp;
  private final Vertx vertx = Node.newVertx();
  private int port;

  @BeforeEach
  void serve() throws Exception {
    Interop.require();
    try (var processes = new Processes(temp)) {
      processes.certificate("ours", "ec");
      processes.certificate("other", "ec");
    }
    var identity =
        new PemKeyCertOptions()
            .setCertPath(temp.resolve("ours.pem").toString())
            .setKeyPath(temp.resolve("ours-key.pem").toString());
    port =
        vertx
            .createHttpServer(new HttpServerOptions().setSsl(true).setKeyCertOptions(identity))
            .exceptionHandler(refused -> {})
            .requestHandler(request -> request.response().end("ok"))
            .webSocketHandler(socket -> {})
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();
  }

  @AfterEach
  void close() {
    vertx.close().await();
  }

  private FetchSettings settings(String http, Map<String, String> environment) throws IOException {
    return HttpSettings.read(
        Files.writeString(temp.resolve("c.yaml"), "http: " + http), environment);
  }

  /** WebSockets check names as e-mail does, by another way than plain requests. */
  private String ask(FetchSettings settings, String scheme, String host) {
    var http = new Fetcher(vertx, settings);
    URI url = URI.create(scheme + "://" + host + ":" + port);
    try {
      return scheme.equals("wss")
          ? http.webSocket(url, Map.of()).map("ok").await()
          : new String(http.get(url).await(), UTF_8);
    } catch (FetchException e) {
      return String.valueOf(e.getMessage());
    } finally {
      // Vert.x closes a client that is collected, even while it connects.
      Reference.reachabilityFence(http);
    }
  }

  private String get(String http, Map<String, String> environment) throws IOException {
    return ask(settings(http, environment), "https", "localhost");
  }

  private int roots(String http) throws Exception {
    return new TrustedRoots(settings(http, Map.of())).manager().getAcceptedIssuers().length;
  }

  @Test
  void extraRootsAreAddedAndCaFileReplaces() throws Exception {
    assertThat(get("{}", Map.of())).contains("http.extraCaFile");
    assertThat(get("{ extraCaFile: [other.pem, ours.pem] }", Map.of())).isEqualTo("ok");
    assertThat(get("{ caFile: other.pem, extraCaFile: ours.pem }", Map.of())).isEqualTo("ok");
    assertThat(roots("{ extraCaFile: ours.pem }")).isEqualTo(roots("{}") + 1);
    assertThat(roots("{ caFile: ours.pem }")).isEqualTo(1);
  }

  @Test
  void theMachinesBundlesCountUnlessCaFileIsSet() throws Exception {
    String ours = temp.resolve("ours.pem").toString();

    assertThat(get("{}", Map.of("SSL_CERT_FILE", ours, "CURL_CA_BUNDLE", ours + ".gone")))
        .isEqualTo("ok");
    assertThat(get("{}", Map.of("SSL_CERT_DIR", temp.toString()))).isEqualTo("ok");
    assertThat(get("{ caFile: other.pem }", Map.of("SSL_CERT_FILE", ours))).contains("failed");
  }

  @Test
  void theNameIsCheckedThoughTheConnectionIsToAnAddress() throws Exception {
    FetchSettings settings = settings("{ extraCaFile: ours.pem }", Map.of());

    for (String scheme : new String[] {"https", "wss"}) {
      assertThat(ask(settings, scheme, "localhost")).isEqualTo("ok");
      assertThat(ask(settings, scheme, "other.localhost")).contains("matching other.localhost");
      assertThat(ask(settings, scheme, "127.0.0.1")).contains("matching IP address");
    }
  }
}
