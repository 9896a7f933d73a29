package dev.onlooker.witness.crypto;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.bouncycastle.crypto.params.AsymmetricKeyParameter;
import org.bouncycastle.crypto.params.Ed25519PrivateKeyParameters;
import org.bouncycastle.crypto.util.OpenSSHPrivateKeyUtil;
import org.bouncycastle.crypto.util.PrivateKeyFactory;

/** Ed25519 private keys as OpenSSH and OpenSSL write them. Errors never quote the key. */
public final class PemKeys {
  static final byte[] PKCS8_PREFIX = HexFormat.of().parseHex("302e020100300506032b657004220420");

  private static final Pattern PEM =
      Pattern.compile("-----BEGIN (OPENSSH |ENCRYPTED |)PRIVATE KEY-----([^-]{1,8192})-----END");

  private PemKeys() {}

  public static SigningKey read(String text) throws MalformedException {
    Matcher pem = PEM.matcher(text);
    if (!pem.find()) {
      throw new MalformedException("it is not an OpenSSH or PKCS #8 private key");
    }
    AsymmetricKeyParameter key;
    try {
      byte[] blob = Base64.getMimeDecoder().decode(pem.group(2));
      key =
          pem.group(1).startsWith("OPENSSH")
              ? OpenSSHPrivateKeyUtil.parsePrivateKeyBlob(blob)
              : PrivateKeyFactory.createKey(blob);
    } catch (IOException | RuntimeException e) {
      throw new MalformedException(
          "the private key is damaged, or has a passphrase; load such a key into an ssh-agent");
    }
    if (key instanceof Ed25519PrivateKeyParameters ed25519) {
      return SigningKey.fromSeed(ed25519.getEncoded());
    }
    throw new MalformedException("the private key is not Ed25519");
  }

  /** An Ed25519 key as PKCS #8. */
  public static String write(SigningKey key) {
    return "-----BEGIN PRIVATE KEY-----\n"
        + Bytes.of(Bytes.concat(PKCS8_PREFIX, key.seed()))
        + "\n-----END PRIVATE KEY-----\n";
  }
}
