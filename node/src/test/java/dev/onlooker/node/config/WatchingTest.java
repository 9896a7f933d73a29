package dev.onlooker.node.config;

import static dev.onlooker.node.watch.SampleCertificate.pem;
import static dev.onlooker.node.watch.SampleCertificate.spkiOf;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.monitor.watch.WatchItem;
import dev.onlooker.monitor.watch.WatchList;
import dev.onlooker.node.watch.SampleCertificate;
import dev.onlooker.witness.crypto.PemKeys;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WatchingTest {
  private static final String CHAIN =
      SampleCertificate.of()
          .commonName("Test CA")
          .issuer("Root")
          .authority()
          .key(spkiOf("ca"))
          .pem();

  @TempDir Path folder;

  private Watching read(String yaml) {
    return Watching.read(
        Setting.root("c.yaml", YamlTree.parse("c.yaml", yaml), Map.of("ZONE", "x.test")), folder);
  }

  private Path write(String name, String text) throws IOException {
    return write(name, text.getBytes(UTF_8));
  }

  private Path write(String name, byte[] bytes) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    return Files.write(folder.resolve(name), bytes);
  }

  private void link(String name, String target) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    Files.deleteIfExists(folder.resolve(name));
    Files.createSymbolicLink(folder.resolve(name), Path.of(target));
  }

  private static SampleCertificate withKey(String label) {
    return SampleCertificate.of("www.x.test").key(spkiOf(label));
  }

  private static Optional<Hit> match(Watching watching, SampleCertificate certificate) {
    return new WatchList(watching.items()).match(EntryFormat.CT, certificate.entry());
  }

  private static boolean silences(Watching watching, String key) {
    return watching.expected().covers(match(watching, withKey(key)).orElseThrow());
  }

  private static List<String> written(Watching watching) {
    return watching.items().stream().map(WatchItem::written).toList();
  }

  private void refuses(String yaml, String... words) {
    assertThatThrownBy(() -> read(yaml))
        .isInstanceOf(ConfigException.class)
        .hasMessageContainingAll(words);
  }

  @Test
  void readsEveryKindOfItemAndEqualsItselfUntilAFileChanges() throws IOException {
    write("release.pub", pem("PUBLIC KEY", spkiOf("release")));
    write("list", "listed.test\n");
    String yaml =
        """
        watchlist:
          - domain: .Example.com
          - ip: 192.0.2.7
          - { identity: "https://github.com/acme/*", issuer: "https://issuer.test" }
          - key: release.pub
          - module: github.com/acme
          - file: list
          - 2001:db8::/32
          - domain: [a.test, "${ZONE}"]
        limits: { entryBandwidth: 2MB/s }
        """;
    Watching watching = read(yaml);
    assertThat(String.join(" ", written(watching)))
        .isEqualTo(
            ".Example.com 192.0.2.7 https://github.com/acme/* release.pub github.com/acme"
                + " listed.test 2001:db8::/32 a.test x.test");
    assertThat(watching.bytesPerSecond()).hasValue(2_000_000);
    assertThat(watching.files())
        .containsExactly(folder.resolve("release.pub"), folder.resolve("list"));
    assertThat(watching.warnings()).isEmpty();
    assertThat(read(yaml)).isEqualTo(watching);
    write("release.pub", pem("PUBLIC KEY", spkiOf("next")));
    assertThat(read(yaml)).isNotEqualTo(watching);
    assertThat(read("name: x")).isEqualTo(Watching.NONE);
  }

  @Test
  void aMistakenItemGetsTheLineAndTheFix() {
    refuses("watchlist:\n- https://x.test:8443/a", "c.yaml:2", "alone: \"x.test\"");
    refuses("watchlist: {domain: '*.x.test'}", "write \".x.test\"");
    refuses("watchlist: a.test, b.test", "each name by itself");
    refuses("watchlist: a..test", "two dots");
    refuses("watchlist: a\u2013b.test", "not a plain hyphen");
    refuses("watchlist: 192.0.2.256", "not an IP address");
    refuses("watchlist: {ip: 192.0.2.0/33}", "0 to 32");
    refuses("watchlist: {domain: x.test, ip: 192.0.2.7}", "both domain and ip");
    refuses("watchlist: {domain: x.test, issuer: y}", "only with an identity");
    refuses("watchlist: {domian: x.test}", "did you mean \"domain\"");
    refuses("watchlist: {file: gone}", "c.yaml:1", "gone");
    refuses("watchlist: {key: gone.pub}", "c.yaml:1", "gone.pub");
  }

  @Test
  void certSpottersListLoadsAsAnyEditorSavesIt() throws IOException {
    String list =
        "\uFEFF# ours\r\n.x.test \r\n\r\n\t# old\r\n Bücher.test.\tvalid_at:2020 # why\r\n.";
    for (Charset charset : List.of(UTF_8, UTF_16, UTF_16LE)) {
      write("list", list.getBytes(charset));
      assertThat(written(read("watchlist: {file: list}")))
          .containsExactly(".x.test", "Bücher.test.", ".");
    }
    write("list", "a.test\n\nb.test c.test\n");
    refuses("watchlist: {file: list}", folder.resolve("list") + ":3:", "b.test c.test");
    write("list", "# nothing\n");
    assertThat(read("watchlist: {file: list}").warnings())
        .singleElement()
        .asString()
        .contains("nothing to watch");
  }

  @Test
  void aWildcardInCertSpottersListCoversAllBelowWithAWarning() throws IOException {
    write("list", "*.x.test\n");
    Watching watching = read("watchlist: {file: list}");
    assertThat(match(watching, withKey("a")).map(Hit::items)).contains(List.of("*.x.test"));
    assertThat(watching.warnings()).singleElement().asString().contains("list:1", "\".x.test\"");
  }

  @Test
  void optionsTakeAnyKindOfFileAndOneThatNamesItselfIsReadOnce() throws IOException {
    write("etc/own.pem", withKey("own").pem());
    List<Path> files =
        List.of(
            write("list", "fe80::1\n"),
            write("rekor.yaml", "monitoredValues:\n  subjects: [me@x.test]\n"),
            write("items.yaml", "# ours\n- domain: a.test\n"),
            write("etc/c.yaml", "name: w\nwatchlist: [b.test, file: c.yaml]\nexpected: own.pem"));
    Watching watching = Watching.ofOptions(List.of(".x.test"), files);
    assertThat(written(watching))
        .containsExactly(".x.test", "fe80::1", "me@x.test", "a.test", "b.test");
    assertThat(silences(watching, "own")).isTrue();
    assertThatThrownBy(() -> Watching.ofOptions(List.of("*.x.test"), List.of()))
        .hasMessageStartingWith("--domain: ");
  }

  @Test
  void aKeyItemTakesTheOwnersKeyFromAChainAndACasOnlyFromItsOwnFile() throws IOException {
    write("full.pem", withKey("own").pem() + CHAIN);
    write("ca.pem", CHAIN);
    write("own.der", withKey("own").der());
    Watching watching = read("watchlist: {key: [full.pem, ca.pem, own.der]}");
    assertThat(match(watching, withKey("own")).map(Hit::items))
        .contains(List.of("full.pem", "own.der"));
    assertThat(match(watching, withKey("ca")).map(Hit::items)).contains(List.of("ca.pem"));
  }

  @Test
  void noErrorShowsAPrivateKey() throws IOException {
    String pem = PemKeys.write(SigningKey.generate());
    String secret = pem.lines().toList().get(1);
    write("secret.pem", pem);
    write("damaged.pem", pem.replace("MC4", "M!4").replace("MFE", "M!E"));
    String oneLine = pem.replace('\n', ' ');
    for (String yaml :
        List.of(
            "watchlist: {key: secret.pem}",
            "watchlist: {file: secret.pem}",
            "watchlist: {key: '" + secret + "'}",
            "watchlist: {key: '" + oneLine + "'}",
            "watchlist: '" + oneLine + "'",
            "expected: '" + oneLine + "'",
            "expected: damaged.pem")) {
      assertThatThrownBy(() -> read(yaml))
          .isInstanceOf(ConfigException.class)
          .hasMessageNotContaining(secret.substring(4, 12));
    }
  }

  @Test
  void certbotsFolderSilencesItsOwnKeyAndThenTheRenewals() throws IOException {
    write("live/README", "This directory contains your keys and certificates.");
    write("archive/x/cert1.pem", withKey("first").pem());
    write("archive/x/chain1.pem", CHAIN);
    link("live/x/cert.pem", "../../archive/x/cert1.pem");
    link("live/x/chain.pem", "../../archive/x/chain1.pem");
    link("live/x/privkey.pem", "../../archive/x/closed-to-us");
    link("live/x/loop", "..");
    Watching watching = read("watchlist: .x.test\nexpected: [live/]");
    assertThat(watching.expected().keys()).containsExactly(Hash.sha256(spkiOf("first")));
    assertThat(silences(watching, "first")).isTrue();
    assertThat(silences(watching, "second")).isFalse();
    assertThat(watching.warnings()).isEmpty();
    assertThat(watching.files())
        .contains(folder.resolve("live/x"), folder.resolve("live/x/cert.pem"));
    assertThat(watching.withExpectedReadAgain()).isEqualTo(watching);

    write("archive/x/cert2.pem", withKey("second").pem() + CHAIN);
    link("live/x/cert.pem", "../../archive/x/cert2.pem");
    Watching renewed = watching.withExpectedReadAgain();
    assertThat(silences(renewed, "second")).isTrue();
    assertThat(silences(renewed, "first")).as("the certificate that was renewed").isTrue();
    Hit retiredKey = match(renewed, withKey("first").issuer("Other CA")).orElseThrow();
    assertThat(renewed.expected().covers(retiredKey)).isFalse();
    assertThat(silences(renewed, "ca")).isFalse();
  }

  @Test
  void aFolderGivesKeysOfEveryFormButNoneOfACaOrAStranger() throws Exception {
    var generator = KeyPairGenerator.getInstance("RSA");
    generator.initialize(512);
    KeyPair rsa = generator.generateKeyPair();
    SigningKey ssh = SigningKey.generate();
    String sshHeader = "0000000b7373682d6564323535313900000020";
    String sshLine =
        "ssh-ed25519 "
            + Bytes.join(HexFormat.of().parseHex(sshHeader), ssh.publicKey().material()).base64();
    write("keys/certificates/acme/x.test/x.test.crt", CHAIN + withKey("caddy").pem());
    write("keys/x.test_ecc/x.test.cer", withKey("der").der());
    write("keys/next.key", pem("PRIVATE KEY", rsa.getPrivate().getEncoded()));
    write("keys/id.pub", sshLine + " me@laptop\r\n");
    write("keys/windows.pem", withKey("windows").pem().replace("\n", "\r\n").getBytes(UTF_16));
    write("keys/self.pem", withKey("self").commonName("x.test").issuer("x.test").authority().pem());
    write(
        "keys/root.pem", withKey("root").commonName("ca.test").issuer("ca.test").authority().pem());
    byte[] signsCertificates = {3, 2, 1, 6};
    var oldRoot = SampleCertificate.of().commonName("Root.test").issuer("Root.test").authority();
    write("keys/old-root.pem", oldRoot.extension("2.5.29.15", signsCertificates).pem());
    write("keys/issued.pem", withKey("der").issuer("ca.test").pem());
    write("keys/deploy/example.sh", withKey("stranger").pem());
    assertThat(read("expected: keys").expected().keys())
        .containsExactlyInAnyOrder(
            Hash.sha256(spkiOf("caddy")),
            Hash.sha256(spkiOf("der")),
            Hash.sha256(spkiOf("windows")),
            Hash.sha256(spkiOf("self")),
            Hash.sha256(rsa.getPublic().getEncoded()),
            Hash.sha256(ssh.publicKey().spki()));
    assertThat(read("expected: " + sshLine).expected().keys())
        .containsExactly(Hash.sha256(ssh.publicKey().spki()));
  }

  @Test
  void aBadFileInAFolderIsAWarningAndOneThatIsNamedAnError() throws IOException {
    Path good = write("keys/good.pem", withKey("own").pem());
    write("keys/half.pem", withKey("half").pem().substring(0, 100));
    write("keys/empty.crt", "");
    link("keys/gone.pem", "nowhere");
    write("chain.pem", CHAIN);
    Watching watching = read("watchlist: .x.test\nexpected: keys");
    assertThat(silences(watching, "own")).isTrue();
    assertThat(watching.warnings()).hasSize(3);
    assertThat(String.join("\n", watching.warnings()))
        .contains("half.pem", "empty.crt", "gone.pem");
    refuses("expected: keys/half.pem", "c.yaml:1", "no END line");
    refuses("expected: chain.pem", "only a CA's certificate");
    refuses("expected: typo", "typo");

    Watching named = read("watchlist: {key: keys/good.pem}\nexpected: keys/good.pem");
    assertThat(named.warnings()).singleElement().asString().contains("also expected");
    Files.delete(good);
    assertThat(named.withExpectedReadAgain().warnings())
        .singleElement()
        .asString()
        .contains("cannot read");
  }

  @Test
  void theWaitForARenewalIsShortAndCanBeTurnedOff() {
    assertThat(read("limits: {renewalWait: 2m}").renewalWait()).hasMinutes(2);
    assertThat(read("limits: {renewalWait: none}").renewalWait()).isZero();
    refuses("limits: {renewalWait: 1d}", "1h at most");
  }

  @Test
  void aBandwidthIsInBytesOrBitsAndNeverGuessed() throws Exception {
    assertThat(Bandwidth.parse("500kB")).isEqualTo(500_000);
    assertThat(Bandwidth.parse("1.5 MiB/s")).isEqualTo(1_572_864);
    assertThat(Bandwidth.parse("10Mbit/s")).isEqualTo(1_250_000);
    assertThat(Bandwidth.parse("10 Mbps")).isEqualTo(1_250_000);
    assertThat(Bandwidth.parse("2MBps")).isEqualTo(2_000_000);
    refuses("limits: {entryBandwidth: 2mb/s}", "bytes or bits");
    refuses("limits: {entryBandwidth: 0}", "leave it out");
    refuses("limits: {entryBandwidth: 2MB/h}", "not a bandwidth");
  }
}
