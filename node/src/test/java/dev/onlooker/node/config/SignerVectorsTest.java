package dev.onlooker.node.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.monitor.watch.Hit.Fact;
import dev.onlooker.monitor.watch.WatchList;
import dev.onlooker.node.Vectors;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** From a watch list's file to a hit, on entries of the public logs. */
class SignerVectorsTest {
  private static final String GITHUB = "https://token.actions.githubusercontent.com";

  @TempDir Path folder;

  private Watching watching(String list) throws Exception {
    return Watching.ofOptions(List.of(), List.of(Files.writeString(folder.resolve("list"), list)));
  }

  private Optional<Hit> match(String list, EntryFormat format, byte[] leaf) throws Exception {
    return new WatchList(watching(list).items()).match(format, new Entry(0, leaf));
  }

  private static JsonNode json(String name) throws Exception {
    return Json.parse(Files.readString(Vectors.path("entries/" + name)));
  }

  private static byte[] body(String name, String field) throws Exception {
    return Base64.getDecoder().decode(json(name).findValue(field).asText());
  }

  @Test
  void findsTheWorkflowInEachBundle() throws Exception {
    String identity = "- { identity: 'https://github.com/sigstore-conformance/*', issuer: '%s' }";
    for (String name :
        List.of(
            "happy-path-v0.3",
            "happy-path-intoto-in-dsse-v3",
            "rekor2-happy-path",
            "rekor2-dsse-happy-path")) {
      String file = "sigstore-bundles/" + name + ".json";
      byte[] leaf = body(file, "canonicalizedBody");
      EntryFormat format = name.startsWith("rekor2") ? EntryFormat.ANY : EntryFormat.REKOR;

      Hit hit = match(identity.formatted(GITHUB), format, leaf).orElseThrow();

      assertThat(hit.certificate()).contains(Bytes.of(body(file, "rawBytes")));
      assertThat(hit.facts()).containsEntry(Fact.OIDC_ISSUER, GITHUB);
      assertThat(hit.facts().get(Fact.ARTIFACT)).matches("sha256:[0-9a-f]{64}");
      assertThat(match(identity.formatted("https://accounts.google.com"), format, leaf)).isEmpty();
      assertThat(match("subjects: [conformance/]", format, leaf)).isPresent();
      assertThat(match("fulcioExtensions: { runner-environment: github-hosted }", format, leaf))
          .isPresent();
    }
  }

  @Test
  void findsTheFingerprintsThatRekorComputes() throws Exception {
    String list =
        """
        monitoredValues:
          fingerprints:
            - a0dcb63c1e7e29bdac1a55adaef5a15e5d7bda0fa0a8e11d83789d9b53b91736
            - 4cb32c4837c6dda8cfb1681efb3fef5f94ffce5b979e6bdb9139302c857af139
        """;
    byte[] certified = body("rekor/entry.json", "body");
    byte[] bare = body("sigstore-bundles/managed-key-happy-path.json", "canonicalizedBody");

    assertThat(match(list, EntryFormat.REKOR, certified).orElseThrow().matched())
        .startsWith("a0dcb63c");
    assertThat(match(list, EntryFormat.REKOR, bare).orElseThrow().matched()).startsWith("4cb32c48");
    assertThat(match(list, EntryFormat.ANY, body("rekor/entry-v2.json", "canonicalizedBody")))
        .isEmpty();
  }

  @Test
  void findsAndExpectsASigsumSubmitter() throws Exception {
    String request = json("sigsum/0001020304050607-subm-valid").path("request").asText();
    String proof = json("sigsum/0001020304050607-ver-valid").path("proof").asText();
    String[] hashAndSignature = value(proof, "leaf").split(" ", -1);
    HexFormat hex = HexFormat.of();
    byte[] leaf =
        Bytes.concat(
            Hash.sha256(hex.parseHex(value(request, "message"))).toArray(),
            hex.parseHex(hashAndSignature[1]),
            hex.parseHex(hashAndSignature[0]));
    Files.writeString(folder.resolve("submit.pub"), value(request, "public_key") + "\n");
    String list = "watchlist: [{ key: submit.pub }]\nexpected: [submit.pub]";

    Hit hit = match(list, EntryFormat.SIGSUM, leaf).orElseThrow();

    assertThat(hit.items()).containsExactly("submit.pub");
    assertThat(watching(list).expected().covers(hit)).isTrue();
    assertThat(match("- key: " + hashAndSignature[0], EntryFormat.SIGSUM, leaf)).isPresent();
  }

  private static String value(String lines, String key) {
    return lines
        .lines()
        .filter(line -> line.startsWith(key + "="))
        .findFirst()
        .orElseThrow()
        .substring(key.length() + 1);
  }

  @Test
  void warnsOfAnIdentityThatWouldNotDoWhatItSeemsTo() throws Exception {
    for (String glob :
        List.of("al@example\\.com", "https://github.com/acme/.*", "github.com/a/*", "@a.example")) {
      assertThat(watching("- identity: '" + glob + "'").warnings()).as(glob).hasSize(1);
    }
    assertThat(watching("- { identity: al.*@a.example, issuer: accounts.google.com }").warnings())
        .singleElement()
        .asString()
        .contains("issuer", "starts with https://");
  }

  @Test
  void anIssuerWithNoValueIsAnError() {
    assertThatThrownBy(() -> watching("- identity: al@example.com\n  issuer:"))
        .hasMessageContaining("issuer\" is missing");
  }
}
