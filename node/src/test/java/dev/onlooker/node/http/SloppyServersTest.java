package dev.onlooker.node.http;

import static dev.onlooker.node.http.RawServer.answer;
import static dev.onlooker.node.http.RawServer.bytes;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.Node;
import dev.onlooker.node.Processes;
import dev.onlooker.node.interop.Interop;
import io.vertx.core.Vertx;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Answers that bend HTTP, read by our client and, with {@code -Dinterop}, by curl. */
class SloppyServersTest {
  private static final String BODY = "a head";
  private static final String GZIP = "Content-Encoding: gzip\r\n";

  private final Vertx vertx = Node.newVertx();
  private final Fetcher fetcher =
      new Fetcher(vertx, new FetchSettings("test", Duration.ofSeconds(60)));

  @AfterEach
  void close() {
    vertx.close().await();
  }

  private static String gzip(String text) throws IOException {
    var packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(text.getBytes(ISO_8859_1));
    }
    return packed.toString(ISO_8859_1);
  }

  private static String deflate(boolean bare) throws IOException {
    var packed = new ByteArrayOutputStream();
    try (OutputStream out = new DeflaterOutputStream(packed, new Deflater(6, bare))) {
      out.write(BODY.getBytes(ISO_8859_1));
    }
    return answer(200, "Content-Encoding: deflate\r\n", packed.toString(ISO_8859_1));
  }

  private static String with(String headers) {
    return answer(200, headers, BODY);
  }

  private static String redirect(String location) {
    return answer(302, "Location: " + location + "\r\n", "");
  }

  /** Each of these holds {@link #BODY}, or leads to it. */
  private static Map<String, String> readable() throws IOException {
    String chunked = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n";
    String chunks = "6\r\na head\r\n0\r\n\r\n";
    var all = new LinkedHashMap<String, String>();
    all.put("a long header", with("X: " + "x".repeat(60_000) + "\r\n"));
    all.put(
        "many headers", with("Set-Cookie: a=bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb\r\n".repeat(2000)));
    all.put("a long status line", with("").replace(" X", " " + "x".repeat(10_000)));
    all.put("no reason phrase", with("").replace(" X", ""));
    all.put("LF line endings", with("A: b\r\n").replace("\r", ""));
    all.put("LF in chunks", (chunked + "\r\n" + chunks).replace("\r", ""));
    all.put("a folded header", with("A: b\r\n c\r\n"));
    all.put("a space in a name", with("A b: c\r\n"));
    all.put("a space before a colon", with("A : c\r\n"));
    all.put("no name", with(": c\r\n"));
    all.put("no colon", with("nonsense\r\n"));
    all.put("a control character", with("A: b\1c\r\n"));
    all.put("Latin-1", with("Server: caf\u00e9\r\n"));
    all.put("the length twice", with("Content-Length: 6\r\n"));
    all.put("two lengths", with("Content-Length: 3\r\n"));
    all.put("a length and chunks", chunked + "Content-Length: 99\r\n\r\n" + chunks);
    all.put("chunked twice", chunked + "Transfer-Encoding: chunked\r\n\r\n" + chunks);
    all.put("a padded chunk size", chunked + "\r\n" + chunks.replace("6\r", "6  \r"));
    all.put("a chunk extension", chunked + "\r\n" + chunks.replace("6\r", "6;a=b\r"));
    all.put("a trailer", chunked + "\r\n" + chunks.replace("0\r\n", "0\r\nA: b\r\n"));
    all.put("chunks in HTTP 1.0", chunked.replace("1.1", "1.0") + "\r\n" + chunks);
    all.put("identity", with("Transfer-Encoding: identity\r\nContent-Encoding: identity\r\n"));
    all.put("no length", "HTTP/1.0 200 OK\r\n\r\n" + BODY);
    all.put("bytes after the body", with("") + "\r\nmore\r\n");
    all.put("an unasked 100", "HTTP/1.1 100 Continue\r\n\r\n" + with(""));
    all.put("a 102", "HTTP/1.1 102 Processing\r\n\r\n" + with(""));
    all.put("early hints", "HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n" + with(""));
    all.put("a 203", answer(203, "", BODY));
    all.put("gzip", answer(200, GZIP, gzip(BODY)));
    all.put("x-gzip", answer(200, "Content-Encoding: X-GZIP\r\n", gzip(BODY)));
    all.put("gzip twice", answer(200, "Content-Encoding: gzip, gzip\r\n", gzip(gzip(BODY))));
    all.put("gzip twice, said once", answer(200, GZIP, gzip(gzip(BODY))));
    all.put("gzip, not said", answer(200, "", gzip(BODY)));
    all.put("gzip, only said", with(GZIP));
    all.put("a charset as the coding", with("Content-Encoding: UTF-8\r\n"));
    all.put("deflate", deflate(false));
    all.put("bare deflate", deflate(true));
    all.put("deflate, only said", with("Content-Encoding: deflate\r\n"));
    all.put("a space in a redirect", redirect("/there and back"));
    all.put("UTF-8 in a redirect", redirect("/there/caf\u00c3\u00a9|x#top"));
    all.put("a relative redirect", redirect("there"));
    all.put("a redirect to a query", redirect("?there"));
    return all;
  }

  /** Each of these must fail, with these words. */
  private static Map<String, String> unreadable() throws IOException {
    String packed = gzip("other".repeat(20));
    return Map.of(
        with("").replace("Length: 6", "Length: 60"),
        "closed after 6 bytes of a longer body",
        "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n6\r\na head\r\n",
        "closed after 6",
        answer(200, GZIP, packed.substring(0, packed.length() - 12)),
        "damaged gzip",
        with("X: " + "x".repeat(400_000) + "\r\n"),
        "larger than",
        "SSH-2.0-OpenSSH_9.2\r\n",
        "not HTTP",
        "",
        "closed");
  }

  private URI serving(String answer) {
    return new RawServer(
            vertx,
            (head, earlier, socket) ->
                socket.end(bytes(head.contains("there") ? with("Connection: close\r\n") : answer)))
        .url;
  }

  private String read(URI url) {
    try {
      return new String(fetcher.get(url).await(), ISO_8859_1);
    } catch (FetchException e) {
      return String.valueOf(e.getMessage());
    }
  }

  @Test
  void readsWhatCanBeReadAndNamesTheCauseOfTheRest() throws Exception {
    var softly = new SoftAssertions();
    readable()
        .forEach(
            (fault, bytes) -> softly.assertThat(read(serving(bytes))).as(fault).isEqualTo(BODY));
    unreadable().forEach((bytes, words) -> softly.assertThat(read(serving(bytes))).contains(words));
    softly.assertAll();
  }

  @Test
  void curlReadsNothingThatWeRefuse(@TempDir Path temp) throws Exception {
    Interop.require();
    try (var processes = new Processes(temp)) {
      var onlyOurs = new ArrayList<String>();
      for (var sample : readable().entrySet()) {
        if (!curlReads(processes, temp.resolve("body"), sample.getValue())) {
          onlyOurs.add(sample.getKey());
        }
      }
      // The samples are of use only if most of them are what a real client takes.
      assertThat(onlyOurs).hasSizeLessThan(readable().size() / 3);
      System.out.println("curl does not read: " + onlyOurs);
      for (String bytes : unreadable().keySet()) {
        assertThat(curlReads(processes, temp.resolve("body"), bytes))
            .as(unreadable().get(bytes))
            .isFalse();
      }
    }
  }

  private boolean curlReads(Processes processes, Path body, String answer) throws Exception {
    Files.deleteIfExists(body);
    Processes.Started curl =
        processes.start(
            Map.of(),
            List.of(
                Processes.require("curl"),
                "-qsfL",
                "--compressed",
                "--noproxy",
                "*",
                "-o",
                body,
                serving(answer)));

    return curl.exitCode() == 0
        && Files.exists(body)
        && Files.readString(body, ISO_8859_1).equals(BODY);
  }

  @Test
  void aConnectionThatWasDroppedAsIdleCostsNoRequest() {
    var server =
        new RawServer(
            vertx,
            (head, earlier, socket) -> {
              if (earlier == 0) {
                socket.write(bytes(with("")));
              } else {
                socket.close();
              }
            });

    // Until the pool has handed a used connection to each method.
    for (int sent = 0; server.heads.size() == sent; sent++) {
      assertThat(read(server.url)).isEqualTo(BODY);
    }
    server.heads.clear();
    for (int sent = 0; server.heads.size() == sent; sent++) {
      assertThat(fetcher.post(server.url, Map.of(), new byte[0]).await().statusCode())
          .isEqualTo(200);
    }
  }

  @Test
  void aGetIsRepeatedOnceButAPostOnANewConnectionNever() {
    var server = new RawServer(vertx, (head, earlier, socket) -> socket.close());

    assertThat(read(server.url)).contains("closed");
    assertThatThrownBy(() -> fetcher.post(server.url, Map.of(), new byte[0]).await())
        .isInstanceOf(FetchException.class);
    assertThat(server.heads)
        .extracting(head -> head.substring(0, 4))
        .containsExactly("GET ", "GET ", "POST");
  }

  private FetchException refusal(String answer) {
    return catchThrowableOfType(FetchException.class, () -> fetcher.get(serving(answer)).await());
  }

  @Test
  void readsRetryAfterInEveryFormAndByTheServersClock() {
    for (String time :
        List.of(
            "90",
            "90.0",
            "90, 90",
            "Tue, 03 Jun 2008 11:01:30 GMT",
            "Tue, 03 Jun 2008 11:01:30 UTC",
            "Fri, 3 Jun 2008 13:01:30 +0200",
            "Tuesday, 03-Jun-08 11:01:30 GMT",
            "Tue Jun  3 11:01:30 2008",
            "2008-06-03T11:01:30Z")) {
      String headers = "Date: Tue, 03 Jun 2008 11:00:00 GMT\r\nRetry-After: " + time + "\r\n";
      assertThat(refusal(answer(429, headers, "")).retryAfter()).as(time).hasSeconds(90);
    }
    assertThat(refusal(answer(429, "Retry-After: soon\r\n", "")).retryAfter()).isZero();
    assertThat(refusal(answer(429, "Retry-After: " + "9".repeat(40) + "\r\n", "")).retryAfter())
        .hasHours(1);
  }

  @Test
  void quotesTheServersReason() throws Exception {
    for (String answer :
        List.of(
            answer(403, "", "no\ncontact\n"),
            answer(403, GZIP, gzip("no contact")),
            answer(403, GZIP, "no contact"),
            answer(403, "", "{\"code\":7,\"error\":{\"message\":\"no contact\"}}"),
            answer(403, "", "<?xml?><Error><Code>A</Code><Message>no contact</Message></Error>"),
            answer(403, "", "<html><title>no contact</title>" + "x".repeat(600_000)),
            answer(403, "", "no contact").replace("Length: 10", "Length: 99"),
            answer(403, "", "").replace(" X", " no contact"))) {
      assertThat(refusal(answer)).hasMessageEndingWith("returned status 403: \"no contact\"");
    }
    assertThat(refusal(answer(500, "", "\033[2J" + "x".repeat(999))).reason())
        .startsWith("\\u001b")
        .hasSizeLessThan(220);
  }

  @Test
  void saysThatAProxyRefusedAndWhich() {
    URI proxy = serving("HTTP/1.1 407 Who are you\r\nContent-Length: 0\r\n\r\n");
    var settings =
        new FetchSettings(
            "test", Duration.ofSeconds(60), Optional.empty(), Optional.of(proxy), Optional.empty());

    assertThatThrownBy(
            () -> new Fetcher(vertx, settings).get(URI.create("https://log.localhost/")).await())
        .hasMessageEndingWith(
            "the proxy answered: 407 Who are you (through the proxy " + proxy + ")");
  }

  @Test
  void aSecretRequestsRefusalHoldsNoSecret() {
    URI url =
        serving(answer(401, "", "no /hook/T0KEN-IN-PATH for key hunter2"))
            .resolve("/hook/T0KEN-IN-PATH");
    Map<String, String> key = Map.of("Authorization", "Bearer hunter2");

    for (var sent : List.of(fetcher.post(url, key, new byte[0]), fetcher.getSecret(url, key))) {
      FetchException refused = catchThrowableOfType(FetchException.class, sent::await);
      assertThat(refused.getMessage()).matches("the (GET|POST) returned status 401");
      assertThat(refused.reason()).isEqualTo("no ... for key ...");
    }
  }
}
