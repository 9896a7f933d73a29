package dev.onlooker.witness.crypto;

import static java.util.Objects.requireNonNull;

import dev.onlooker.witness.wire.Internal;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.Socket;
import java.security.InvalidKeyException;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.Security;
import java.security.SignatureException;
import java.security.SignatureSpi;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import javax.net.ssl.X509ExtendedKeyManager;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.DERBitString;
import org.bouncycastle.asn1.DERSequence;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x509.TBSCertificate;
import org.bouncycastle.asn1.x509.Time;
import org.bouncycastle.asn1.x509.V3TBSCertificateGenerator;
import org.jspecify.annotations.Nullable;

/** A TLS client identity: a self-signed certificate for any Ed25519 signer, even an agent's. */
@Internal
public final class TlsIdentity extends X509ExtendedKeyManager {
  private static final String ALIAS = "onlooker";

  static {
    // TLS offers its key to each installed provider in turn. This one takes Handles and no others.
    Security.addProvider(new HandleProvider());
  }

  private final Signer signer;
  private final X509Certificate certificate;

  public TlsIdentity(Signer signer) {
    this.signer = signer;
    this.certificate = selfSigned(signer);
  }

  private static X509Certificate selfSigned(Signer signer) {
    SubjectPublicKeyInfo key = SubjectPublicKeyInfo.getInstance(signer.publicKey().spki());
    var name = new X500Name("CN=Onlooker");
    var fields = new V3TBSCertificateGenerator();
    fields.setSerialNumber(new ASN1Integer(1));
    fields.setIssuer(name);
    fields.setSubject(name);
    fields.setStartDate(new Time(java.util.Date.from(Instant.now().minus(Duration.ofHours(1)))));
    fields.setEndDate(new Time(java.util.Date.from(Instant.now().plus(Duration.ofDays(1)))));
    fields.setSubjectPublicKeyInfo(key);
    fields.setSignature(key.getAlgorithm());
    TBSCertificate body = fields.generateTBSCertificate();
    try {
      ASN1Encodable[] parts = {
        body, key.getAlgorithm(), new DERBitString(signer.sign(body.getEncoded()))
      };
      return (X509Certificate)
          CertificateFactory.getInstance("X.509")
              .generateCertificate(new ByteArrayInputStream(new DERSequence(parts).getEncoded()));
    } catch (IOException | CertificateException e) {
      throw new IllegalStateException("cannot make a certificate", e);
    }
  }

  @Override
  public @Nullable String chooseClientAlias(String[] keyTypes, Principal[] issuers, Socket socket) {
    return List.of(keyTypes).contains("EdDSA") ? ALIAS : null;
  }

  @Override
  public X509Certificate[] getCertificateChain(String alias) {
    return new X509Certificate[] {certificate};
  }

  @Override
  public PrivateKey getPrivateKey(String alias) {
    return new Handle(signer);
  }

  @Override
  public String[] getClientAliases(String keyType, Principal[] issuers) {
    return new String[] {ALIAS};
  }

  @Override
  public String[] getServerAliases(String keyType, Principal[] issuers) {
    return new String[0];
  }

  @Override
  public @Nullable String chooseServerAlias(String keyType, Principal[] issuers, Socket socket) {
    return null;
  }

  private record Handle(Signer signer) implements PrivateKey {
    @Override
    public String getAlgorithm() {
      return "EdDSA";
    }

    @Override
    public @Nullable String getFormat() {
      return null;
    }

    @Override
    public byte @Nullable [] getEncoded() {
      return null;
    }
  }

  private static final class HandleProvider extends Provider {
    HandleProvider() {
      super("OnlookerSigner", "1", "Ed25519 signatures by an Onlooker Signer");
      putService(
          new Service(this, "Signature", "Ed25519", HandleSignature.class.getName(), null, null) {
            @Override
            public Object newInstance(Object unused) {
              return new HandleSignature();
            }
          });
    }
  }

  private static final class HandleSignature extends SignatureSpi {
    private final ByteArrayOutputStream message = new ByteArrayOutputStream();
    private @Nullable Signer signer;

    @Override
    protected void engineInitSign(PrivateKey key) throws InvalidKeyException {
      if (!(key instanceof Handle handle)) {
        throw new InvalidKeyException("not an Onlooker key");
      }
      signer = handle.signer;
    }

    @Override
    protected void engineUpdate(byte next) {
      message.write(next);
    }

    @Override
    protected void engineUpdate(byte[] bytes, int offset, int length) {
      message.write(bytes, offset, length);
    }

    @Override
    protected byte[] engineSign() {
      return requireNonNull(signer).sign(message.toByteArray());
    }

    @Override
    protected void engineInitVerify(java.security.PublicKey key) throws InvalidKeyException {
      throw new InvalidKeyException("this provider only signs");
    }

    @Override
    protected boolean engineVerify(byte[] signature) throws SignatureException {
      throw new SignatureException("this provider only signs");
    }

    @Override
    @SuppressWarnings("deprecation")
    protected void engineSetParameter(String name, Object value) {
      throw new UnsupportedOperationException();
    }

    @Override
    @SuppressWarnings("deprecation")
    protected Object engineGetParameter(String name) {
      throw new UnsupportedOperationException();
    }
  }
}
