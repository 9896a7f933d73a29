package dev.onlooker.node.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.InMemoryFolders;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.interop.CertSpotter.Report;
import dev.onlooker.node.interop.CertificateAuthority.Issuance;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.wire.Json;
import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Cert Spotter and Onlooker, on the same log with the same watch list. */
@Timeout(600) // The first run on a machine compiles the Go programs.
class CertSpotterIT {
  private static final Pattern UNREADABLE = Pattern.compile("entry (\\d+) cannot be read");

  /** Cert Spotter syncs three files for each match. */
  @TempDir(factory = InMemoryFolders.class)
  Path temp;

  @AutoClose Processes processes;
  private Path program;
  private MadeCtLog log;
  private int size;

  @BeforeEach
  @Timeout(600)
  void create() throws Exception {
    program = GoTools.path("certspotter");
    processes = new Processes(temp);
  }

  @Test
  void findsAllThatItDoesAmongNamesMadeForEachRule() throws Exception {
    var careless = new CarelessCertificates(1);
    var certificates = new ArrayList<>(careless.forEachRule());
    certificates.addAll(careless.byChance(Integer.getInteger("onlooker.names", 400)));
    serve(tileLeaves(certificates), certificates.size());

    compare(
        Map.of(
            ".", 700,
            ".watched.example", 200,
            "watched.example", 120,
            "www.watched.example", 40,
            "# Comments and old parameters too.\n\n.WATCHED.Test. valid_at:2020-01-01", 30,
            "Bücher.example\nstraße.example\nοδοσ.example\ni.example\nkey.example", 80));
  }

  @Test
  void findsAllThatItDoesAmongOddAndDamagedCertificates() throws Exception {
    var certificates = new ArrayList<>(CarelessCertificates.odd());
    certificates.addAll(
        new CarelessCertificates(2).damaged(Integer.getInteger("onlooker.names", 400)));
    serve(tileLeaves(certificates), certificates.size());

    compare(
        Map.of(
            ".",
            200,
            ".watched.example",
            150,
            "gov.us\n.example.com\na.b.c.jpmchase.net\n.uni-leipzig.de\nzmap.io\nexample.org\n"
                + "www.google.com\nniagara4\nfirewall\nquidway\n.avaya.com\n.suroot.com",
            17));
  }

  @Test
  void findsAllThatItDoesAmongTheEntriesOfARealLog() throws Exception {
    var tiles = new ByteArrayOutputStream();
    tiles.write(Files.readAllBytes(Vectors.path("entries/navigli2025h2/tile/data/000")));
    tiles.write(Files.readAllBytes(Vectors.path("entries/navigli2025h2/tile/data/003.p/10")));
    serve(tiles.toByteArray(), 266);

    compare(
        Map.of(
            ".", 200,
            ".top\n.nip.io\n.duckdns.org\n.co.il\nwww.random.fisglgbal.com\ncynova.dev", 30));
  }

  @Test
  void aHookGetsTheSameVariablesForWhatARealLogTook() throws Exception {
    try (var real = new TesseraCt(temp.resolve("log"), Algorithm.P256)) {
      real.start();
      Issuance issued = real.authority.issuance("www.watched.example", "other.test");
      real.submit(issued.precertificate()).join();
      real.submit(issued.certificate()).join();
      real.submit(real.authority.issuance("*.example").certificate()).join();
      real.awaitSize(3);
      size = 256;
      real.growTo(size);
      log = new MadeCtLog(real.log.origin(), real.url(), real.key);

      compareHooks(".Watched.example.", 2);
    }
  }

  @Test
  void aHookGetsTheSameVariablesForOddAndUnreadableCertificates() throws Exception {
    var certificates =
        new ArrayList<>(
            CarelessCertificates.odd(
                // Cert Spotter gives up on its names, and on the next two's serial numbers.
                "parsecert11-ia5.pem",
                "parsecert9-intminlen.pem",
                "xf-der-invalid-nonminimal-int.pem",
                // Go names its time zone "+0000" in place of "UTC".
                "parsecert4-time.pem",
                // We hash its key in the standard encoding.
                "xf-pubkey-rsa-modulus-negative.pem"));
    certificates.add("no certificate".getBytes(UTF_8));
    serve(tileLeaves(certificates), certificates.size());

    compareHooks(".", 15);
  }

  private void compareHooks(String item, int runs) throws Exception {
    Path list = Files.writeString(temp.resolve("watchlist"), item + "\n");
    var theirs = new RecordingHook(temp.resolve("theirs"));
    var ours = new RecordingHook(temp.resolve("ours"));
    spot(list, "-script=" + theirs.script);
    assertThat(theirs.runs()).hasSizeGreaterThanOrEqualTo(runs);
    try (var node = new TestNode(temp, "w")) {
      node.start(
          """
          watchlist: [{ file: '%s' }]
          alerts: [{ type: script, command: ['%s'] }]
          logs: [{ origin: %s, key: '%s', type: static-ct, url: '%s/', entries: all }]
          """
              .formatted(list, ours.script, log.origin(), log.key(), log.url()));
      Api.eventually(() -> assertThat(ours.runs().keySet()).isEqualTo(theirs.runs().keySet()));
    }
    var softly = new SoftAssertions();
    Map<String, Map<String, String>> ourRuns = ours.runs();
    theirs
        .runs()
        .forEach(
            (index, variables) ->
                variables.forEach(
                    (name, value) ->
                        softly
                            .assertThat(ourRuns.get(index).get(name))
                            .as("%s of entry %s", name, index)
                            .isEqualTo(value)));
    softly.assertAll();
  }

  /**
   * Takes each list with the least that Cert Spotter must find by it, for the test to mean much.
   */
  private void compare(Map<String, Integer> lists) throws Exception {
    var softly = new SoftAssertions();
    for (var each : lists.entrySet()) {
      Path list = Files.writeString(temp.resolve("watchlist"), each.getKey() + "\n");
      Map<Long, Report> theirs = CertSpotter.reports(spot(list));
      Map<Long, Report> ours = scan(list);
      var missed = new TreeMap<>(theirs);
      missed
          .entrySet()
          .removeIf(
              report ->
                  report.getValue().isMalformed()
                      // Where it gives up and we read the names, they need match only ".".
                      ? ours.containsKey(report.getKey()) || !each.getKey().equals(".")
                      : ours.containsKey(report.getKey())
                          && !ours.get(report.getKey()).isMalformed());
      softly.assertThat(missed).as("missed with %s", each.getKey()).isEmpty();
      softly
          .assertThat(theirs.values().stream().filter(report -> !report.isMalformed()).count())
          .as("found with %s", each.getKey())
          .isGreaterThanOrEqualTo(each.getValue());
      // Else a scan that matched everything would pass.
      if (!each.getKey().equals(".")) {
        softly.assertThat(ours).as("ours with %s", each.getKey()).doesNotContainKey(size - 1L);
      }
    }
    softly.assertAll();
  }

  private static byte[] tileLeaves(List<byte[]> certificates) {
    var leaves = new ByteArrayOutputStream();
    certificates.forEach(der -> leaves.writeBytes(MadeCtLog.tileLeaf(der)));
    return leaves.toByteArray();
  }

  private void serve(byte[] leaves, int count) throws Exception {
    // The last entry is always the filler.
    size = (count / 256 + 1) * 256;
    byte[] filler = new CertificateAuthority().certificate("filler.invalid").getEncoded();
    Processes.Started server =
        processes.start(
            Map.of(),
            List.of(
                GoTools.path("peers"),
                "ctlog",
                size,
                Files.write(temp.resolve("filler"), MadeCtLog.tileLeaf(filler)),
                Files.write(temp.resolve("planted"), leaves)));
    log = MadeCtLog.announcedIn(server.awaitOutput("serving .* now")).orElseThrow();
  }

  /** Runs Cert Spotter until it has verified the whole log, and returns its output. */
  private String spot(Path list, String... flags) throws Exception {
    List<Object> command = CertSpotter.command(program, temp, log.url(), log.key(), list);
    command.addAll(List.of(flags));
    Processes.Started spotter = processes.start(Map.of(), command);
    spotter.awaitOutput(CertSpotter.verified(size));
    spotter.process().destroy();
    assertThat(spotter.exitCode()).isZero();
    return spotter.output();
  }

  private Map<Long, Report> scan(Path list) throws Exception {
    Cli scan =
        Cli.run(
            "scan",
            "--origin",
            log.origin(),
            "--key",
            log.key(),
            "--type",
            "static-ct",
            "--url",
            log.url(),
            "--watchlist",
            list,
            "--json");
    assertThat(scan.code()).as(scan::err).isZero();
    var matches = new HashMap<Long, Report>();
    for (String line : scan.out().lines().toList()) {
      JsonNode match = Json.parse(line);
      List<String> names = match.path("names").valueStream().map(JsonNode::asText).toList();
      matches.put(match.path("index").asLong(), new Report(names, false));
    }
    UNREADABLE
        .matcher(scan.err())
        .results()
        .forEach(found -> matches.put(Long.valueOf(found.group(1)), new Report(List.of(), true)));
    return matches;
  }
}
