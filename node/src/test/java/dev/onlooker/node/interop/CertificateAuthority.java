package dev.onlooker.node.interop;

import dev.onlooker.witness.crypto.Algorithm;
import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Date;
import java.util.concurrent.atomic.AtomicLong;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DERNull;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** A root that a test's CT log trusts, and that issues servers' certificates itself. */
public final class CertificateAuthority {
  /** What makes a certificate a precertificate (RFC 6962, 3.1). */
  static final ASN1ObjectIdentifier POISON = new ASN1ObjectIdentifier("1.3.6.1.4.1.11129.2.4.3");

  private static final X500Name NAME = new X500Name("CN=Test Root");

  public final X509CertificateHolder root;

  private final KeyPair keys = ServerKeys.generate(Algorithm.P256);
  private final KeyPair subjectKeys = ServerKeys.generate(Algorithm.P256);
  private final AtomicLong serial = new AtomicLong();

  public CertificateAuthority() throws GeneralSecurityException, IOException {
    root =
        sign(
            draft(NAME, keys)
                .addExtension(Extension.basicConstraints, true, new BasicConstraints(true))
                .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign)));
  }

  public X509CertificateHolder certificate(String... dnsNames) {
    return issue(false, dnsNames);
  }

  public X509CertificateHolder precertificate(String... dnsNames) {
    return issue(true, dnsNames);
  }

  private X509CertificateHolder issue(boolean poisoned, String... dnsNames) {
    GeneralName[] names =
        Arrays.stream(dnsNames)
            .map(name -> new GeneralName(GeneralName.dNSName, name))
            .toArray(GeneralName[]::new);
    try {
      X509v3CertificateBuilder draft =
          draft(new X500Name("CN=" + dnsNames[0]), subjectKeys)
              .addExtension(Extension.subjectAlternativeName, false, new GeneralNames(names))
              .addExtension(
                  Extension.extendedKeyUsage,
                  false,
                  new ExtendedKeyUsage(KeyPurposeId.id_kp_serverAuth));
      return sign(poisoned ? draft.addExtension(POISON, true, DERNull.INSTANCE) : draft);
    } catch (IOException e) {
      throw new IllegalArgumentException(e);
    }
  }

  private X509v3CertificateBuilder draft(X500Name subject, KeyPair owner) {
    Instant now = Instant.now();
    return new JcaX509v3CertificateBuilder(
        NAME,
        BigInteger.valueOf(serial.incrementAndGet()),
        Date.from(now.minus(Duration.ofHours(1))),
        Date.from(now.plus(Duration.ofDays(30))),
        subject,
        owner.getPublic());
  }

  private X509CertificateHolder sign(X509v3CertificateBuilder draft) {
    try {
      return draft.build(new JcaContentSignerBuilder("SHA256withECDSA").build(keys.getPrivate()));
    } catch (OperatorCreationException e) {
      throw new IllegalStateException(e);
    }
  }
}
