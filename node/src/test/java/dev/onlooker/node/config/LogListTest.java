package dev.onlooker.node.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.watch.WatchItem;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.security.KeyPairGenerator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LogListTest {
  private static final String VKEY =
      NoteKey.forLog("log", SigningKey.generate().publicKey()).toString();

  private static LogList vector(String name) throws IOException {
    return LogList.parse(name, Files.readAllBytes(Vectors.path("lists/" + name)));
  }

  private static LogList parse(String text) {
    return LogList.parse("list", text.replace("VKEY", VKEY).replace("~", "\n").getBytes(UTF_8));
  }

  @Test
  void loadsTheRealListsAndEachLogSurvivesTheStore() throws Exception {
    LogList network = vector("witness-network-staging.txt");
    LogList omniwitness = vector("omniwitness-logs.yaml");
    LogList ct = vector("chrome-ct-log-list.json");

    assertThat(network.logs()).hasSize(11).allMatch(log -> log.url().isEmpty());
    assertThat(
            omniwitness.logs().stream()
                .map(log -> log.type().map(SourceType::id).orElse("push"))
                .distinct())
        .containsExactlyInAnyOrder("sumdb", "serverless", "rekor-v1", "pixel", "push", "tiles");
    assertThat(ct.logs())
        .extracting(LogConfig::origin)
        .containsExactly(
            "ct.googleapis.com/aviator",
            "ct.googleapis.com/icarus",
            "ct.googleapis.com/rocketeer",
            "ct.googleapis.com/logs/argon2020");
    assertThat(ct.notes()).singleElement().asString().contains("racketeer is left out");
    assertThat(Stream.of(network, omniwitness, ct).flatMap(list -> list.logs().stream()))
        .allSatisfy(
            log -> assertThat(LogConfig.fromJson("store", log.toJson().toString())).isEqualTo(log));
  }

  @Test
  void aTiledCtLogIsNamedByOneUrlAndReadAtAnother() throws Exception {
    var generator = KeyPairGenerator.getInstance("EC");
    String key = Bytes.of(generator.generateKeyPair().getPublic().getEncoded()).base64();

    LogConfig log =
        parse(
                "{\"operators\": [{\"tiled_logs\": [{\"key\": \""
                    + key
                    + "\", \"submission_url\": \"https://ct.example/2026/\", \"monitoring_url\":"
                    + " \"https://cdn.example/\"}]}]}")
            .logs()
            .get(0);

    assertThat(log.origin()).isEqualTo("ct.example/2026");
    assertThat(log.url()).contains(URI.create("https://cdn.example/"));
    assertThat(log.log().keys().get(0).signsOrigin()).isFalse();
  }

  @Test
  void aListCannotReadTheEnvironmentOrAFile() {
    assertThat(parse("Logs: [{Origin: '${PATH}', PublicKey: VKEY}]").logs().get(0).origin())
        .isEqualTo("${PATH}");
    assertThatThrownBy(() -> parse("Logs: [{Origin: a, PublicKey: pom.xml}]"))
        .hasMessageContaining("not a vkey")
        .hasMessageNotContaining("file");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          '# c~logs/v1'                              | list:2: expected "logs/v0"
          <html>                                     | list:1: expected "logs/v0"
          logs/v0~~vkey xVKEY~qpd 1~contact c        | list:3: the vkey's ID
          logs/v0~vkey VKEY~origin a b~contact c     | list:4: expected "qpd"
          logs/v0~vkey VKEY~qpd 01~contact c         | list:3: qpd must be
          logs/v0~vkey VKEY~qpd 1                    | list:3: expected "contact" but found the end
          Logs:~- Origin: a~  PublicKey: nonsense    | list:3: Logs[0].PublicKey
          {~"operators": [~{"logs": [{}]}]}          | list:3: "operators[0].logs[0].url" is missing
          {~"operators": [~                          | list:3: not valid JSON
          """)
  void aMalformedListNamesItsLine(String text, String message) {
    assertThatThrownBy(() -> parse(text))
        .isInstanceOf(ConfigException.class)
        .hasMessageStartingWith(message);
  }

  @Test
  void theConfigurationForThePublicLogsIsValid() {
    Cli check =
        Cli.run("check-config", "--config", Vectors.PROJECT.resolve("config/public-logs.yaml"));

    assertThat(check.code()).as(check.err()).isZero();
    assertThat(check.out()).contains("3 polled", "log_list.json (--probe fetches it)");
  }

  @Test
  void theConfigurationForWatchingDomainsReadsTheListsLogsForTheDomainGiven() {
    Config config =
        Config.read(
            Vectors.PROJECT.resolve("config/watch-domains.yaml"),
            Map.of(
                "MONITOR_NAME",
                "m",
                "MONITOR_DATA",
                "data",
                "DOMAIN",
                "acme.example",
                "CONTACT",
                "ops@acme.example",
                "WEBHOOK",
                "https://hooks.example/m"));

    assertThat(config.watching().items()).map(WatchItem::written).containsExactly(".acme.example");
    assertThat(config.monitoring().entries()).hasValue(Entries.NEW);
    assertThat(WatchCoverage.warnings(config, config.watching(), List.of(), false)).isEmpty();
  }
}
