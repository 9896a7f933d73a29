package dev.onlooker.node.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.wire.MalformedException;
import java.io.ByteArrayInputStream;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.List;

/** X.509 certificates in PEM. */
public final class Certificates {
  private Certificates() {}

  public static List<Certificate> parse(String pem) throws MalformedException {
    try {
      List<Certificate> found =
          List.copyOf(
              CertificateFactory.getInstance("X.509")
                  .generateCertificates(new ByteArrayInputStream(pem.getBytes(UTF_8))));
      if (!found.isEmpty()) {
        return found;
      }
    } catch (CertificateException e) {
      // Reported below, like an empty file.
    }
    throw new MalformedException("it does not hold PEM certificates");
  }
}
