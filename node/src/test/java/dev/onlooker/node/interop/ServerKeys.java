package dev.onlooker.node.interop;

import dev.onlooker.witness.crypto.Algorithm;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import org.bouncycastle.util.io.pem.PemObject;
import org.bouncycastle.util.io.pem.PemWriter;

/** Keys for other projects' servers, made without any of our code. */
public final class ServerKeys {
  private ServerKeys() {}

  public static KeyPair generate(Algorithm algorithm) throws GeneralSecurityException {
    return switch (algorithm) {
      case ED25519 -> generate("Ed25519", 255);
      case P256 -> generate("EC", 256);
      case P384 -> generate("EC", 384);
      case P521 -> generate("EC", 521);
      case RSA -> generate("RSA", 2048);
      case ML_DSA_44 -> throw new IllegalArgumentException("no server signs with ML-DSA");
    };
  }

  private static KeyPair generate(String algorithm, int bits) throws GeneralSecurityException {
    var generator = KeyPairGenerator.getInstance(algorithm);
    generator.initialize(bits);
    return generator.generateKeyPair();
  }

  static Path writePem(Path file, String type, byte[] der) throws IOException {
    try (Writer text = Files.newBufferedWriter(file);
        var pem = new PemWriter(text)) {
      pem.writeObject(new PemObject(type, der));
    }
    return file;
  }
}
