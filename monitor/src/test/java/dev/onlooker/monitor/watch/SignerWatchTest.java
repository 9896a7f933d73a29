package dev.onlooker.monitor.watch;

import static dev.onlooker.monitor.watch.SignerSamples.DIGEST;
import static dev.onlooker.monitor.watch.SignerSamples.GITHUB;
import static dev.onlooker.monitor.watch.SignerSamples.base64;
import static dev.onlooker.monitor.watch.SignerSamples.certificate;
import static dev.onlooker.monitor.watch.SignerSamples.email;
import static dev.onlooker.monitor.watch.SignerSamples.fulcio;
import static dev.onlooker.monitor.watch.SignerSamples.key;
import static dev.onlooker.monitor.watch.SignerSamples.oid;
import static dev.onlooker.monitor.watch.SignerSamples.pem;
import static dev.onlooker.monitor.watch.SignerSamples.raw;
import static dev.onlooker.monitor.watch.SignerSamples.sequence;
import static dev.onlooker.monitor.watch.SignerSamples.uri;
import static dev.onlooker.monitor.watch.SignerSamples.userName;
import static dev.onlooker.monitor.watch.SignerSamples.utf8;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.watch.Hit.Fact;
import dev.onlooker.monitor.watch.MonitoredValue.CertIdentity;
import dev.onlooker.monitor.watch.MonitoredValue.Extension;
import dev.onlooker.monitor.watch.MonitoredValue.Fingerprint;
import dev.onlooker.monitor.watch.MonitoredValue.Subject;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

class SignerWatchTest {
  private static final byte[] AL = certificate(1, email("al@example.com"), fulcio(8, utf8(GITHUB)));
  private static final byte[] BO = certificate(2, email("bo@example.com"));
  private static final String AL_PEM = pem("CERTIFICATE", AL);
  private static final String BO_PEM = pem("CERTIFICATE", BO);
  private static final String HASH = "{'algorithm':'sha256','value':'" + DIGEST + "'}";
  private static final WatchItem AL_KEY = new KeyItem("al.pub", List.of(Bytes.of(key(1))));

  private static WatchItem identity(String glob) {
    return new IdentityItem(glob, Optional.empty());
  }

  private static byte[] entry(String kind, String version, String spec) {
    return ("{'apiVersion':'" + version + "','kind':'" + kind + "','spec':" + spec + "}")
        .replace('\'', '"')
        .getBytes(UTF_8);
  }

  private static byte[] rekord(String format, byte[] key) {
    return entry(
        "rekord",
        "0.0.1",
        "{'data':{'hash':%s},'signature':{'format':'%s','publicKey':{'content':'%s'}}}"
            .formatted(HASH, format, base64(key)));
  }

  private static byte[] signedBy(byte[] certificate) {
    return rekord("x509", pem("CERTIFICATE", certificate).getBytes(UTF_8));
  }

  private static byte[] dsse(String... verifiers) {
    List<String> signatures =
        Arrays.stream(verifiers).map(one -> "{'verifier':'" + base64(one) + "'}").toList();
    return entry("dsse", "0.0.1", "{'payloadHash':" + HASH + ",'signatures':" + signatures + "}");
  }

  private static Optional<Hit> match(EntryFormat format, byte[] leaf, WatchItem... items) {
    return new SignerWatch(List.of(items)).match(format, new Entry(0, leaf));
  }

  private static Optional<Hit> match(byte[] leaf, WatchItem... items) {
    return match(EntryFormat.REKOR, leaf, items);
  }

  private static List<String> items(byte[] leaf, WatchItem... items) {
    return match(leaf, items).map(Hit::items).orElse(List.of());
  }

  private static byte[] pkcs7(byte[] content, int signer, byte[]... certificates) {
    byte[] signerInfo =
        sequence(
            Der.unsigned(new byte[] {1}),
            sequence(sequence(), Der.unsigned(new byte[] {(byte) signer})));
    return sequence(
        oid("1.2.840.113549.1.7.2"),
        Der.element(
            0xa0,
            sequence(
                Der.unsigned(new byte[] {1}),
                Der.element(0x31),
                content,
                Der.element(0xa0, certificates),
                Der.element(0x31, signerInfo))));
  }

  @Test
  void findsTheSignerAndTheArtifactOfEveryKind() {
    byte[] digest = HexFormat.of().parseHex(DIGEST);
    byte[] one = Der.unsigned(new byte[] {1});
    byte[] stamp = sequence(one, oid("1.2.3"), sequence(sequence(), Der.element(4, digest)));
    byte[] stamped =
        sequence(oid("1.2.840.113549.1.9.16.1.4"), Der.element(0xa0, Der.element(4, stamp)));
    byte[] jar = pkcs7(sequence(oid("1.2.840.113549.1.7.1")), 1, BO, AL);
    Map<String, String> parts =
        Map.of(
            "<pem>", base64(AL_PEM),
            "<other>", base64(BO_PEM),
            "<hash>", HASH,
            "<v2hash>", "{'algorithm':'SHA2_256','digest':'" + base64(digest) + "'}",
            "<der>", base64(AL),
            "<spki>", base64(key(1)),
            "<jar>", base64(pem("PKCS7", jar)),
            "<tsr>", base64(sequence(sequence(one), pkcs7(stamped, 1, BO, AL))));
    String kinds =
        """
        hashedrekord 0.0.1 {'data':{'hash':<hash>},'signature':{'publicKey':{'content':'<pem>'}}}
        dsse 0.0.1 {'payloadHash':<hash>,'signatures':[{'verifier':'<other>'},{'verifier':'<pem>'}]}
        intoto 0.0.1 {'content':{'hash':{'value':'00'},'payloadHash':<hash>},'publicKey':'<pem>'}
        intoto 0.0.2 {'content':{'envelope':{'signatures':[{'publicKey':'<other>'},{'publicKey':'<pem>'}]},'payloadHash':<hash>}}
        cose 0.0.1 {'data':{'payloadHash':<hash>},'publicKey':'<pem>'}
        alpine 0.0.1 {'package':{'hash':<hash>},'publicKey':{'content':'<pem>'}}
        jar 0.0.1 {'archive':{'hash':<hash>},'signature':{'content':'<jar>','publicKey':{'content':'<other>'}}}
        rfc3161 0.0.1 {'tsr':{'content':'<tsr>'}}
        hashedrekord 0.0.2 {'hashedRekordV002':{'data':<v2hash>,'signature':{'verifier':{'x509Certificate':{'rawBytes':'<der>'}}}}}
        dsse 0.0.2 {'dsseV002':{'payloadHash':<v2hash>,'signatures':[{'verifier':{'publicKey':{'rawBytes':'<spki>'}}}]}}
        """;
    for (Map.Entry<String, String> part : parts.entrySet()) {
      kinds = kinds.replace(part.getKey(), part.getValue());
    }
    for (String line : kinds.lines().toList()) {
      String[] words = line.split(" ", 3);
      byte[] leaf = entry(words[0], words[1], words[2]);
      Hit hit = match(leaf, AL_KEY).orElseThrow();
      assertThat(hit.items()).as(line).containsExactly("al.pub");
      assertThat(hit.keys()).contains(Hash.sha256(key(1)));
      assertThat(hit.facts())
          .containsEntry(Fact.ENTRY_TYPE, words[0])
          .containsEntry(Fact.ARTIFACT, "sha256:" + DIGEST);
      assertThat(match(EntryFormat.ANY, leaf, AL_KEY)).contains(hit);
      assertThat(match(leaf, identity("nobody@example.com"))).isEmpty();
    }
  }

  @Test
  void theAuthorityThatRekorCopiesFromAJarIsNoSigner() {
    byte[] signature = pkcs7(sequence(oid("1.2.840.113549.1.7.1")), 1, BO, AL);
    byte[] leaf =
        entry(
            "jar",
            "0.0.1",
            "{'signature':{'content':'%s','publicKey':{'content':'%s'}}}"
                .formatted(base64(signature), base64(BO_PEM)));
    assertThat(match(leaf, identity("bo@example.com")).orElseThrow().keys())
        .containsExactly(Hash.sha256(key(1)));
  }

  @Test
  void findsAnIdentityInACtLog() {
    byte[] length = {0, (byte) (AL.length >> 8), (byte) AL.length};
    var entry = new Entry(0, Bytes.concat(new byte[12], length, AL, new byte[2]));
    Hit hit = new WatchList(List.of(identity("al@*"))).match(EntryFormat.CT, entry).orElseThrow();
    assertThat(hit.kind()).isEqualTo(Hit.Kind.CERTIFICATE);
    assertThat(hit.matched()).isEqualTo("al@example.com");
    assertThat(hit.names()).containsExactly("al@example.com");
    assertThat(hit.facts()).containsEntry(Fact.OIDC_ISSUER, GITHUB);
    assertThat(new WatchList(List.of(identity("bo@*"))).match(EntryFormat.CT, entry)).isEmpty();
  }

  @Test
  void findsPgpKeysByAddressOrFingerprint() throws Exception {
    String spec = "{'publicKey':{'content':'" + base64(SignerSamples.PGP) + "'}}";
    var printed = Fingerprint.parse("4D79 1A11 25E2 4E38 9A48  E4AB E238 D178 0F01 523F");
    for (byte[] leaf :
        List.of(
            entry("rpm", "0.0.1", spec),
            entry("helm", "0.0.1", spec),
            rekord("pgp", SignerSamples.PGP.getBytes(UTF_8)))) {
      assertThat(items(leaf, identity("al.*@example.com"), printed))
          .containsExactly(printed.written(), "al.*@example.com");
    }
  }

  @Test
  void findsAnSshCertificateByItsKeyAndItsPrincipals() throws Exception {
    assertThat(
            items(
                rekord("ssh", SignerSamples.SSH_CERTIFICATE.getBytes(UTF_8)),
                identity("deploy"),
                Fingerprint.parse(SignerSamples.SSH_FINGERPRINT),
                Fingerprint.parse("yBiJnwGBS1mV0DYklX/6CE6lUSjJtSlzVR/h19q3Ew4")))
        .hasSize(3);
  }

  @Test
  void findsMinisignKeysInBothFormsThatRekorHasKept() {
    String whole = base64(Bytes.concat("Ed12345678".getBytes(UTF_8), raw(1)));
    assertThat(items(rekord("minisign", whole.getBytes(UTF_8)), AL_KEY)).hasSize(1);
    assertThat(items(rekord("minisign", raw(1)), AL_KEY)).hasSize(1);
  }

  @Test
  void findsTheKeysOfATufRootAsAnObjectOrInBase64() {
    String root =
        "{'signed':{'keys':{'a':{'keyval':{'public':'%s'}},'b':{'keyval':{'public':'%s'}}}}}"
            .formatted(
                HexFormat.of().formatHex(raw(1)), pem("PUBLIC KEY", key(2)).replace("\n", "\\n"));
    for (String content : List.of(root, "'" + base64(root.replace('\'', '"')) + "'")) {
      byte[] leaf = entry("tuf", "0.0.1", "{'root':{'content':" + content + "}}");
      assertThat(match(leaf, AL_KEY).orElseThrow().keys())
          .containsExactly(Hash.sha256(key(1)), Hash.sha256(key(2)));
    }
  }

  @Test
  void onlyTheFirstOfAChainSignedUnlessADecoyMayComeFirst() {
    assertThat(items(dsse(AL_PEM + BO_PEM), identity("*@example.com"), AL_KEY)).hasSize(2);
    assertThat(match(dsse(BO_PEM + AL_PEM), AL_KEY)).isEmpty();
    for (String decoy :
        List.of(
            "x" + BO_PEM,
            BO_PEM.replace("END CERTIFICATE", "END OTHER"),
            BO_PEM.replace("E-----\n", "E-----\f\n"),
            "x" + SignerSamples.PGP,
            "-----BEGIN CERTIFICATE-----\n")) {
      assertThat(items(dsse(decoy + AL_PEM), AL_KEY)).as(decoy).hasSize(1);
    }
  }

  @Test
  void readsAKeyThatIsBase64Twice() {
    assertThat(match(dsse(base64(AL_PEM)), AL_KEY).orElseThrow().keys()).hasSize(1);
  }

  @Test
  void anIdentityIsAWholeTextAndOnlyAStarIsSpecial() {
    byte[] leaf = signedBy(certificate(1, uri("https://github.com/Acme/app/ci.yml@refs/tags/v1")));
    for (String glob : List.of("https://github.com/acme/*", "*", "*/app/*@refs/tags/v*")) {
      assertThat(items(leaf, identity(glob))).containsExactly(glob);
    }
    for (String glob :
        List.of("https://github.com/acme", "github.com/acme/*", "*/ci?yml*", "*v1*v1", "*/ap/*")) {
      assertThat(match(leaf, identity(glob))).as(glob).isEmpty();
    }
    assertThat(match(signedBy(AL), identity("l@example.com"), identity("al@example.co"))).isEmpty();
  }

  @Test
  void caseCountsOnlyWhereItMakesAnotherOwner() {
    assertThat(items(signedBy(AL), identity("Al@EXAMPLE.com"))).hasSize(1);
    byte[] spiffe = signedBy(certificate(1, uri("spiffe://example.com/Build")));
    assertThat(items(spiffe, identity("spiffe://*/build"), identity("spiffe://*/Build")))
        .containsExactly("spiffe://*/Build");
  }

  @Test
  void theIssuerIsInEitherExtension() throws Exception {
    var github = new IdentityItem("al!example.com", Optional.of(GITHUB));
    var other = new IdentityItem("al!*", Optional.of("https://token.actions"));
    for (byte[] issuer : List.of(fulcio(8, utf8(GITHUB)), fulcio(1, GITHUB.getBytes(UTF_8)))) {
      byte[] certificate = certificate(1, userName("al!example.com"), issuer);
      var watch = new SignerWatch(List.of(github, other));
      for (Optional<Hit> hit :
          List.of(
              match(signedBy(certificate), github, other),
              watch.matchIdentity(X509.ofCertificate(certificate)))) {
        assertThat(hit.orElseThrow().items()).containsExactly("al!example.com");
        assertThat(hit.get().names()).containsExactly("al!example.com");
        assertThat(hit.get().facts()).containsEntry(Fact.OIDC_ISSUER, GITHUB);
      }
    }
    assertThat(match(signedBy(certificate(1, userName("al!example.com"))), github)).isEmpty();
  }

  @Test
  void oneSignersIssuerDoesNotVouchForAnothersName() {
    assertThat(match(dsse(AL_PEM, BO_PEM), new IdentityItem("bo@*", Optional.of(GITHUB))))
        .isEmpty();
  }

  @Test
  void theHitTellsOfTheSignerThatTheMostSpecificItemMatched() {
    Hit hit = match(dsse(BO_PEM, AL_PEM), identity("*"), identity("al@example.com")).orElseThrow();
    assertThat(hit.items()).containsExactly("al@example.com", "*");
    assertThat(hit.matched()).isEqualTo("al@example.com");
    assertThat(hit.names()).containsExactly("bo@example.com", "al@example.com");
    assertThat(hit.certificate()).contains(Bytes.of(AL));
  }

  @Test
  void rekorMonitorsExpressionsMatchAnywhereAndNeedAnIssuer() throws Exception {
    var anyIssuer = new CertIdentity(Expression.parse("@example\\.co"), List.of());
    var google = new CertIdentity(Expression.parse("al"), List.of(Expression.parse("google")));
    var github = new CertIdentity(Expression.parse("^al"), List.of(Expression.parse("github")));
    var subject = new Subject(Expression.parse("(al|bo)@"));
    assertThat(items(signedBy(AL), anyIssuer, google, github, subject))
        .containsExactlyInAnyOrder("@example\\.co", "^al", "(al|bo)@");
    assertThat(items(signedBy(BO), anyIssuer, subject)).containsExactly("(al|bo)@");
  }

  @Test
  void anExtensionIsMatchedExactlyAsADerStringOrAsBareText() throws Exception {
    byte[] leaf =
        signedBy(
            certificate(
                1, email("a@b"), fulcio(5, "acme/app".getBytes(UTF_8)), fulcio(20, utf8("push"))));
    Bytes repository = Extension.oid("1.3.6.1.4.1.57264.1.5");
    assertThat(
            items(
                leaf,
                new Extension(repository, "acme/app"),
                new Extension(repository, "acme"),
                new Extension(Extension.oid("1.3.6.1.4.1.57264.1.20"), "push")))
        .containsExactlyInAnyOrder("acme/app", "push");
  }

  @Test
  void aSignatureIsExpectedOnlyIfEverySignerIs() {
    var ours = new Expected(Set.of(Hash.sha256(key(1))));
    assertThat(ours.covers(match(dsse(AL_PEM), AL_KEY).orElseThrow())).isTrue();
    assertThat(ours.covers(match(dsse(AL_PEM, BO_PEM), AL_KEY).orElseThrow())).isFalse();
    assertThat(ours.covers(match(dsse("unreadable", AL_PEM), AL_KEY).orElseThrow())).isFalse();
  }

  @Test
  void oneSigningIsOneThingInAnyKindOfEntry() {
    Hash id = match(signedBy(AL), AL_KEY).orElseThrow().id();
    assertThat(match(dsse(AL_PEM), AL_KEY).orElseThrow().id()).isEqualTo(id);
    byte[] otherArtifact = new String(dsse(AL_PEM), UTF_8).replace("abab", "cdcd").getBytes(UTF_8);
    for (byte[] leaf :
        List.of(otherArtifact, dsse(AL_PEM, BO_PEM), signedBy(certificate(1, email("x@y"))))) {
      assertThat(match(leaf, AL_KEY).orElseThrow().id()).isNotEqualTo(id);
    }
  }

  @Test
  void searchesAnUnknownKindForKeys() {
    String key = pem("PUBLIC KEY", key(1));
    for (String found :
        List.of(base64(AL), base64(key(1)), base64(base64(key)), key.replace("\n", "\\n"))) {
      byte[] leaf =
          entry("novel", "0.0.3", "{'hash':'" + DIGEST + "','a':[{'b':'" + found + "'}]}");
      assertThat(match(EntryFormat.ANY, leaf, AL_KEY).orElseThrow().keys())
          .containsExactly(Hash.sha256(key(1)));
      assertThat(match(leaf, identity("nobody"))).isEmpty();
    }
  }

  @Test
  void entriesWithNoReadableSignerShareOneNoticeForEachKind() throws Exception {
    Hit first = match(entry("novel", "0.0.3", "{'n':1}"), AL_KEY).orElseThrow();
    assertThat(first.kind()).isEqualTo(Hit.Kind.MALFORMED);
    assertThat(match(entry("novel", "0.0.3", "{'n':2}"), AL_KEY)).contains(first);
    for (byte[] leaf : List.of(dsse("garbage"), dsse(), new byte[0])) {
      Hit hit = match(leaf, AL_KEY).orElseThrow();
      assertThat(hit.kind()).isEqualTo(Hit.Kind.MALFORMED);
      assertThat(hit.id()).isNotEqualTo(first.id());
      assertThat(match(leaf, ModuleItem.parse("example.com"))).isEmpty();
    }
  }

  @Test
  void anotherTiledLogsEntriesAreNoHit() {
    for (String leaf :
        List.of(
            "", "text", "{", "{\"a\":1}", "{\"apiVersion\":\"v1\",\"kind\":\"Pod\",\"spec\":{}}")) {
      assertThat(match(EntryFormat.ANY, leaf.getBytes(UTF_8), identity("*"))).isEmpty();
    }
  }

  @Test
  void findsASigsumSubmitterByTheHashOfItsBareKey() {
    byte[] leaf = Bytes.concat(raw(9), new byte[64], Hash.sha256(raw(1)).toArray());
    Hit hit = match(EntryFormat.SIGSUM, leaf, AL_KEY).orElseThrow();
    assertThat(hit.items()).containsExactly("al.pub");
    assertThat(new Expected(Set.of(Hash.sha256(key(1)))).covers(hit)).isTrue();
    leaf[127] ^= 1;
    assertThat(match(EntryFormat.SIGSUM, leaf, AL_KEY)).isEmpty();
  }
}
