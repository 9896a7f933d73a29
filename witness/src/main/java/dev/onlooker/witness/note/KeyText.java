package dev.onlooker.witness.note;

import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.wire.MalformedException;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The ways in which people write a public key. Errors never quote it, in case it is a secret. */
final class KeyText {
  private static final Pattern VKEY = Pattern.compile("([^+]+)\\+(\\p{XDigit}{8})\\+(.+)");
  private static final Pattern PEM =
      Pattern.compile("-----BEGIN PUBLIC KEY-----([^-]+)-----END PUBLIC KEY-----");
  private static final Pattern HEX = Pattern.compile("(?:0[xX])?(\\p{XDigit}{64})");
  private static final Pattern KEY_ID = Pattern.compile("\\+\\p{XDigit}{8}\\+");

  /** No key has any of these, so they come from wrapping it or from pasting it. */
  private static final Pattern SPACE = Pattern.compile("[\\s\\p{Z}\\p{Cf}]+");

  private static final String QUOTE = "[\"'`\u2018\u2019\u201c\u201d\u201e]";
  private static final Pattern QUOTED = Pattern.compile(QUOTE + "(.*)" + QUOTE);

  /** The base64 starts with the key's type and length, which are the same for every such key. */
  private static final Pattern OPENSSH =
      Pattern.compile("ssh-ed25519\\s+(AAAAC3NzaC1lZDI1NTE5AAAAI[A-Za-z0-9+/]{43})(?:\\h.*)?");

  private KeyText() {}

  static NoteKey parse(String written) throws MalformedException {
    if (written.contains("PRIVATE KEY") || written.contains("PRIVATE+KEY")) {
      throw new MalformedException("this is a private key; give the public one");
    }
    Matcher pem = PEM.matcher(written);
    if (pem.find()) {
      PublicKey key = PublicKey.fromSpki(decode(SPACE.matcher(pem.group(1)).replaceAll("")));
      if (pem.find()) {
        throw new MalformedException("it holds more than one PEM key; give each on its own");
      }
      return NoteKey.unnamed(key);
    }
    if (written.contains("BEGIN CERTIFICATE")) {
      throw new MalformedException(
          "this is a certificate; \"openssl x509 -pubkey -noout\" prints its public key");
    }
    Matcher ssh = OPENSSH.matcher(written.strip());
    if (ssh.matches()) {
      byte[] blob = decode(ssh.group(1));
      return NoteKey.unnamed(
          PublicKey.ed25519(Arrays.copyOfRange(blob, blob.length - 32, blob.length)));
    }
    try {
      return exactly(written.strip());
    } catch (MalformedException asWritten) {
      return tidied(written);
    }
  }

  /** A vkey's ID covers its name and key, so tidying cannot turn it into another. */
  private static NoteKey tidied(String written) throws MalformedException {
    String text = SPACE.matcher(written).replaceAll("");
    if (text.isEmpty()) {
      throw new MalformedException("it holds no key");
    }
    Matcher quoted = QUOTED.matcher(text);
    try {
      return exactly(quoted.matches() ? quoted.group(1) : text);
    } catch (MalformedException e) {
      throw KEY_ID.matcher(text).results().count() > 1
          ? new MalformedException("it holds more than one vkey; give each on its own")
          : e;
    }
  }

  private static NoteKey exactly(String text) throws MalformedException {
    Matcher vkey = VKEY.matcher(text);
    if (vkey.matches()) {
      return vkey(vkey.group(1), vkey.group(2), decode(vkey.group(3)));
    }
    Matcher hex = HEX.matcher(text);
    byte[] bytes = hex.matches() ? HexFormat.of().parseHex(hex.group(1)) : decode(text);
    return NoteKey.unnamed(
        bytes.length == 32 ? PublicKey.ed25519(bytes) : PublicKey.fromSpki(bytes));
  }

  private static NoteKey vkey(String name, String id, byte[] typed) throws MalformedException {
    NoteKey.Type type = NoteKey.Type.withId(typed[0]);
    byte[] material = Arrays.copyOfRange(typed, 1, typed.length);
    PublicKey key =
        switch (type) {
          case ED25519, COSIGNATURE -> PublicKey.ed25519(material);
          case ECDSA, RFC6962 -> PublicKey.fromSpki(material);
          case ML_DSA -> PublicKey.mlDsa44(material);
        };
    if (type.isDer() && !key.algorithm().isEcdsa() && NoteKey.Type.plainFor(key) != type) {
      throw new MalformedException(
          "the vkey's signature type does not go with a key of type " + key.algorithm().id());
    }
    var parsed = new NoteKey(SignatureLine.requireName(name), type, key);
    if (parsed.idUnder(name) != HexFormat.fromHexDigits(id)) {
      throw new MalformedException(
          "the vkey's ID " + id + " does not fit its name and key; check it for a typo");
    }
    return parsed;
  }

  private static byte[] decode(String base64) throws MalformedException {
    try {
      byte[] bytes = Base64.getDecoder().decode(base64);
      if (bytes.length > 0) {
        return bytes;
      }
    } catch (IllegalArgumentException e) {
      // Reported below, like an empty key.
    }
    throw new MalformedException(
        "it is not a vkey, a PEM or base64 public key, or a hex Ed25519 key");
  }
}
