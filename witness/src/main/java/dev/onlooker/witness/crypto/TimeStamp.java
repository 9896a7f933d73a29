package dev.onlooker.witness.crypto;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.Provider;
import java.security.SecureRandom;
import java.security.cert.CertPathBuilder;
import java.security.cert.CertStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CollectionCertStoreParameters;
import java.security.cert.PKIXBuilderParameters;
import java.security.cert.PKIXCertPathBuilderResult;
import java.security.cert.TrustAnchor;
import java.security.cert.X509CertSelector;
import java.security.cert.X509Certificate;
import java.security.interfaces.DSAKey;
import java.security.interfaces.ECKey;
import java.security.interfaces.RSAKey;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.stream.Collectors;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.ASN1Sequence;
import org.bouncycastle.asn1.cms.ContentInfo;
import org.bouncycastle.asn1.nist.NISTObjectIdentifiers;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509CertificateHolder;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoVerifierBuilder;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.tsp.TSPException;
import org.bouncycastle.tsp.TimeStampRequestGenerator;
import org.bouncycastle.tsp.TimeStampResponse;
import org.bouncycastle.tsp.TimeStampToken;

/** An RFC 3161 answer whose signature has been checked. */
public final class TimeStamp {
  private static final int MAX_BYTES = 64 * 1024;
  private static final int NONCE_BITS = 64;

  /** A request for a time-stamp on the SHA-256 of something. */
  public record Request(Bytes sha256, BigInteger nonce) {
    public static Request of(byte[] sha256) {
      return new Request(Bytes.of(sha256), new BigInteger(NONCE_BITS, new SecureRandom()));
    }

    public byte[] encode() {
      var generator = new TimeStampRequestGenerator();
      generator.setCertReq(true);
      try {
        return generator
            .generate(NISTObjectIdentifiers.id_sha256, sha256.toArray(), nonce)
            .getEncoded();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    /** Checks that an answer is to this request. */
    public TimeStamp accept(byte[] answer) throws MalformedException, BadSignatureException {
      TimeStamp stamp = verify(answer, List.of());
      if (!stamp.covers(sha256.toArray())
          || !nonce.equals(stamp.token.getTimeStampInfo().getNonce())) {
        throw new MalformedException("the time-stamp answers another request");
      }
      return stamp;
    }
  }

  /**
   * The JDK has no brainpool curves, and does not know RSASSA-PSS by the names that CMS asks for.
   * This provider is slow to make, so that waits for the first token. It is never installed.
   */
  private static final class Algorithms {
    static final Provider PROVIDER = new BouncyCastleProvider();
  }

  private final TimeStampToken token;
  private final X509Certificate signer;

  private TimeStamp(TimeStampToken token, X509Certificate signer) {
    this.token = token;
    this.signer = signer;
  }

  /**
   * Reads a TimeStampResp, or the token from one. Revocation is not checked.
   *
   * @param trusted the authority's certificate, or one that issued it. With none, the signature is
   *     checked against the certificate in the answer, which anyone could have made.
   */
  public static TimeStamp verify(byte[] answer, List<X509Certificate> trusted)
      throws MalformedException, BadSignatureException {
    TimeStampToken token = tokenIn(answer);
    try {
      var converter = new JcaX509CertificateConverter().setProvider(Algorithms.PROVIDER);
      var known = new ArrayList<X509Certificate>();
      for (X509Certificate given : trusted) {
        known.add(converter.getCertificate(new JcaX509CertificateHolder(given)));
      }
      for (X509CertificateHolder enclosed : token.getCertificates().getMatches(null)) {
        known.add(converter.getCertificate(enclosed));
      }
      var stamp = new TimeStamp(token, signerAmong(known, token));
      token.validate(
          new JcaSimpleSignerInfoVerifierBuilder()
              .setProvider(Algorithms.PROVIDER)
              .build(stamp.signer));
      if (!trusted.isEmpty() && !trusted.contains(stamp.signer)) {
        stamp.requirePath(trusted, known);
      }
      return stamp;
    } catch (TSPException
        | OperatorCreationException
        | GeneralSecurityException
        | RuntimeException e) {
      throw new BadSignatureException("the time-stamp does not verify: " + e.getMessage());
    }
  }

  private static TimeStampToken tokenIn(byte[] answer) throws MalformedException {
    if (answer.length > MAX_BYTES) {
      throw new MalformedException("the time-stamp is over the limit of 64 KiB");
    }
    try {
      if (ASN1Sequence.getInstance(answer).getObjectAt(0) instanceof ASN1ObjectIdentifier) {
        return new TimeStampToken(ContentInfo.getInstance(answer));
      }
      var response = new TimeStampResponse(answer);
      if (response.getTimeStampToken() == null) {
        throw new MalformedException(
            "the authority refused to time-stamp, with status " + response.getStatus());
      }
      return response.getTimeStampToken();
    } catch (TSPException | IOException | RuntimeException e) {
      throw new MalformedException("it is not an RFC 3161 answer");
    }
  }

  private static X509Certificate signerAmong(List<X509Certificate> known, TimeStampToken token)
      throws GeneralSecurityException, BadSignatureException {
    for (X509Certificate candidate : known) {
      if (token.getSID().match(new JcaX509CertificateHolder(candidate))) {
        return candidate;
      }
    }
    throw new BadSignatureException(
        "the time-stamp does not hold its signer's certificate, and that was not given");
  }

  private void requirePath(List<X509Certificate> trusted, List<X509Certificate> known)
      throws BadSignatureException {
    var target = new X509CertSelector();
    target.setCertificate(signer);
    try {
      var rules =
          new PKIXBuilderParameters(
              trusted.stream().map(root -> new TrustAnchor(root, null)).collect(Collectors.toSet()),
              target);
      rules.addCertStore(
          CertStore.getInstance("Collection", new CollectionCertStoreParameters(known)));
      rules.setRevocationEnabled(false);
      rules.setDate(Date.from(time()));
      requireStrong(
          (PKIXCertPathBuilderResult)
              CertPathBuilder.getInstance("PKIX", Algorithms.PROVIDER).build(rules));
    } catch (GeneralSecurityException e) {
      throw new BadSignatureException(
          "the time-stamp is by "
              + Text.quote(authority())
              + ", which the certificates given do not vouch for");
    }
  }

  /** The JDK refuses these in a path, and BouncyCastle does not. */
  private static void requireStrong(PKIXCertPathBuilderResult path) throws CertificateException {
    var keys = new ArrayList<>(List.of(path.getTrustAnchor().getTrustedCert().getPublicKey()));
    for (Certificate link : path.getCertPath().getCertificates()) {
      if (((X509Certificate) link).getSigAlgName().matches("(?i)MD[245].*")) {
        throw new CertificateException("a broken hash");
      }
      keys.add(link.getPublicKey());
    }
    for (java.security.PublicKey key : keys) {
      if ((key instanceof RSAKey rsa && rsa.getModulus().bitLength() < 1024)
          || (key instanceof DSAKey dsa && dsa.getParams().getP().bitLength() < 1024)
          || (key instanceof ECKey ec && ec.getParams().getOrder().bitLength() < 224)) {
        throw new CertificateException("a short key");
      }
    }
  }

  /** Whether an answer lacks its signer's certificate, as it does if the request asked for none. */
  public static boolean isBare(byte[] answer) throws MalformedException {
    TimeStampToken token = tokenIn(answer);
    try {
      return token.getCertificates().getMatches(null).isEmpty();
    } catch (RuntimeException e) {
      // BouncyCastle reads certificates only now, and reports bad ones through unchecked types.
      throw new MalformedException("the time-stamp holds a damaged certificate");
    }
  }

  /** Whether an answer says that it is on this hash. Nothing about it is verified. */
  public static boolean claims(byte[] answer, byte[] sha256) throws MalformedException {
    return isOn(tokenIn(answer), sha256);
  }

  public boolean covers(byte[] sha256) {
    return isOn(token, sha256);
  }

  private static boolean isOn(TimeStampToken token, byte[] sha256) {
    return token
            .getTimeStampInfo()
            .getMessageImprintAlgOID()
            .equals(NISTObjectIdentifiers.id_sha256)
        && Arrays.equals(token.getTimeStampInfo().getMessageImprintDigest(), sha256);
  }

  public Instant time() {
    return token.getTimeStampInfo().getGenTime().toInstant();
  }

  /** The subject of the signer's certificate. */
  public String authority() {
    return signer.getSubjectX500Principal().toString();
  }
}
