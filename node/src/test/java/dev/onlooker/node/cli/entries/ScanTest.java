package dev.onlooker.node.cli.entries;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.ServedCtLog;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleCtLog;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.wire.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScanTest {
  @TempDir Path temp;
  @AutoClose final ServedCtLog ct = new ServedCtLog();

  private Cli scan(Object... more) {
    return scanAs("static-ct", ct.log.key(), more);
  }

  private Cli scanAs(String type, Object key, Object... more) {
    Stream<Object> log =
        Stream.of(
            "scan",
            "--origin",
            ct.log.origin(),
            "--key",
            key,
            "--type",
            type,
            "--url",
            ct.server.url());
    return Cli.run(Stream.concat(log, Stream.of(more)).toArray());
  }

  private static List<JsonNode> objects(Cli run) throws Exception {
    var objects = new ArrayList<JsonNode>();
    for (String line : run.out().lines().toList()) {
      objects.add(Json.parse(line));
    }
    return objects;
  }

  @Test
  void printsEachMatchAndSavesAProofThatItsOwnCommandAccepts() throws Exception {
    ct.issue("myshop.example");
    byte[] certificate = ct.issue("other.example", "login.shop.example");

    Cli run = scan("--domain", ".shop.example", "--to", 9, "--proofs", temp.resolve("a/b"));

    assertThat(run.code()).as(run.err()).isZero();
    assertThat(run.out())
        .startsWith("Entry 1: login.shop.example matches .shop.example")
        .contains("other.example", "CN=Example CA", "Valid until")
        .doesNotContain("myshop");
    assertThat(run.err())
        .contains(
            "stops at 2", "entries 0 to 1", "2 verified, 1 match.", "no witness has cosigned");
    String command = run.err().substring(run.err().indexOf("verify proof")).strip();
    assertThat(Cli.run((Object[]) command.split(" ", -1)).out()).startsWith("VERIFIED");
    try (var pem =
        Files.newInputStream(temp.resolve("a/b/" + ct.id().substring(0, 8) + "-1.pem"))) {
      assertThat(CertificateFactory.getInstance("X.509").generateCertificate(pem).getEncoded())
          .isEqualTo(certificate);
    }
  }

  @Test
  void goesOnPastABadEntryNamesItAndPrintsOnlyProvenMatchesAsJson() throws Exception {
    ct.issue("a.shop.example");
    ct.issue("b.shxp.example");
    ct.log.add(new byte[] {1, 2, 3});
    ct.issue("c.shop.example");
    ct.issue("d.shop.example");
    ct.alter =
        (path, body) ->
            Optional.of(
                new String(body, ISO_8859_1).replace(".shxp.", ".shop.").getBytes(ISO_8859_1));

    Cli run = scan("--domain", ".Shop.Example", "--json", "--to", 4);

    assertThat(run.code()).isEqualTo(1);
    assertThat(objects(run))
        .extracting(match -> match.path("index") + " " + match.path("item") + match.path("names"))
        .containsExactly(
            "0 \".Shop.Example\"[\"a.shop.example\"]", "3 \".Shop.Example\"[\"c.shop.example\"]");
    assertThat(run.err())
        .contains(
            "the first bad entry is at index 1.",
            "seen, not proven",
            "3 verified, 1 bad, 2 matches",
            "the names in entry 2 cannot be read");
  }

  @Test
  void aMistakeInTheOptionsIsNamedBeforeAnyRequest() {
    assertWrongUsage(scan("--from", 5, "--to", 4), "--to 4 comes before --from 5");
    assertWrongUsage(scan("--from", -1), "--from: an index cannot be negative");
    assertWrongUsage(scan("--domain", "a b"), "--domain");
    assertWrongUsage(scan("--watchlist", temp.resolve("missing")), "missing");
    assertWrongUsage(scan("--bandwidth", "fast"), "--bandwidth");
    assertWrongUsage(scanAs("agtp", ct.log.key()), "but not their entries");
    assertThat(ct.server.requests).isEmpty();
  }

  private static void assertWrongUsage(Cli run, String words) {
    assertThat(run.code()).as(run.err()).isEqualTo(2);
    assertThat(run.err()).contains(words).hasLineCount(1);
    assertThat(run.out()).isEmpty();
  }

  @Test
  void readsNoEntryUnderAHeadThatDoesNotVerifyOrPastItsEnd() {
    Interop.requireForSlowTest();
    ct.issue("a.shop.example");

    assertThat(scanAs("static-ct", new SampleCtLog(ct.log.origin()).key()).code()).isEqualTo(1);
    assertThat(scan("--from", 1).code()).isZero();
    Cli past = scan("--from", 2);
    assertThat(past.code()).isEqualTo(1);
    assertThat(past.err()).contains("past the end of the log, whose head has size 1");
    assertThat(ct.server.requests).noneMatch(path -> path.contains("tile"));
  }

  @Test
  void warnsOfAnItemThatThisLogCouldNeverMatch() {
    Interop.requireForSlowTest();
    assertThat(scanAs("sumdb", ct.log.key(), "--domain", "shop.example").err())
        .contains("no entry of a sumdb log can ever match \"shop.example\"");
  }

  @Test
  void waitsForTheHeadOfALogThatIsBusy() {
    Interop.requireForSlowTest();
    ct.issue("a.shop.example");
    LogServer.Fault files = ct.server.fault;
    ct.server.fault =
        (path, request) ->
            ct.server.requests.size() == 1
                ? LogServer.reply(request, 429, new byte[0])
                : files.handle(path, request);

    Cli run = scan();

    assertThat(run.code()).as(run.err()).isZero();
    assertThat(run.err()).contains("429", "trying again", "1 verified.");
  }

  @Test
  void saysWhereAPrunedLogBegins() {
    Interop.requireForSlowTest();
    ct.pad(800);
    ct.issue("a.shop.example");
    ct.alter = (path, body) -> Optional.of(body).filter(kept -> !path.matches("tile/data/00[01]"));

    Cli run = scan("--domain", ".shop.example");

    assertThat(run.code()).isEqualTo(1);
    assertThat(run.err()).contains("no longer serves entries 0 to 511", "--from 512");
    assertThat(scan("--domain", ".shop.example", "--from", 512).out()).startsWith("Entry 800:");
  }
}
