package dev.onlooker.monitor.fetch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.vertx.core.Handler;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FetcherTest {
  private final Vertx vertx = Vertx.vertx();
  private final CompletableFuture<Void> hungUp = new CompletableFuture<>();

  @AfterEach
  void close() {
    vertx.close().await();
  }

  private URI serve(Handler<HttpServerRequest> server) {
    int port =
        vertx
            .createHttpServer()
            .connectionHandler(connection -> connection.closeHandler(hungUp::complete))
            .requestHandler(server)
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();
    return URI.create("http://127.0.0.1:" + port + "/a");
  }

  private byte[] fetch(Duration timeout, Handler<HttpServerRequest> server) {
    return new Fetcher(vertx, new FetchSettings("test", timeout)).get(serve(server)).await();
  }

  private byte[] fetch(Handler<HttpServerRequest> server) {
    return fetch(Duration.ofSeconds(30), server);
  }

  @Test
  void takesABodyAtTheLimit() {
    assertThat(fetch(request -> request.response().end("x".repeat(512 * 1024))))
        .hasSize(512 * 1024);
  }

  @Test
  void hangsUpOnABodyPastTheLimit() {
    assertThatThrownBy(
            () ->
                fetch(
                    request ->
                        request.response().setChunked(true).write("x".repeat(512 * 1024 + 1))))
        .hasMessageContaining("limit of 512 KiB");
    assertThat(hungUp).succeedsWithin(Duration.ofSeconds(30));
  }

  @Test
  void appliesTheLimitAfterDecompression() throws Exception {
    var packed = new ByteArrayOutputStream();
    try (var gzip = new GZIPOutputStream(packed)) {
      gzip.write(new byte[4 << 20]);
    }
    assertThatThrownBy(
            () ->
                fetch(
                    request ->
                        request
                            .response()
                            .putHeader("Content-Encoding", "gzip")
                            .end(Buffer.buffer(packed.toByteArray()))))
        .hasMessageContaining("limit of 512 KiB");
  }

  @Test
  void hangsUpOnAServerThatDripsItsAnswer() {
    assertThatThrownBy(
            () ->
                fetch(
                    Duration.ofSeconds(1),
                    request -> {
                      request.response().setChunked(true);
                      vertx.setPeriodic(50, id -> request.response().write("x"));
                    }))
        .hasMessageContaining("took longer than 1000 ms");
    assertThat(hungUp).succeedsWithin(Duration.ofSeconds(30));
  }

  @Test
  void passesOnRetryAfter() {
    assertThatThrownBy(
            () ->
                fetch(
                    request ->
                        request.response().setStatusCode(429).putHeader("Retry-After", "90").end()))
        .isInstanceOfSatisfying(
            FetchException.class, e -> assertThat(e.retryAfter()).hasSeconds(90));
  }

  @Test
  void followsRedirectsButNotForEverAndNotDownToHttp() {
    Consumer<HttpServerRequest> redirect =
        request -> request.response().setStatusCode(302).putHeader("Location", "/b").end();

    assertThat(
            fetch(
                request -> {
                  if (request.path().equals("/a")) {
                    redirect.accept(request);
                  } else {
                    request.response().end("there");
                  }
                }))
        .asString(UTF_8)
        .isEqualTo("there");
    assertThatThrownBy(() -> fetch(redirect::accept)).hasMessageContaining("too many times");
    assertThatThrownBy(
            () -> Fetcher.redirectTarget(URI.create("https://localhost/a"), "http://localhost/a"))
        .hasMessageContaining("not an https URL");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "ETag | v1 | If-None-Match",
        "Last-Modified | Tue, 03 Jun 2008 11:05:30 GMT | If-Modified-Since"
      })
  void asksOnlyForChangesButNotEveryTime(String validator, String value, String condition) {
    var conditional = new CopyOnWriteArrayList<Boolean>();
    URI url =
        serve(
            request -> {
              boolean unchanged = value.equals(request.getHeader(condition));
              conditional.add(unchanged);
              request
                  .response()
                  .putHeader(validator, value)
                  .setStatusCode(unchanged ? 304 : 200)
                  .end(unchanged ? "" : "head");
            });
    var fetcher = new Fetcher(vertx, new FetchSettings("test", Duration.ofSeconds(30)));
    var revalidator = new Revalidator(100);

    for (int i = 0; i < 12; i++) {
      assertThat(revalidator.get(fetcher, new Fetcher.Request(url)).await())
          .asString(UTF_8)
          .isEqualTo("head");
    }
    assertThat(IntStream.range(0, 12).filter(i -> !conditional.get(i))).containsExactly(0, 10);
  }

  @Test
  void goesThroughAProxyWithItsLoginAndSaysWhoItIs() {
    URI proxy =
        serve(
            request ->
                request
                    .response()
                    .end(
                        String.join(
                            " ",
                            request.uri(),
                            request.getHeader("User-Agent"),
                            request.getHeader("Proxy-Authorization"))));
    var settings =
        new FetchSettings(
            "Onlooker",
            Duration.ofSeconds(30),
            Optional.empty(),
            Optional.of(URI.create("http://u:p@" + proxy.getAuthority())),
            Optional.empty());

    assertThat(
            new Fetcher(vertx, settings).get(URI.create("http://localhost:1/checkpoint")).await())
        .asString(UTF_8)
        .isEqualTo("http://localhost:1/checkpoint Onlooker Basic dTpw");
  }
}
