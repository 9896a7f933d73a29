package dev.onlooker.node.cli.entries;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.testlog.EntryLog;
import dev.onlooker.monitor.testlog.Leaves;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleAuthority;
import dev.onlooker.node.interop.Interop;
import io.vertx.core.Vertx;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ScanFormatsTest {
  @TempDir Path temp;
  private Vertx vertx;

  @BeforeEach
  void start() {
    Interop.requireForSlowTest();
    vertx = Vertx.vertx();
  }

  @AfterEach
  void stop() {
    if (vertx != null) {
      vertx.close().await();
    }
  }

  private Cli scan(EntryLog log, SourceType type, Object... more) {
    Stream<Object> first =
        Stream.of(
            "scan",
            "--origin",
            log.log().origin(),
            "--key",
            log.key(),
            "--type",
            type.id(),
            "--url",
            log.url(),
            "--proofs",
            temp);
    return Cli.run(Stream.concat(first, Stream.of(more)).toArray());
  }

  @ParameterizedTest
  @EnumSource(names = {"TILES", "STATIC_CT", "RFC6962", "SUMDB", "SIGSUM", "REKOR_V1"})
  void namesAndKeepsTheBadEntryOfEachKindOfLog(SourceType type) {
    EntryLog log = new EntryLog(vertx, type).grow(40);
    log.damage(33);

    assertThat(scan(log, type, "--from", 3, "--to", 33).code()).isZero();
    Cli run = scan(log, type, "--json");

    assertThat(run.code()).isEqualTo(1);
    assertThat(run.out()).isEmpty();
    assertThat(run.err()).contains("39 verified, 1 bad", "first bad entry is at index 33.");
    assertThat(temp.resolve(log.log().id().substring(0, 8) + "-33.entry.bad")).isNotEmptyFile();
  }

  @Test
  void aProofUnderAnRfc6962HeadVerifiesThoughTheLogServesNoCheckpoint() {
    EntryLog log = new EntryLog(vertx, SourceType.RFC6962).grow(5);
    log.add(Leaves.certificate(5, new SampleAuthority("CA").issue("shop.example")));

    assertMatchesAndVerifies(scan(log, SourceType.RFC6962, "--domain", "shop.example"));
  }

  @Test
  void findsAModuleThatAWatchListFileNames() throws Exception {
    EntryLog log = new EntryLog(vertx, SourceType.SUMDB).grow(5);
    log.add(Leaves.module("shop.example/cart", "v1.2.3"));
    Path list =
        Files.writeString(temp.resolve("list.yaml"), "watchlist: [{ module: shop.example }]");

    Cli run = scan(log, SourceType.SUMDB, "--watchlist", list);

    assertMatchesAndVerifies(run);
    assertThat(run.out()).contains("v1.2.3");
  }

  private static void assertMatchesAndVerifies(Cli run) {
    assertThat(run.out()).as(run.err()).startsWith("Entry 5: shop.example");
    String command = run.err().substring(run.err().indexOf("verify proof")).strip();
    assertThat(Cli.run((Object[]) command.split(" ", -1)).out()).startsWith("VERIFIED");
  }
}
