package dev.onlooker.node.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.node.Processes;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.TimeStamp;
import dev.onlooker.witness.merkle.Hash;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Time-stamps that OpenSSL signs, with the kinds of key that qualified authorities use. */
class OpenSslTimeStampsIT {
  private static final String P256 = "ec -pkeyopt ec_paramgen_curve:P-256";

  @TempDir Path temp;
  @AutoClose Processes processes;
  private final TimeStamp.Request request =
      TimeStamp.Request.of(Hash.sha256("a head".getBytes(UTF_8)).toArray());

  /** {@code openssl ts} cannot pad with PSS, so it writes what {@code openssl cms} then signs. */
  @BeforeEach
  void writeTheStatement() throws Exception {
    Interop.require();
    processes = new Processes(temp);
    Files.write(temp.resolve("query"), request.encode());
    Files.writeString(
        temp.resolve("tsa.cnf"),
        """
        [authority]
        extendedKeyUsage = critical, timeStamping
        [tsa]
        default_tsa = ours
        [ours]
        serial = serial
        signer_digest = sha256
        default_policy = 1.2.3.4
        digests = sha256
        """);
  }

  private void openssl(String arguments) throws Exception {
    processes.run((Object[]) (Processes.require("openssl") + " " + arguments).split(" +", -1));
  }

  private void certify(String name, String key, String options) throws Exception {
    openssl(
        "req -x509 -nodes -subj /CN=root -newkey %s -out %s-root.pem -keyout %2$s-root.key"
            .formatted(key, name));
    openssl("req -nodes -subj /CN=%s -newkey %s -out csr -keyout %1$s.key".formatted(name, key));
    openssl(
        ("x509 -req -in csr -CA %s-root.pem -CAkey %1$s-root.key %s -extfile tsa.cnf"
                + " -extensions authority -out %1$s.pem")
            .formatted(name, options));
  }

  private byte[] token(String signer, String options) throws Exception {
    certify("plain", P256, "");
    openssl(
        "ts -reply -config tsa.cnf -queryfile query -signer plain.pem -inkey plain.key -token_out"
            + " -out plain.tst");
    openssl("cms -verify -noverify -inform DER -in plain.tst -out statement");
    openssl(
        ("cms -sign -cades -binary -nodetach -nosmimecap -econtent_type id-smime-ct-TSTInfo -in"
                + " statement -signer %s.pem -inkey %1$s.key %s -outform DER -out token")
            .formatted(signer, options));
    return Files.readAllBytes(temp.resolve("token"));
  }

  private List<X509Certificate> trusting(String file) throws Exception {
    try (var pem = Files.newInputStream(temp.resolve(file))) {
      return List.of(
          (X509Certificate) CertificateFactory.getInstance("X.509").generateCertificate(pem));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "rsa:2048, -sigopt rsa_padding_mode:pss, -md sha256 -keyopt rsa_padding_mode:pss",
    "rsa:2048, '', -md sha512 -keyopt rsa_padding_mode:pss -keyopt rsa_pss_saltlen:digest",
    "rsa-pss -pkeyopt rsa_keygen_bits:2048, '', -md sha256 -keyopt rsa_padding_mode:pss",
    "ec -pkeyopt ec_paramgen_curve:brainpoolP256r1, '', -md sha256",
    "ec -pkeyopt ec_paramgen_curve:brainpoolP384r1, -sha384, -md sha384",
    "ec -pkeyopt ec_paramgen_curve:brainpoolP512r1, -sha512, -md sha512"
  })
  void verifiesUnderItsOwnRootAlone(String key, String certifying, String signing)
      throws Exception {
    certify("tsa", key, certifying);
    certify("other", key, certifying);
    byte[] token = token("tsa", signing);

    assertThat(request.accept(token).authority()).isEqualTo("CN=tsa");
    for (String trusted : List.of("tsa-root.pem", "tsa.pem")) {
      assertThat(TimeStamp.verify(token, trusting(trusted)).authority()).isEqualTo("CN=tsa");
    }
    assertThatThrownBy(() -> TimeStamp.verify(token, trusting("other-root.pem")))
        .hasMessageContaining("do not vouch");
    token[token.length - 1] ^= 1;
    assertThatThrownBy(() -> TimeStamp.verify(token, List.of()))
        .isInstanceOf(BadSignatureException.class);
  }

  @Test
  void aRootDoesNotVouchThroughMd5OrAShortKey() throws Exception {
    certify("md5", "rsa:2048", "-md5");
    certify("short", "rsa:768", "");

    for (String weak : List.of("md5", "short")) {
      byte[] token = token(weak, "");
      assertThatThrownBy(() -> TimeStamp.verify(token, trusting(weak + "-root.pem")))
          .hasMessageContaining("do not vouch");
    }
  }
}
