package dev.onlooker.node.http;

import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.PemKeyCertOptions;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.security.Signature;
import javax.net.ssl.X509KeyManager;

/** The listener's certificate and key, as their files were at one moment. */
public record TlsFiles(String cert, String key) {
  private static final int MAX_FILE = 1 << 20;

  public static TlsFiles read(Config.Tls files) {
    return new TlsFiles(text(files.cert()), text(files.key()));
  }

  private static String text(Path file) {
    try {
      return TextFile.read(file, MAX_FILE);
    } catch (MalformedException e) {
      throw new ConfigException(file + ": " + e.getMessage());
    }
  }

  /** Refuses a key that is not the certificate's, as it is halfway through a renewal. */
  public TlsFiles requireMatching(Config.Tls files, Vertx vertx) {
    boolean matches;
    try {
      var keys = (X509KeyManager) options().getKeyManagerFactory(vertx).getKeyManagers()[0];
      String alias = options().loadKeyStore(vertx).aliases().nextElement();
      PrivateKey secret = keys.getPrivateKey(alias);
      var test =
          Signature.getInstance(
              switch (secret.getAlgorithm()) {
                case "RSA" -> "SHA256withRSA";
                case "EC" -> "SHA256withECDSA";
                default -> secret.getAlgorithm();
              });
      test.initSign(secret);
      byte[] signature = test.sign();
      test.initVerify(keys.getCertificateChain(alias)[0].getPublicKey());
      matches = test.verify(signature);
    } catch (Exception e) {
      // Vert.x declares Exception, and its messages can quote the key.
      matches = false;
    }
    if (!matches) {
      throw new ConfigException(
          "tls: "
              + files.cert()
              + " and "
              + files.key()
              + " are not a PEM certificate and its own RSA or ECDSA key, without a passphrase");
    }
    return this;
  }

  PemKeyCertOptions options() {
    return new PemKeyCertOptions()
        .setCertValue(Buffer.buffer(cert))
        .setKeyValue(Buffer.buffer(key));
  }

  @Override
  public String toString() {
    return "TlsFiles";
  }
}
