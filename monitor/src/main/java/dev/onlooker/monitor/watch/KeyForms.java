package dev.onlooker.monitor.watch;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Reads public keys in the forms that are not X.509's: OpenSSH, PGP, minisign, signify and hex. */
public final class KeyForms {
  private static final Pattern HEX = Pattern.compile("\\p{XDigit}{64}");

  /** The base64 of "Ed", an ID of eight bytes and the key. */
  private static final Pattern MINISIGN = Pattern.compile("RW[Q-T][A-Za-z0-9+/]{53}");

  private static final String SSH2 = "---- BEGIN SSH2 PUBLIC KEY ----";

  private KeyForms() {}

  /**
   * The SubjectPublicKeyInfo of each key in a file, or none if it is in none of these forms. Hex is
   * a bare Ed25519 key, as Sigsum writes it.
   */
  public static List<Bytes> read(byte[] file) throws MalformedException {
    return signers(file).stream().map(Signer::spki).distinct().toList();
  }

  static List<Signer> signers(byte[] file) throws MalformedException {
    if (PgpKeys.isBinary(file)) {
      return PgpKeys.read(file);
    }
    String text =
        new String(file, Text.charsetOf(file))
            .replace("\uFEFF", "")
            .replace("\r\n", "\n")
            .replace('\r', '\n');
    if (text.contains(Armor.BEGIN + "PGP ")) {
      return armored(text);
    }
    if (text.contains(SSH2)) {
      return List.of(rfc4716(text));
    }
    // A line of a PEM block may look like any key.
    return text.contains(Armor.BEGIN) ? List.of() : lines(text);
  }

  private static List<Signer> armored(String text) throws MalformedException {
    var signers = new ArrayList<Signer>();
    for (Armor.Block block : Armor.read(text).blocks()) {
      if (block.label().startsWith("PGP ") && block.label().endsWith(" KEY BLOCK")) {
        signers.addAll(PgpKeys.read(block.bytes()));
      }
    }
    if (signers.isEmpty()) {
      throw new MalformedException("it holds no whole PGP PUBLIC KEY BLOCK");
    }
    return signers;
  }

  /** What PuTTY and {@code ssh-keygen -e} save. A header goes on after a backslash. */
  private static Signer rfc4716(String text) throws MalformedException {
    var base64 = new StringBuilder();
    text.replace("\\\n", "")
        .lines()
        .filter(line -> !line.contains(":") && !line.contains("----"))
        .forEach(line -> base64.append(line.strip()));
    return SshKeys.read(Bytes.fromBase64(base64.toString(), "the SSH key").toArray(), "");
  }

  private static List<Signer> lines(String text) throws MalformedException {
    var signers = new ArrayList<Signer>();
    int number = 0;
    int firstOther = 0;
    for (String written : text.split("\n", -1)) {
      number++;
      String line = written.strip();
      if (line.isEmpty() || line.startsWith("#") || line.startsWith("untrusted comment:")) {
        continue;
      }
      Optional<Signer> signer = inLine(line);
      signer.ifPresent(signers::add);
      if (signer.isEmpty() && firstOther == 0) {
        firstOther = number;
      }
    }
    if (firstOther > 0 && !signers.isEmpty()) {
      // The line is not quoted, since it may be a private key.
      throw new MalformedException("line " + firstOther + " is not a public key");
    }
    return signers;
  }

  private static Optional<Signer> inLine(String line) throws MalformedException {
    if (HEX.matcher(line).matches()) {
      return Optional.of(Signer.ofKey(Spki.ed25519(Bytes.fromHex(line, "the key").toArray())));
    }
    if (MINISIGN.matcher(line).matches()) {
      byte[] key = Bytes.fromBase64(line, "the minisign key").toArray();
      return Optional.of(Signer.ofKey(Spki.ed25519(Arrays.copyOfRange(key, 10, key.length))));
    }
    return SshKeys.inLine(line);
  }
}
