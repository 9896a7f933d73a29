package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.Api;
import dev.onlooker.node.Node;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.config.ConfigException;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TlsTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose Processes processes;
  private final Vertx vertx = Node.newVertx();

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
    processes = new Processes(temp);
  }

  @AfterEach
  void close() {
    vertx.close().await();
  }

  private Future<byte[]> fetchTrusting(String name) throws IOException {
    var settings =
        new FetchSettings(
            "test",
            Duration.ofSeconds(30),
            Optional.empty(),
            Optional.empty(),
            Optional.of(Files.readString(temp.resolve(name + ".pem"))));
    return new Fetcher(vertx, settings)
        .get(URI.create("https://localhost:" + node.api().url().getPort() + "/healthz"));
  }

  private void install(String from, String to) throws IOException {
    Files.copy(temp.resolve(from), node.folder.resolve(to), StandardCopyOption.REPLACE_EXISTING);
  }

  @Test
  void servesTlsAndTakesUpARenewedCertificateButNeverHalfOfOne() throws Exception {
    processes.certificate("first", "rsa:2048");
    processes.certificate("second", "ec");
    String settings = "tls: { cert: cert.pem, key: key.pem }";
    install("first.pem", "cert.pem");
    install("second-key.pem", "key.pem");
    assertThatThrownBy(() -> node.start(settings))
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining("its own RSA or ECDSA key");

    install("first-key.pem", "key.pem");
    node.start(settings);
    assertThat(fetchTrusting("first").await()).asString(UTF_8).isEqualTo("ok\n");
    assertThatThrownBy(() -> fetchTrusting("second").await()).isInstanceOf(FetchException.class);

    install("second.pem", "cert.pem");
    await().during(Duration.ofMillis(1500)).until(() -> fetchTrusting("first").await().length > 0);
    install("second-key.pem", "key.pem");
    Api.eventually(() -> assertThat(fetchTrusting("second").await()).isNotEmpty());
  }
}
