package dev.onlooker.node.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.io.ByteArrayInputStream;
import java.nio.file.Path;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.List;

/** X.509 certificates in PEM. */
@Internal
public final class Certificates {
  private static final int MAX_FILE = 4 << 20;

  private Certificates() {}

  /** The text of a file that holds some; {@code what} names it in an error. */
  public static String pem(String what, Path file) {
    try {
      String pem =
          TextFile.read(file, MAX_FILE)
              .replaceAll("(?m)^[ \\t]+|[ \\t]+$", "")
              .replaceAll("\n+", "\n");
      parse(pem);
      return pem;
    } catch (MalformedException e) {
      throw new ConfigException(what + ": " + file + ": " + e.getMessage());
    }
  }

  public static List<X509Certificate> read(String what, Path file) {
    try {
      return parse(pem(what, file)).stream().map(X509Certificate.class::cast).toList();
    } catch (MalformedException e) {
      throw new IllegalStateException("it has just been parsed", e);
    }
  }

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
