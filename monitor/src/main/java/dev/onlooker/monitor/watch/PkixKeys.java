package dev.onlooker.monitor.watch;

import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The public keys in PEM or DER certificates, requests and keys. Of a private key it takes only the
 * public half, and its errors quote nothing.
 */
public final class PkixKeys {
  private static final Pattern BEGIN = Pattern.compile("-----BEGIN ([A-Z0-9 ]{1,40})-----");
  private static final Pattern SPACE = Pattern.compile("[\\s\\p{Z}\\p{Cf}]+");
  private static final int CURVE_TAG = 0xa0;
  private static final int POINT_TAG = 0xa1;

  private interface Form {
    Optional<HeldKey> read(byte[] der) throws MalformedException;
  }

  private static final List<Form> DER_FORMS =
      List.of(
          PkixKeys::certificate,
          PkixKeys::publicKey,
          PkixKeys::request,
          PkixKeys::pkcs8,
          PkixKeys::rsaPrivateKey,
          PkixKeys::sec1);

  private PkixKeys() {}

  /** Passes over blocks of other kinds, and private keys that are encrypted. */
  public static List<HeldKey> fromPem(String text) throws MalformedException {
    var keys = new ArrayList<HeldKey>();
    Matcher begin = BEGIN.matcher(text);
    for (int end = 0; begin.find(end); ) {
      String label = begin.group(1);
      end = text.indexOf("-----END " + label + "-----", begin.end());
      if (end < 0) {
        throw new MalformedException("its PEM " + label + " has no END line");
      }
      String body = text.substring(begin.end(), end);
      Optional<Form> form = body.contains("ENCRYPTED") ? Optional.empty() : formOf(label);
      try {
        if (form.isPresent()) {
          byte[] der = Base64.getDecoder().decode(SPACE.matcher(body).replaceAll(""));
          form.get().read(der).ifPresent(keys::add);
        }
      } catch (IllegalArgumentException | MalformedException e) {
        throw new MalformedException("its PEM " + label + " is damaged");
      }
    }
    return keys;
  }

  private static Optional<Form> formOf(String label) {
    return switch (label) {
      case "CERTIFICATE", "X509 CERTIFICATE", "TRUSTED CERTIFICATE" ->
          Optional.of(PkixKeys::certificate);
      case "CERTIFICATE REQUEST", "NEW CERTIFICATE REQUEST" -> Optional.of(PkixKeys::request);
      case "PUBLIC KEY" -> Optional.of(PkixKeys::publicKey);
      case "RSA PUBLIC KEY" -> Optional.of(PkixKeys::rsaPublicKey);
      case "PRIVATE KEY" -> Optional.of(PkixKeys::pkcs8);
      case "RSA PRIVATE KEY" -> Optional.of(PkixKeys::rsaPrivateKey);
      case "EC PRIVATE KEY" -> Optional.of(PkixKeys::sec1);
      default -> Optional.empty();
    };
  }

  /** Empty if it is none of these. */
  public static Optional<HeldKey> fromDer(byte[] der) {
    for (Form form : DER_FORMS) {
      try {
        return form.read(der);
      } catch (MalformedException e) {
        // Nothing but its shape says which form it has.
      }
    }
    return Optional.empty();
  }

  private static Optional<HeldKey> certificate(byte[] der) throws MalformedException {
    X509 certificate = X509.ofCertificate(der);
    requireSpki(certificate.spki());
    return Optional.of(HeldKey.ofCertificate(certificate));
  }

  private static Optional<HeldKey> request(byte[] der) throws MalformedException {
    Der fields = sequence(der).next(Der.SEQUENCE, "the request").inside();
    return publicKey(fields.next(Der.INTEGER, "its version").next().next().encoded());
  }

  private static Optional<HeldKey> publicKey(byte[] der) throws MalformedException {
    requireSpki(der);
    return Optional.of(HeldKey.of(Bytes.of(der)));
  }

  private static void requireSpki(byte[] der) throws MalformedException {
    Der parts = sequence(der);
    parts.next(Der.SEQUENCE, "the algorithm").inside().nextOid();
    if (parts.next(Der.BIT_STRING, "the key").to() != der.length) {
      throw new MalformedException("other bytes follow the key");
    }
  }

  private static Optional<HeldKey> rsaPublicKey(byte[] der) throws MalformedException {
    return Optional.of(HeldKey.of(Bytes.of(rsa(sequence(der)))));
  }

  private static Optional<HeldKey> rsaPrivateKey(byte[] der) throws MalformedException {
    return Optional.of(HeldKey.ofPrivate(rsa(sequence(der).next(Der.INTEGER, "the version"))));
  }

  private static byte[] rsa(Der numbers) throws MalformedException {
    return SubjectKeys.rsa(
        numbers.next(Der.INTEGER, "the modulus").contents(),
        numbers.next(Der.INTEGER, "the exponent").contents());
  }

  private static Optional<HeldKey> pkcs8(byte[] der) throws MalformedException {
    Der fields = sequence(der).next(Der.INTEGER, "the version");
    Der algorithm = fields.next(Der.SEQUENCE, "the algorithm").inside().nextOid();
    byte[] key = fields.next(Der.OCTET_STRING, "the key").contents();
    if (algorithm.holds(SubjectKeys.RSA) || algorithm.holds(SubjectKeys.RSA_PSS)) {
      return rsaPrivateKey(key);
    }
    if (algorithm.holds(SubjectKeys.EC)) {
      return ecPrivateKey(key, algorithm.next().encoded());
    }
    if (algorithm.holds(SubjectKeys.ED25519)) {
      byte[] seed = new Der(key).next(Der.OCTET_STRING, "the seed").contents();
      return Optional.of(HeldKey.ofPrivate(SigningKey.fromSeed(seed).publicKey().spki()));
    }
    return Optional.empty();
  }

  private static Optional<HeldKey> sec1(byte[] der) throws MalformedException {
    return ecPrivateKey(der, new byte[0]);
  }

  /** RFC 5915. The public point is optional, but OpenSSL and Go write it. */
  private static Optional<HeldKey> ecPrivateKey(byte[] der, byte[] outerCurve)
      throws MalformedException {
    Der fields = sequence(der).next(Der.INTEGER, "the version").next(Der.OCTET_STRING, "the key");
    byte[] curve = fields.peek() == CURVE_TAG ? fields.next().contents() : outerCurve;
    if (fields.peek() != POINT_TAG) {
      return Optional.empty();
    }
    byte[] algorithm = Der.element(Der.SEQUENCE, Der.element(Der.OID, SubjectKeys.EC), curve);
    return Optional.of(
        HeldKey.ofPrivate(Der.element(Der.SEQUENCE, algorithm, fields.next().contents())));
  }

  private static Der sequence(byte[] der) throws MalformedException {
    return new Der(der).next(Der.SEQUENCE, "it").inside();
  }
}
