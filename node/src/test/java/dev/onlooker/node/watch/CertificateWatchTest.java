package dev.onlooker.node.watch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.watch.DomainItem;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.monitor.watch.Hit.Fact;
import dev.onlooker.monitor.watch.KeyItem;
import dev.onlooker.monitor.watch.ModuleItem;
import dev.onlooker.monitor.watch.WatchItem;
import dev.onlooker.monitor.watch.WatchList;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CertificateWatchTest {
  private static final byte[] NULL = {5, 0};

  static WatchList watching(String... written) throws MalformedException {
    var items = new ArrayList<WatchItem>();
    for (String item : written) {
      items.add(DomainItem.parseNameOrAddress(item));
    }
    return new WatchList(items);
  }

  private static Optional<Hit> match(SampleCertificate certificate, String... items)
      throws MalformedException {
    return watching(items).match(EntryFormat.CT, certificate.entry());
  }

  private static void check(String item, List<String> found, List<String> passedOver)
      throws MalformedException {
    for (String name : found) {
      assertThat(match(SampleCertificate.of(name), item).map(Hit::items))
          .as("%s in %s", item, name)
          .contains(List.of(item));
    }
    for (String name : passedOver) {
      assertThat(match(SampleCertificate.of(name), item)).as("%s in %s", item, name).isEmpty();
    }
  }

  @Test
  void aLeadingDotCoversTheNameAndAllBelowIt() throws Exception {
    check(
        ".Example.com.",
        List.of("example.com", "a.b.EXAMPLE.com", "*.example.com", ".example.com", "*.com"),
        List.of("notexample.com", "example.com.evil.test", "com", "*", "example..com"));
    check("example.com", List.of("example.com"), List.of("www.example.com", "*.example.com"));
    check(".", List.of("a", "*"), List.of("", "192.0.2.7"));
  }

  @Test
  void aWildcardOrUnreadableLabelStandsForAnyOneLabel() throws Exception {
    check(
        "www.example.com",
        List.of("*.example.com", "?.?.com", "www.*.com", "w*w.ex*.*m", "**w.example.com"),
        List.of("*.com", "*.*.example.com", "w*x.example.com", "ww?.example.com", "*.*.org"));
    check("www.example.com", List.of("\1.example.com", "www.example.\177"), List.of("\1.com"));
  }

  @Test
  void aWildcardFindsItsItemAmongSiblingsThatHaveOnlyDeeperOnes() throws Exception {
    Hit hit =
        match(SampleCertificate.of("*.x.test"), "a.a.x.test", "b.x.test", "a.c.x.test", ".d.x.test")
            .orElseThrow();
    assertThat(hit.items()).containsExactlyInAnyOrder("b.x.test", ".d.x.test");
  }

  @Test
  void manyStarsTakeNoExponentialTime() throws Exception {
    check("a".repeat(63) + ".test", List.of(), List.of("*a".repeat(40) + "b.test"));
  }

  @Test
  void readsANameAsAnyCarelessClientMight() throws Exception {
    check(
        "example.com",
        List.of(
            "https://example.com/login",
            "http://example.com",
            "example.com\0.evil.test",
            " example.com.. ",
            "example.com/.evil.test"),
        List.of("evil.test/example.com", "ftp://example.com"));
    check(".example.com", List.of("::1%.example.com", "evil.test\0.example.com"), List.of());
  }

  @Test
  void findsAnInternationalNameInEveryEncoding() throws Exception {
    String utf8 = new String("BÜCHER.test".getBytes(UTF_8), ISO_8859_1);
    check("bücher.test", List.of("xn--bcher-kva.test", "bücher.test", utf8), List.of());
    check("bu\u0308cher\u3002test", List.of("xn--bcher-kva.test"), List.of());
    check("faß.de", List.of("xn--fa-hia.de"), List.of("fass.de"));
    check("他们为什么不说中文.test", List.of("xn--ihqwcrb4cv8a8dqg056pqjye.test"), List.of());
    for (var encoding :
        List.of(
            entry(0x0c, UTF_8),
            entry(0x14, ISO_8859_1),
            entry(0x1e, UTF_16BE),
            entry(0x1c, Charset.forName("UTF-32BE")))) {
      var certificate =
          SampleCertificate.of()
              .commonName(encoding.getKey(), "Bücher.test".getBytes(encoding.getValue()));
      assertThat(match(certificate, "xn--bcher-kva.test").map(Hit::matched))
          .contains("xn--bcher-kva.test");
    }
  }

  @Test
  void aCommonNameWithASpaceIsNoDomainAndItsBadPunycodeIsAnyLabel() throws Exception {
    assertThat(match(SampleCertificate.of().commonName("Acme Ltd"), ".")).isEmpty();
    assertThat(match(SampleCertificate.of().commonName("xn--0.x.test"), "www.x.test")).isPresent();
  }

  @Test
  void readsEveryExtensionOfAlternativeNames() throws Exception {
    var certificate = SampleCertificate.of("a.test").altNames(Asn1.element(0x82, bytes("b.test")));
    assertThat(match(certificate, "b.test").orElseThrow().names())
        .containsExactly("a.test", "b.test");
  }

  @Test
  void findsAnAddressWhereverItIsWritten() throws Exception {
    var binary = SampleCertificate.of().altNames(Asn1.element(0x87, hex("c0000207")));
    assertThat(match(binary, "::/0", "0.0.0.0/0", "192.0.2.9/29", "192.0.2.1/29", "192.0.2.7"))
        .map(Hit::items)
        .contains(List.of("192.0.2.7", "192.0.2.1/29", "0.0.0.0/0"));
    assertThat(match(SampleCertificate.of().commonName("192.0.2.7"), "192.0.2.7")).isPresent();
    check("192.0.2.7", List.of("::ffff:192.0.2.7", "http://192.0.2.7/"), List.of("192.0.2.70"));
    check("2001:db8::/33", List.of("2001:DB8:7fff::1.2.3.4"), List.of("2001:db8:8000::"));
    check("[2001:db8::7]", List.of("2001:db8:0:0:0:0:0:7"), List.of("2001:db8::6"));
  }

  @Test
  void listsTheMostSpecificItemFirstWithTheNameThatItMatched() throws Exception {
    Hit hit =
        match(
                SampleCertificate.of("x.test", "a.b.x.test"),
                ".",
                ".x.test",
                "a.b.x.test",
                ".b.x.test")
            .orElseThrow();
    assertThat(hit.items()).containsExactly("a.b.x.test", ".b.x.test", ".x.test", ".");
    assertThat(hit.matched()).isEqualTo("a.b.x.test");
  }

  @Test
  void aKeyIsTheSameHoweverItIsEncoded() throws Exception {
    byte[] modulus = hex("c3".repeat(256));
    byte[] exponent = hex("010001");
    byte[] negative =
        Asn1.element(Asn1.SEQUENCE, Asn1.element(2, modulus), Asn1.element(2, hex("00010001")));
    assertThat(findsKey(Asn1.rsa(modulus, exponent), Asn1.RSA, hex(""), negative)).isTrue();
    assertThat(findsKey(Asn1.rsa(modulus, hex("03")), Asn1.RSA, NULL, negative)).isFalse();

    // The generator of P-256, whose y is odd.
    String x = "6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296";
    String y = "4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5";
    byte[] curve = Asn1.oid("1.2.840.10045.3.1.7");
    byte[] point = Asn1.spki(Asn1.EC, curve, hex("04" + x + y));
    assertThat(findsKey(point, Asn1.EC, curve, hex("03" + x))).isTrue();
    assertThat(findsKey(point, Asn1.EC, curve, hex("02" + x))).isFalse();
  }

  private static boolean findsKey(byte[] watched, String algorithm, byte[] parameters, byte[] key) {
    var certificate = SampleCertificate.of().key(Asn1.spki(algorithm, parameters, key));
    return new WatchList(List.of(new KeyItem("k", List.of(Bytes.of(watched)))))
        .match(EntryFormat.CT, certificate.entry())
        .isPresent();
  }

  @Test
  void aPrecertificateAndItsCertificateShareTheHashOfTheLoggedTbs() throws Exception {
    var precertificate = SampleCertificate.of("x.test");
    var certificate = SampleCertificate.of("x.test").extension(SampleCertificate.SCTS, NULL);
    Hit early = precertificateHit(new byte[0]);
    assertThat(early.id())
        .isEqualTo(Hash.sha256(precertificate.tbs()))
        .isEqualTo(match(certificate, ".").orElseThrow().id());
    assertThat(early.facts())
        .containsExactly(
            entry(Fact.ISSUER, "CN=Test CA"),
            entry(Fact.SERIAL, "a1b"),
            entry(Fact.NOT_BEFORE, "1999-12-31T23:59:59Z"),
            entry(Fact.NOT_AFTER, "2027-03-01T12:00:00Z"),
            entry(Fact.ENTRY_TYPE, "precertificate"));
  }

  @Test
  void keepsAServedPrecertificateOnlyIfItFitsTheHashedBytes() throws Exception {
    byte[] fitting = poisoned(SampleCertificate.of("x.test"));
    assertThat(precertificateHit(fitting).certificate()).contains(Bytes.of(fitting));
    assertThat(
            precertificateHit(poisoned(SampleCertificate.of("x.test").issuer("Signer")))
                .certificate())
        .isPresent();
    for (byte[] other :
        List.of(
            SampleCertificate.of("x.test").der(),
            Arrays.copyOf(fitting, fitting.length + 1),
            poisoned(SampleCertificate.of("y.test")),
            poisoned(SampleCertificate.of("x.test").authority()),
            poisoned(SampleCertificate.of("x.test").key(SampleCertificate.spkiOf("other"))))) {
      Hit hit = precertificateHit(other);
      assertThat(hit.certificate()).isEmpty();
      assertThat(hit.names()).containsExactly("x.test");
    }
  }

  private static byte[] poisoned(SampleCertificate certificate) {
    return certificate.extension(SampleCertificate.POISON, NULL).der();
  }

  private static Hit precertificateHit(byte[] served) throws MalformedException {
    return watching(".")
        .match(EntryFormat.CT, SampleCertificate.of("x.test").precertificateEntry(served))
        .orElseThrow();
  }

  @Test
  void aBrokenFactIsLeftOutAndTheIssuerStaysOneLine() throws Exception {
    var certificate = SampleCertificate.of("x.test").notAfter("271399").issuer("A, B\n\u202e");
    assertThat(match(certificate, "x.test").orElseThrow().facts())
        .containsEntry(Fact.ISSUER, "CN=A\\, B\\u000a\\u202e")
        .containsKey(Fact.NOT_BEFORE)
        .doesNotContainKey(Fact.NOT_AFTER);
  }

  @Test
  void whatMayHideANameIsMalformedUnlessAnotherNameMatches() throws Exception {
    for (SampleCertificate flawed :
        List.of(
            SampleCertificate.of("x.test").extension("2.5.29.17", hex("30058209")),
            SampleCertificate.of("x.test").extension("2.5.29.17", hex("3000820161")),
            SampleCertificate.of("x.test").commonName(Asn1.OCTET_STRING, bytes("z.test")))) {
      Hit unknown = match(flawed, "y.test").orElseThrow();
      assertThat(unknown.kind()).isEqualTo(Hit.Kind.MALFORMED);
      assertThat(unknown.keys()).isEmpty();
      Hit known = match(flawed, "x.test").orElseThrow();
      assertThat(known.kind()).isEqualTo(Hit.Kind.CERTIFICATE);
      assertThat(known.facts().get(Fact.ERROR)).contains("cannot be read");
    }
    assertThat(match(SampleCertificate.of().extension("2.5.29.17", hex("300000")), ".")).isEmpty();
  }

  @Test
  void aLeafCutAnywhereIsMalformedForWhoeverWatchesCertificates() throws Exception {
    byte[] leaf = SampleCertificate.of("x.test").entry().leaf();
    WatchList domains = watching("y.test");
    var modules = new WatchList(List.of(ModuleItem.parse("example.com/m")));
    for (int length = 0; length < leaf.length - 2; length++) {
      var cut = new Entry(0, Arrays.copyOf(leaf, length));
      assertThat(domains.match(EntryFormat.CT, cut).map(Hit::kind)).contains(Hit.Kind.MALFORMED);
      assertThat(modules.match(EntryFormat.CT, cut)).isEmpty();
    }
  }

  @Test
  void aHugeCertificateMakesABoundedHitThatKeepsTheMatchedName() throws Exception {
    String[] names =
        IntStream.range(0, 1200).mapToObj(i -> "h" + i + ".x.test").toArray(String[]::new);
    names[0] = "a".repeat(200_000) + ".x.test";
    Hit hit = match(SampleCertificate.of(names), "h1199.x.test").orElseThrow();
    assertThat(hit.names()).hasSize(1000).endsWith("h1199.x.test");
    assertThat(hit.names().get(0)).hasSize(1000).endsWith(".x.test");
    assertThat(hit.facts().get(Fact.ERROR)).contains("1200 names");
    assertThat(hit.certificate()).isEmpty();

    names[0] = ".test";
    assertThat(match(SampleCertificate.of("*.x.test"), names).orElseThrow().items()).hasSize(100);
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }

  private static byte[] hex(String text) {
    return HexFormat.of().parseHex(text);
  }
}
