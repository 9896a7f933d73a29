package dev.onlooker.node.interop;

import dev.onlooker.witness.crypto.Algorithm;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DERNull;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.DERSequence;
import org.bouncycastle.asn1.DERTaggedObject;
import org.bouncycastle.asn1.DERUTF8String;
import org.bouncycastle.asn1.x500.RDN;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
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

  private static final ASN1ObjectIdentifier SCTS =
      new ASN1ObjectIdentifier("1.3.6.1.4.1.11129.2.4.2");
  private static final ASN1ObjectIdentifier OIDC_ISSUER =
      new ASN1ObjectIdentifier("1.3.6.1.4.1.57264.1.8");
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

  /** A precertificate, and the certificate that is then issued with its SCTs. */
  public record Issuance(X509CertificateHolder precertificate, X509CertificateHolder certificate) {}

  public X509CertificateHolder certificate(String... dnsNames) {
    return sign(server(dnsNames));
  }

  public X509CertificateHolder precertificate(String... dnsNames) {
    return issuance(dnsNames).precertificate();
  }

  public Issuance issuance(String... dnsNames) {
    X509v3CertificateBuilder draft = server(dnsNames);
    X509CertificateHolder precertificate = sign(with(draft, POISON, true, DERNull.INSTANCE));
    // A list of one SCT, of version 1, whose log, time and signature are zeros.
    byte[] scts = ByteBuffer.allocate(51).putShort((short) 49).putShort((short) 47).array();
    return new Issuance(
        precertificate,
        sign(with(draft.removeExtension(POISON), SCTS, false, new DEROctetString(scts))));
  }

  /** A certificate whose names are whatever it is given, as a careless authority's would be. */
  public X509CertificateHolder unchecked(List<ASN1Encodable> commonNames, List<byte[]> dnsNames) {
    var subject = new X500NameBuilder().addRDN(BCStyle.O, "Careless");
    commonNames.forEach(name -> subject.addRDN(BCStyle.CN, name));
    X509v3CertificateBuilder draft = draft(subject.build(), subjectKeys);
    ASN1Encodable[] names =
        dnsNames.stream()
            .map(name -> new DERTaggedObject(false, GeneralName.dNSName, new DEROctetString(name)))
            .toArray(ASN1Encodable[]::new);
    return sign(
        names.length == 0
            ? draft
            : with(draft, Extension.subjectAlternativeName, false, new DERSequence(names)));
  }

  /** A certificate as Fulcio makes them: no subject, and an address or a URI as its one name. */
  public X509CertificateHolder forSigner(KeyPair signer, String identity, String oidcIssuer) {
    int kind =
        identity.contains("://") ? GeneralName.uniformResourceIdentifier : GeneralName.rfc822Name;
    X509v3CertificateBuilder draft = draft(new X500Name(new RDN[0]), signer);
    with(
        draft,
        Extension.subjectAlternativeName,
        true,
        new GeneralNames(new GeneralName(kind, identity)));
    with(
        draft,
        Extension.extendedKeyUsage,
        false,
        new ExtendedKeyUsage(KeyPurposeId.id_kp_codeSigning));
    return sign(with(draft, OIDC_ISSUER, false, new DERUTF8String(oidcIssuer)));
  }

  private X509v3CertificateBuilder server(String... dnsNames) {
    GeneralName[] names =
        Arrays.stream(dnsNames)
            .map(name -> new GeneralName(GeneralName.dNSName, name))
            .toArray(GeneralName[]::new);
    X509v3CertificateBuilder draft = draft(new X500Name("CN=" + dnsNames[0]), subjectKeys);
    with(draft, Extension.subjectAlternativeName, false, new GeneralNames(names));
    return with(
        draft,
        Extension.extendedKeyUsage,
        false,
        new ExtendedKeyUsage(KeyPurposeId.id_kp_serverAuth));
  }

  private static X509v3CertificateBuilder with(
      X509v3CertificateBuilder draft,
      ASN1ObjectIdentifier extension,
      boolean critical,
      ASN1Encodable value) {
    try {
      return draft.addExtension(extension, critical, value);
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
