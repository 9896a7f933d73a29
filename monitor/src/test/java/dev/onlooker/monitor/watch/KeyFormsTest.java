package dev.onlooker.monitor.watch;

import static dev.onlooker.monitor.watch.SignerSamples.PGP;
import static dev.onlooker.monitor.watch.SignerSamples.SSH;
import static dev.onlooker.monitor.watch.SignerSamples.SSH_SPKI;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;

/** The expected keys are those that Rekor or gpg gives for the same files. */
class KeyFormsTest {
  private static final String RAW =
      HexFormat.of().formatHex(Base64.getDecoder().decode(SSH_SPKI), 12, 44);

  private static List<String> read(String file) throws MalformedException {
    return KeyForms.read(file.getBytes(UTF_8)).stream().map(Bytes::base64).toList();
  }

  @Test
  void oneKeyIsTheSameInEveryForm() throws Exception {
    String minisign = SignerSamples.base64(HexFormat.of().parseHex("4564" + "07".repeat(8) + RAW));
    for (String file :
        List.of(
            SSH,
            "\uFEFF# ours\r\n\r\n" + SSH + "\r\n",
            "al@example.com namespaces=\"git,file\" " + SSH,
            SignerSamples.SSH_CERTIFICATE,
            "---- BEGIN SSH2 PUBLIC KEY ----\nComment: \"a \\\nb\"\n%s\n---- END SSH2 PUBLIC KEY ----"
                .formatted(SSH.split(" ", -1)[1]),
            RAW + "\n",
            RAW.toUpperCase(Locale.ROOT),
            minisign,
            "untrusted comment: minisign public key 0707\n" + minisign + "\n")) {
      assertThat(read(file)).as(file).containsExactly(SSH_SPKI);
    }
    assertThat(KeyForms.read(SSH.getBytes(UTF_16))).map(Bytes::base64).containsExactly(SSH_SPKI);
  }

  @Test
  void readsAnSshKeyOnACurve() throws Exception {
    assertThat(
            read(
                "ecdsa-sha2-nistp256"
                    + " AAAAE2VjZHNhLXNoYTItbmlzdHAyNTYAAAAIbmlzdHAyNTYAAABBBKnbOA4YIi0GFPgCSV6oRK+8jk6wUxRlzLHM1LnFZP17hdD/+LnPpTIXMGvyagb6nvhMrzl1EN8Qy/ZLvSucjjM="))
        .containsExactly(
            "MFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAEqds4DhgiLQYU+AJJXqhEr7yOTrBTFGXMsczUucVk/XuF0P/4uc+lMhcwa/JqBvqe+EyvOXUQ3xDL9ku9K5yOMw==");
  }

  @Test
  void readsPgpArmouredOrNot() throws Exception {
    String spki =
        "MFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAED2Lk08fEyZVY/onaKLHt0jkgfdNnczRTFLfLdsWHmWERSpp8WBKIkPW2YJg5g0QSLIUersDBpoxIItdWQ8rzug==";
    assertThat(read(PGP.replace("\n\n", "\nComment: ours\n\n").replace("\n", "\r\n")))
        .containsExactly(spki);
    assertThat(KeyForms.read(Armor.read(PGP).blocks().get(0).bytes()))
        .map(Bytes::base64)
        .containsExactly(spki);
  }

  @Test
  void leavesOutAPgpSubkeyThatOnlyEncrypts() throws Exception {
    String ring =
        """
        -----BEGIN PGP PUBLIC KEY BLOCK-----

        mDMEay2uZBYJKwYBBAHaRw8BAQdA/WafVhdddm2Vg4NBlsARQ6yCvULMK09Ebvy6
        6QyFeyC0JUFsIChlZDI1NTE5KSA8QWwuZWQyNTUxOUBFeGFtcGxlLmNvbT6IkAQT
        FggAOBYhBHKlKG6norQoN72yVrl0uUczPLbxBQJrLa5kAhsDBQsJCAcCBhUKCQgL
        AgQWAgMBAh4BAheAAAoJELl0uUczPLbxsskBAJrUnH8KQVku8fY4+GZ/0ljOP9RC
        hJsTGnNhxUsToOaXAP4pXTwVwKbJ0ENgN2WfM9EnsdsYxoFXVJCSrdCFU95YALg4
        BGstrmQSCisGAQQBl1UBBQEBB0DQZ5dXb5wiLJbymL152HP7u4wf+qMZI47TWvJB
        lTvAYgMBCAeIeAQYFggAIBYhBHKlKG6norQoN72yVrl0uUczPLbxBQJrLa5kAhsM
        AAoJELl0uUczPLbx/4gBAMv/aYggl2cF4+ClbGpGaR1rLNNDX+Poxe9VdhFCCmP9
        AQDWZHB8y+ohfvxgjY2gBA1SYHyefPff+F/JBaxQGQiJDQ==
        =0H/U
        -----END PGP PUBLIC KEY BLOCK-----
        """;
    assertThat(read(ring))
        .isEqualTo(read("FD669F56175D766D9583834196C01143AC82BD42CC2B4F446EFCBAE90C857B20"));
  }

  @Test
  void leavesOtherFormsToOtherReaders() throws Exception {
    assertThat(read(SignerSamples.pem("PUBLIC KEY", SignerSamples.key(1)))).isEmpty();
    assertThat(read("release.pub")).isEmpty();
    assertThat(read("")).isEmpty();
  }

  @Test
  void aDamagedKeyIsAnErrorEvenAmongSoundOnes() {
    assertThatThrownBy(() -> read(SSH + "\n" + RAW.substring(1)))
        .hasMessage("line 2 is not a public key");
    assertThatThrownBy(() -> read(SSH.substring(0, 52))).hasMessage("the SSH key is cut short");
    assertThatThrownBy(() -> read(PGP.substring(0, 200))).hasMessageContaining("no whole PGP");
    assertThatThrownBy(
            () -> read(SignerSamples.pem("PGP PRIVATE KEY BLOCK", new byte[] {(byte) 0x94, 1, 4})))
        .hasMessageContaining("private PGP key");
  }
}
