package dev.onlooker.witness.crypto;

import com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.NativeLibraries;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.Signature;
import java.security.SignatureException;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** AWS-LC through the Amazon Corretto Crypto Provider, which is never installed JVM-wide. */
final class CorrettoEngine implements Engine {

  /** Corretto throws on a longer one, and a trail's record may be longer. */
  private static final int LONGEST_MESSAGE = 1 << 20;

  private static final Engine FOR_LONG_MESSAGES = new BouncyCastleEngine();

  private static final byte[] NEUTRAL_POINT = Arrays.copyOf(new byte[] {1}, 32);

  private final Provider provider;

  /** Finding the algorithm anew for each signature is a measurable share of a request's cost. */
  private final Supplier<Signature> ed25519 =
      ThreadLocal.withInitial(() -> signature("Ed25519"))::get;

  private CorrettoEngine(Provider provider) {
    this.provider = provider;
  }

  /** Empty where the native library does not load. */
  static Optional<Engine> load() {
    // Without its own key factory, Corretto converts the key again for every signature.
    System.getProperties()
        .putIfAbsent("com.amazon.corretto.crypto.provider.registerEdKeyFactory", "true");
    try {
      AmazonCorrettoCryptoProvider provider =
          NativeLibraries.load(
              "com.amazon.corretto.crypto.provider.tmpdir",
              List.of(),
              () -> AmazonCorrettoCryptoProvider.INSTANCE);
      return provider.getLoadingError() == null
              && provider.getService("KeyFactory", "Ed25519") != null
          ? Optional.of(new CorrettoEngine(provider))
          : Optional.empty();
    } catch (LinkageError | NativeLibraries.NoFolderException e) {
      return Optional.empty();
    }
  }

  @Override
  public String name() {
    return "Corretto";
  }

  @Override
  public Verifier ed25519Verifier(PublicKey key) {
    Verifier verifier = verifier("Ed25519", ed25519, key);
    // The neutral point is the one R that Corretto accepts and the BouncyCastle engine does not.
    return (message, signature) ->
        message.length > LONGEST_MESSAGE
            ? FOR_LONG_MESSAGES.ed25519Verifier(key).verify(message, signature)
            : !Arrays.equals(signature, 0, 32, NEUTRAL_POINT, 0, 32)
                && verifier.verify(message, signature);
  }

  @Override
  public Verifier ecdsaVerifier(PublicKey key) {
    return verifier("EC", () -> signature("NONEwithECDSA"), key);
  }

  private Verifier verifier(String keyType, Supplier<Signature> checks, PublicKey key) {
    java.security.PublicKey converted =
        infallibly(
            () ->
                KeyFactory.getInstance(keyType, provider)
                    .generatePublic(new X509EncodedKeySpec(key.spki())));
    return (input, signature) ->
        infallibly(
            () -> {
              Signature check = checks.get();
              check.initVerify(converted);
              check.update(input);
              try {
                return check.verify(signature);
              } catch (SignatureException e) {
                return false;
              }
            });
  }

  @Override
  public UnaryOperator<byte[]> ed25519Signer(byte[] seed) {
    var encoded = new PKCS8EncodedKeySpec(Bytes.concat(PemKeys.PKCS8_PREFIX, seed));
    PrivateKey key =
        infallibly(() -> KeyFactory.getInstance("Ed25519", provider).generatePrivate(encoded));
    return message ->
        message.length > LONGEST_MESSAGE
            ? FOR_LONG_MESSAGES.ed25519Signer(seed).apply(message)
            : infallibly(
                () -> {
                  Signature signer = ed25519.get();
                  signer.initSign(key);
                  signer.update(message);
                  return signer.sign();
                });
  }

  private Signature signature(String algorithm) {
    return infallibly(() -> Signature.getInstance(algorithm, provider));
  }

  private interface Operation<T> {
    T run() throws GeneralSecurityException;
  }

  /** Keys are validated before they get here, so a failure is a fault of the provider. */
  private static <T> T infallibly(Operation<T> operation) {
    try {
      return operation.run();
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("the Corretto provider failed", e);
    }
  }
}
