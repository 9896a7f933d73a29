package dev.onlooker.node.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Ports;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Future;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BenchTest {
  @TempDir Path temp;
  @AutoClose TestNode node;

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
  }

  private Cli bench(Object... more) {
    return Cli.run(
        Stream.concat(
                Stream.of("bench", "--dir", temp.resolve("fleet"), "--logs", 7), Stream.of(more))
            .toArray());
  }

  private Api startWith(String list) throws IOException {
    assertThat(bench().out()).contains("7 logs", temp.resolve("fleet").resolve(list).toString());
    return node.start("logLists: ['../fleet/" + list + "']");
  }

  @ParameterizedTest
  @ValueSource(strings = {Fleet.NETWORK_LIST, Fleet.OMNIWITNESS_LIST})
  void countsWhatTheWitnessCosignedAndCarriesOnFromAnEarlierRun(String list) throws Exception {
    Api api = startWith(list);
    String cosigned = "onlooker_pushes_total{outcome=\"cosigned\"}";
    assertThat(bench(node.url(), "--requests", 30).out())
        .contains("(30 in", "errors    none", "verified  30");
    double before = api.metric(cosigned);

    Cli again = bench(node.url(), "--requests", 50, "--warm-up", 0, "--rate", 200, "--json");

    JsonNode result = Json.parse(again.out());
    assertThat(again.code()).isZero();
    assertThat(result.path("cosigned").asInt()).isEqualTo(50);
    assertThat(result.path("seconds").asDouble()).isGreaterThan(0.24);
    assertThat(result.path("p99Millis").asDouble())
        .isGreaterThanOrEqualTo(result.path("p50Millis").asDouble())
        .isPositive();
    // One more went to the first log, which is met twice.
    assertThat(api.metric(cosigned) - before).isEqualTo(51);
    assertThat(api.alerts()).isEmpty();
  }

  @Test
  void failsIfTheCosignaturesAreNotTheWitnesssOwn() throws Exception {
    startWith(Fleet.NETWORK_LIST);

    Cli result =
        bench(node.url(), "--witness", NoteKey.forWitness("w", SigningKey.generate().publicKey()));

    assertThat(result.code()).isEqualTo(1);
    assertThat(result.err()).contains("does not verify");
  }

  @Test
  void countsErrorsByStatusAndSendsTheSameRequestAgain() throws Exception {
    Api api = startWith(Fleet.NETWORK_LIST);
    var requests = new AtomicInteger();
    try (var proxy = new LogServer()) {
      proxy.accept(
          (taken, request) -> {
            int number = requests.incrementAndGet();
            if (number > 8 && number <= 11) {
              LogServer.reply(request, 503, new byte[0]);
            } else {
              Future.fromCompletionStage(api.post(taken.uri(), taken.body()))
                  .onSuccess(
                      answer -> LogServer.reply(request, answer.status(), answer.body().toArray()));
            }
          });

      Cli result = bench(proxy.url(), "--witness", node.key, "--requests", 40, "--warm-up", 0);

      assertThat(result.out()).contains("(37 in", "errors    3 (503)");
      assertThat(result.code()).isEqualTo(1);
    }
  }

  @Test
  void saysWhatIsWrongBeforeItSendsAnyLoad() throws Exception {
    Api api = node.start("");
    String nobody = "http://127.0.0.1:" + Ports.free();

    assertThat(bench(node.url()).err()).contains("answered 404", "give the witness logs.txt");
    assertThat(api.metric("onlooker_pushes_total{outcome=\"unknown-log\"}")).isEqualTo(1);
    assertThat(bench(nobody).err()).contains("--witness");
    assertThat(bench(nobody, "--witness", node.key).err()).contains("no answer from");
    assertThat(bench("localhost:7380").code()).isEqualTo(2);
    assertThat(bench(node.url(), "--connections", 0).err())
        .contains("--connections must be from 1");
  }
}
