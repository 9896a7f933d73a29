package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.watch.X509.Field;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** What ties a precertificate to its entry and to its certificate (RFC 6962, section 3). */
final class Precertificates {
  private static final byte[] SCTS = Der.oid("1.3.6.1.4.1.11129.2.4.2");
  private static final byte[] POISON = Der.oid("1.3.6.1.4.1.11129.2.4.3");
  private static final byte[] AUTHORITY_KEY = Der.oid("2.5.29.35");
  private static final byte[] FALSE = {0};
  private static final byte[] VERSION_2 = {1};

  private Precertificates() {}

  /**
   * The SHA-256 of the TBSCertificate without SCTs. Logs and Cert Spotter encode it afresh with Go,
   * so this does as Go does: it leaves out "not critical", and keeps an empty list of extensions.
   */
  static Hash sharedId(X509 certificate) {
    try {
      var parts = new ArrayList<byte[]>();
      certificate
          .version()
          .filter(version -> !version.holds(VERSION_2))
          .ifPresent(version -> parts.add(Der.element(X509.VERSION_TAG, version.encoded())));
      for (Field field : Field.values()) {
        parts.add(certificate.encoded(field));
      }
      parts.add(otherFields(certificate));
      byte[] extensions = Bytes.concat(extensionsBut(certificate, SCTS));
      parts.add(Der.element(X509.EXTENSIONS_TAG, Der.element(Der.SEQUENCE, extensions)));
      return Hash.sha256(Der.element(Der.SEQUENCE, parts.toArray(byte[][]::new)));
    } catch (MalformedException e) {
      return Hash.sha256(certificate.whole().encoded());
    }
  }

  /**
   * Whether a precertificate, which no hash covers, says just what the hashed TBSCertificate says.
   * One that a special signing certificate issued differs in its issuer and that issuer's key.
   */
  static boolean fits(byte[] der, X509 hashed) {
    try {
      X509 served = X509.ofCertificate(der);
      if (new Der(der).next().hasNext()
          || served.extensions(POISON).isEmpty()
          || !versionOf(served).equals(versionOf(hashed))) {
        return false;
      }
      for (Field field : Field.values()) {
        if (field != Field.ISSUER && !Arrays.equals(served.encoded(field), hashed.encoded(field))) {
          return false;
        }
      }
      byte[][] mayDiffer =
          Arrays.equals(served.encoded(Field.ISSUER), hashed.encoded(Field.ISSUER))
              ? new byte[][] {POISON}
              : new byte[][] {POISON, AUTHORITY_KEY};
      return Arrays.equals(otherFields(served), otherFields(hashed))
          && extensionsBut(served, mayDiffer).equals(extensionsBut(hashed, mayDiffer));
    } catch (MalformedException e) {
      return false;
    }
  }

  private static Bytes versionOf(X509 certificate) {
    return Bytes.of(certificate.version().map(Der::contents).orElse(FALSE));
  }

  /** Whatever follows the key, apart from extensions. */
  private static byte[] otherFields(X509 certificate) throws MalformedException {
    var others = new ArrayList<Bytes>();
    for (Der fields = certificate.optionalFields(); fields.hasNext(); ) {
      if (fields.peek() == X509.EXTENSIONS_TAG) {
        fields.unwrap().next(Der.SEQUENCE, "the list of extensions");
      } else {
        others.add(Bytes.of(fields.next().encoded()));
      }
    }
    return Bytes.concat(others);
  }

  private static List<Bytes> extensionsBut(X509 certificate, byte[]... leftOut)
      throws MalformedException {
    var kept = new ArrayList<Bytes>();
    for (Der list : certificate.extensionLists()) {
      for (Der extensions = list.inside(); extensions.hasNext(); ) {
        Der parts = extensions.next().inside().next();
        if (Arrays.stream(leftOut).noneMatch(parts::holds)) {
          byte[] oid = parts.encoded();
          if (parts.peek() == Der.BOOLEAN && parts.copy().next().holds(FALSE)) {
            parts.next();
          }
          int from = parts.to();
          int to = (parts.peek() == Der.BOOLEAN ? parts.next() : parts).next().to();
          byte[] rest = Arrays.copyOfRange(certificate.bytes(), from, to);
          kept.add(Bytes.of(Der.element(extensions.tag(), oid, rest)));
        }
      }
    }
    return kept;
  }
}
