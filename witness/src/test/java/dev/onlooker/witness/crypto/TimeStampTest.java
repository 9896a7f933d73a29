package dev.onlooker.witness.crypto;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.Vectors;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Files;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.tsp.TimeStampResponse;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TimeStampTest {
  private static final String SIGSTORE = "sigstore-tsa-response-with-embedded-certs.tsr";
  private static final String FREE = "freetsa-response.tsr";

  private static byte[] vector(String name) throws IOException {
    return Files.readAllBytes(Vectors.path("timestamps/" + name));
  }

  private static List<X509Certificate> certificatesIn(String name) throws Exception {
    var found = new ArrayList<X509Certificate>();
    for (var holder :
        new TimeStampResponse(vector(name))
            .getTimeStampToken()
            .getCertificates()
            .getMatches(null)) {
      found.add(new JcaX509CertificateConverter().getCertificate(holder));
    }
    return found;
  }

  /** The times are as {@code openssl ts -reply -text} prints them. */
  @ParameterizedTest
  @CsvSource({
    FREE + ", freetsa, 2025-05-02T13:21:07Z",
    SIGSTORE + ", sigstore, 2025-04-22T14:59:52Z"
  })
  void readsRealAuthoritiesAndRefusesAChangedSignature(String name, String authority, Instant time)
      throws Exception {
    byte[] answer = vector(name);
    TimeStamp stamp = TimeStamp.verify(answer, List.of());
    assertThat(stamp.authority()).contains(authority);
    assertThat(stamp.time()).isEqualTo(time);
    assertThat(stamp.covers(new byte[32])).isFalse();
    assertThatThrownBy(() -> TimeStamp.Request.of(new byte[32]).accept(answer))
        .hasMessageContaining("another request");

    answer[answer.length - 1] ^= 1;
    assertThatThrownBy(() -> TimeStamp.verify(answer, List.of()))
        .isInstanceOf(BadSignatureException.class);
  }

  @Test
  void aRootVouchesForItsOwnAuthorityOnly() throws Exception {
    List<X509Certificate> root =
        certificatesIn(FREE).stream().filter(one -> one.getBasicConstraints() >= 0).toList();
    assertThat(root).hasSize(1);
    assertThat(TimeStamp.verify(vector(FREE), root).authority()).contains("freetsa");
    assertThatThrownBy(() -> TimeStamp.verify(vector(SIGSTORE), root))
        .hasMessageContaining("do not vouch");
  }

  @Test
  void anAnswerWithNoCertificateNeedsOneGiven() throws Exception {
    byte[] bare = vector("sigstore-tsa-response-without-embedded-certs.tsr");
    assertThatThrownBy(() -> TimeStamp.verify(bare, List.of()))
        .hasMessageContaining("does not hold");
    assertThat(TimeStamp.verify(bare, certificatesIn(SIGSTORE)).authority()).contains("sigstore");
  }

  @ParameterizedTest
  @CsvSource({"'', not an RFC 3161", "3c68746d6c3e, not an RFC 3161", "30053003020102, refused"})
  void saysWhatElseCameBack(String hex, String why) {
    assertThatThrownBy(() -> TimeStamp.verify(HexFormat.of().parseHex(hex), List.of()))
        .hasMessageContaining(why);
  }

  @Test
  void anAnswerWithAnyByteDamagedIsReadOrRefusedInWords() throws Exception {
    byte[] answer =
        Files.readAllBytes(
            Vectors.path("timestamps/sigstore-tsa-response-with-embedded-certs.tsr"));
    var refusals = new HashSet<String>();
    for (int i = 0; i < answer.length; i++) {
      answer[i] ^= 1;
      try {
        TimeStamp.isBare(answer);
      } catch (MalformedException e) {
        refusals.add(e.getMessage());
      }
      answer[i] ^= 1;
    }
    assertThat(refusals).contains("the time-stamp holds a damaged certificate");
  }
}
