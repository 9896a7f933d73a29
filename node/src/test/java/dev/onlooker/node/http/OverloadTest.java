package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.Node;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.wire.Limits;
import io.vertx.core.Vertx;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OverloadTest {

  private final SampleLog quiet = TestNode.sampleLog("quiet", HeadFormat.CHECKPOINT, 40);
  private final SampleLog noisy = TestNode.sampleLog("noisy", HeadFormat.CHECKPOINT, 40);
  private final List<Socket> sockets = new ArrayList<>();
  @TempDir Path temp;
  @AutoClose TestNode node;
  private Api api;

  @BeforeEach
  void start() throws Exception {
    node = new TestNode(temp, "w");
    api =
        node.start(
            "limits: { waitingRequests: 8 }\nlogs:\n"
                + TestNode.pushing(quiet)
                + TestNode.pushing(noisy));
  }

  @AfterEach
  void hangUp() throws IOException {
    for (Socket socket : sockets) {
      socket.close();
    }
  }

  private Socket connect(URI url, String start) throws IOException {
    var socket = new Socket(url.getHost(), url.getPort());
    sockets.add(socket);
    socket.setSoTimeout(60_000);
    socket.getOutputStream().write(start.getBytes(UTF_8));
    return socket;
  }

  private static String post(int length) {
    return "POST /add-checkpoint HTTP/1.1\r\nHost: w\r\nContent-Length: " + length + "\r\n\r\n";
  }

  /** The status of its next answer, whose body is then skipped. */
  private static int statusFrom(Socket socket) throws IOException {
    var head = new StringBuilder();
    while (head.indexOf("\r\n\r\n") < 0) {
      int next = socket.getInputStream().read();
      assertThat(next).isNotNegative();
      head.append((char) next);
    }
    socket
        .getInputStream()
        .skipNBytes(
            Integer.parseInt(head.toString().replaceAll("(?si).*content-length: (\\d+).*", "$1")));
    return Integer.parseInt(head.substring(9, 12));
  }

  private static String firstHeadOf(SampleLog log) {
    byte[] body = AddCheckpoint.encode(0, List.of(), log.sign(log.treeOf("").stateAt(5)));
    return post(body.length) + new String(body, UTF_8);
  }

  /** Stops the store, so that requests pile up however fast this machine is. */
  private CompletableFuture<Boolean> stallTheStore() {
    var release = new CompletableFuture<Boolean>();
    var unused = node.database().write(sql -> release.join());
    return release;
  }

  private double refused() {
    return api.metric("onlooker_pushes_total{outcome=\"busy\"}");
  }

  /** Keeps every event loop's places full of the noisy log's requests. */
  private List<Socket> flood() throws IOException {
    var flood = new ArrayList<Socket>();
    String request = firstHeadOf(noisy);
    // Each waits for the one before to be read, or the small queue would shed them before any is
    // under way.
    for (int i = 0; i < 300 * Runtime.getRuntime().availableProcessors(); i++) {
      flood.add(connect(api.url(), "GET /healthz HTTP/1.1\r\nHost: w\r\n\r\n"));
      assertThat(statusFrom(flood.get(i))).isEqualTo(200);
      flood.get(i).getOutputStream().write(request.getBytes(UTF_8));
    }
    return flood;
  }

  @Test
  void aNoisyLogIsShedWhileAQuietOneKeepsItsPlaceAndThenAllIsWell() throws Exception {
    CompletableFuture<Boolean> store = stallTheStore();
    Socket patient;
    List<Socket> flood;
    try {
      flood = flood();
      Api.eventually(() -> assertThat(refused()).isPositive());
      patient = connect(api.url(), firstHeadOf(quiet));
      flood.addAll(flood());
    } finally {
      store.complete(true);
    }

    assertThat(statusFrom(patient)).isEqualTo(200);
    var statuses = new TreeSet<Integer>();
    for (Socket socket : flood) {
      statuses.add(statusFrom(socket));
    }
    assertThat(statuses).containsExactly(200, 409, 429);
    assertThat(api.push(noisy, "", 5, 9).join().status()).isEqualTo(200);
  }

  @Test
  void badSignaturesInALogsNameAreShedBeforeItsOwnRequest() throws Exception {
    String forged = firstHeadOf(TestNode.sampleLog("quiet", HeadFormat.CHECKPOINT, 5));
    var forgers = new ArrayList<Socket>();
    for (int i = 0; i < 20 * Runtime.getRuntime().availableProcessors(); i++) {
      forgers.add(connect(api.url(), forged));
      assertThat(statusFrom(forgers.get(i))).isEqualTo(403);
    }
    CompletableFuture<Boolean> store = stallTheStore();
    Socket honest;
    try {
      flood();
      for (Socket forger : forgers) {
        forger.getOutputStream().write(forged.getBytes(UTF_8));
      }
      double before = refused();
      honest = connect(api.url(), firstHeadOf(quiet));
      flood();
      assertThat(refused()).isGreaterThan(before);
    } finally {
      store.complete(true);
    }

    assertThat(statusFrom(honest)).isEqualTo(200);
  }

  @Test
  void theSlowestBodiesAreCutOffWhenTooManyAreArriving() throws Exception {
    String unfinished = post(Limits.MESSAGE_BYTES) + "x".repeat(Limits.MESSAGE_BYTES - 1);
    Socket slowest = connect(api.url(), unfinished);
    for (int i = 0; i < 40 * Runtime.getRuntime().availableProcessors(); i++) {
      connect(api.url(), unfinished);
    }

    assertThat(statusFrom(slowest)).isEqualTo(429);
    assertThat(api.push(quiet, "", 0, 5).join().status()).isEqualTo(200);
  }

  @Test
  void aBodyThatTakesTooLongIsCutOff() throws Exception {
    Vertx vertx = Node.newVertx();
    try {
      Routes reading =
          router -> router.post().handler(call -> RequestBodies.read(call).onFailure(call::fail));
      Duration hour = Duration.ofHours(1);
      URI url =
          new Listener(vertx, new Address("127.0.0.1", 0), List.of(reading))
              .within(new ConnectionLimits.Bounds(3, hour, hour, Duration.ofMillis(1)))
              .start(1)
              .await()
              .url();
      Socket dripping = connect(url, post(100) + "old");

      assertThat(statusFrom(dripping)).isEqualTo(408);
      assertThat(dripping.getInputStream().read()).isNegative();
    } finally {
      vertx.close().await();
    }
  }

  @Test
  void aCompressedBodyIsNotUnpacked() throws Exception {
    var packed = new ByteArrayOutputStream();
    try (var gzip = new GZIPOutputStream(packed)) {
      gzip.write(AddCheckpoint.encode(0, List.of(), quiet.sign(quiet.treeOf("").stateAt(5))));
    }

    assertThat(
            api.send(
                    "/add-checkpoint",
                    request ->
                        request
                            .header("Content-Encoding", "gzip")
                            .POST(HttpRequest.BodyPublishers.ofByteArray(packed.toByteArray())))
                .join()
                .status())
        .isEqualTo(400);
  }

  @Test
  void aConnectionThatGetsNoRequestAcrossIsEndedAndAtTheBoundTheQuietestIs() throws Exception {
    Vertx vertx = Node.newVertx();
    try {
      URI url =
          new Listener(vertx, new Address("127.0.0.1", 0), List.of())
              .within(
                  new ConnectionLimits.Bounds(
                      3, Duration.ofSeconds(2), Duration.ofHours(1), Duration.ofHours(1)))
              .start(1)
              .await()
              .url();
      String request = "GET / HTTP/1.1\r\nHost: w\r\n\r\n";
      Socket dripping = connect(url, "GET / HTTP/1.1\r\nHost: ");
      assertThat(dripping.getInputStream().read()).isNegative();

      var used = new ArrayList<Socket>();
      for (int i = 0; i < 4; i++) {
        used.add(connect(url, request));
        assertThat(statusFrom(used.get(i))).isEqualTo(404);
      }
      assertThat(used.get(0).getInputStream().read()).isNegative();
      used.get(1).getOutputStream().write(request.getBytes(UTF_8));
      assertThat(statusFrom(used.get(1))).isEqualTo(404);
    } finally {
      vertx.close().await();
    }
  }
}
