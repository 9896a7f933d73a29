package dev.onlooker.node.demo;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.List;
import org.junit.jupiter.api.Test;

class SampleAuthorityTest {
  @Test
  void theJdkReadsAndVerifiesItsCertificate() throws Exception {
    var authority = new SampleAuthority("Example CA");
    var certificate =
        (X509Certificate)
            CertificateFactory.getInstance("X.509")
                .generateCertificate(
                    new ByteArrayInputStream(authority.issue("a.example", "b.example")));

    certificate.verify(authority.publicKey());
    certificate.checkValidity();
    assertThat(certificate.getIssuerX500Principal().getName()).isEqualTo("CN=Example CA");
    assertThat(certificate.getSubjectAlternativeNames())
        .containsExactly(List.of(2, "a.example"), List.of(2, "b.example"));
  }
}
