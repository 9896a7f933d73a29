package dev.onlooker.monitor.alert;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.Loopback;
import dev.onlooker.monitor.Store;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HeartbeatTest {
  private static final String PATH = "/api/push/s3cr3t?status=up&msg=OK&ping=";

  @AutoClose final Loopback net = new Loopback();
  @AutoClose AlertStore store;
  private final List<String> requests = new CopyOnWriteArrayList<>();
  private final List<Optional<String>> results = new CopyOnWriteArrayList<>();
  private volatile Optional<String> illness = Optional.empty();
  private volatile int status = 200;
  private volatile String body = "OK";
  private Heartbeat heartbeat;

  @BeforeEach
  void open(@TempDir Path temp) throws Exception {
    store = new AlertStore(Store.SQLITE, temp);
    URI service =
        net.serve(
            request -> {
              requests.add(request.method() + " " + request.uri());
              if (status == 0) {
                request.connection().close();
              } else {
                request.response().putHeader("Location", "ftp:s3cr3t");
                Loopback.reply(request, status, body);
              }
            });
    heartbeat =
        new Heartbeat(
            URI.create(service + PATH),
            Duration.ofMinutes(1),
            net.fetcher,
            store.alerts,
            () -> illness,
            results::add,
            store.clock::nanos);
  }

  private void after(int seconds) {
    store.clock.advance(Duration.ofSeconds(seconds));
    heartbeat.tick().join();
  }

  private Optional<String> errorFor(int status, String body) {
    this.status = status;
    this.body = body;
    results.clear();
    after(60);
    return results.get(0);
  }

  @Test
  void callsTheUrlAsGivenEachPeriodAndSoonerAfterAFailure() {
    after(0);
    after(59);
    assertThat(requests).containsExactly("GET " + PATH);
    status = 503;
    after(1);
    after(14);
    assertThat(requests).hasSize(2);
    after(1);
    assertThat(requests).hasSize(3);
  }

  @Test
  void isSilentWhileTheNodeIsUnwellOrItsStoreCannotBeWritten() {
    illness = Optional.of("it is waiting");
    after(0);
    assertThat(requests).isEmpty();
    illness = Optional.empty();
    after(1);
    assertThat(requests).hasSize(1);

    store.data.database().write(sql -> sql.update("PRAGMA query_only = 1")).join();
    after(60);
    assertThat(requests).hasSize(1);
  }

  @Test
  void aRefusalCountsEvenInsideA200AndNoErrorQuotesTheUrl() {
    assertThat(errorFor(202, "")).isEmpty();
    assertThat(errorFor(200, "{\"ok\":true}")).isEmpty();
    assertThat(errorFor(200, "OK (not found)")).get().asString().contains("does not know");
    assertThat(errorFor(200, "{\"ok\":false,\"msg\":\"Monitor not found\"}")).isPresent();
    assertThat(errorFor(404, "no s3cr3t here")).contains("the GET returned status 404");
    assertThat(errorFor(302, "")).get().asString().doesNotContain("s3cr3t");
    assertThat(errorFor(0, ""))
        .get()
        .asString()
        .startsWith("the GET failed")
        .doesNotContain("s3cr3t");
  }
}
