package dev.onlooker.monitor.watch;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** OpenSSH's public keys and certificates. */
final class SshKeys {
  private static final String CERTIFICATE = "-cert-v01@openssh.com";

  /** In authorized_keys and allowed_signers, options or principals come first. */
  private static final Pattern LINE =
      Pattern.compile(
          "(?:^|\\s)(?:ssh|ecdsa|sk)-[\\w.@-]{1,60}\\h++(AAAA[\\w+/=]*+)\\h*+([^\\n]*+)");

  private SshKeys() {}

  /** Empty if the line does not look like an SSH key. */
  static Optional<Signer> inLine(String line) throws MalformedException {
    Matcher found = LINE.matcher(line);
    if (!found.find()) {
      return Optional.empty();
    }
    byte[] blob = Bytes.fromBase64(found.group(1), "the SSH key").toArray();
    return Optional.of(read(blob, found.group(2).strip()));
  }

  static Signer read(byte[] blob, String comment) throws MalformedException {
    var fields = new Fields(blob, "the SSH key");
    String type = new String(fields.counted(4), UTF_8);
    boolean certified = type.endsWith(CERTIFICATE);
    if (certified) {
      type = type.replace(CERTIFICATE, type.startsWith("sk-") ? "@openssh.com" : "");
      fields.counted(4); // The nonce.
    }
    int start = fields.position();
    byte[] spki = spki(type, fields);
    if (type.startsWith("sk-")) {
      fields.counted(4); // The security key's application.
    }
    var fingerprints = new ArrayList<>(List.of(fingerprint(blob)));
    var names = new ArrayList<String>();
    if (comment.contains("@") && !comment.contains(" ")) {
      names.add(comment);
    }
    if (certified) {
      // Rekor's fingerprint is of the whole certificate, and ssh-keygen's of the key in it.
      byte[] name = type.getBytes(UTF_8);
      fingerprints.add(
          fingerprint(
              ByteBuffer.allocate(4).putInt(name.length).array(),
              name,
              Arrays.copyOfRange(blob, start, fields.position())));
      fields.take(12); // The serial number, and whether it is a user's or a host's.
      fields.counted(4); // The key ID.
      var principals = new Fields(fields.counted(4), "the SSH certificate");
      while (principals.remaining() > 0) {
        names.add(new String(principals.counted(4), UTF_8));
      }
    }
    return Signer.ofKey(spki, fingerprints, names);
  }

  private static byte[] spki(String type, Fields key) throws MalformedException {
    return switch (type) {
      case "ssh-ed25519", "sk-ssh-ed25519@openssh.com" -> Spki.ed25519(key.counted(4));
      case "ecdsa-sha2-nistp256", "sk-ecdsa-sha2-nistp256@openssh.com" -> ec(Spki.P256, key);
      case "ecdsa-sha2-nistp384" -> ec(Spki.P384, key);
      case "ecdsa-sha2-nistp521" -> ec(Spki.P521, key);
      case "ssh-dss" -> Spki.dsa(key.counted(4), key.counted(4), key.counted(4), key.counted(4));
      case "ssh-rsa" -> {
        byte[] exponent = key.counted(4);
        yield SubjectKeys.rsa(key.counted(4), exponent);
      }
      default -> throw new MalformedException("unknown type of SSH key " + Text.quote(type));
    };
  }

  private static byte[] ec(byte[] curve, Fields key) throws MalformedException {
    key.counted(4); // The curve's name, which the type already gave.
    return Spki.ec(curve, key.counted(4));
  }

  private static String fingerprint(byte[]... blob) {
    return "SHA256:" + Hash.sha256(blob).base64().replace("=", "");
  }
}
