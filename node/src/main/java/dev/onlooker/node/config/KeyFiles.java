package dev.onlooker.node.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.watch.HeldKey;
import dev.onlooker.monitor.watch.KeyForms;
import dev.onlooker.monitor.watch.KeyItem;
import dev.onlooker.monitor.watch.PkixKeys;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** The keys that {@code key} and {@code expected} name. No error quotes what a file holds. */
final class KeyFiles {
  static final String NO_KEY = "it holds no certificate or public key that can be read";

  private static final int MAX_FILE = 1 << 20;
  private static final Pattern COMMENT = Pattern.compile("(?m)^\\h*#.*$");

  /** No file's name has one of these. */
  private static final Pattern MEANT_AS_KEY =
      Pattern.compile("\\n|-----BEGIN|PRIVATE[ +]KEY|\\+\\p{XDigit}{8}\\+|\\sAAAA");

  private KeyFiles() {}

  /** The keys that a setting spells out. If there are none, it names a file. */
  static List<HeldKey> inline(String text) throws MalformedException {
    boolean isMeantAsKey = MEANT_AS_KEY.matcher(text).find() || !inBase64(text).isEmpty();
    try {
      // A file's name may happen to be base64 for 32 bytes, but then it has no padding.
      List<HeldKey> keys =
          text.length() == 43 && !isMeantAsKey ? List.of() : parse(text.getBytes(UTF_8));
      if (keys.stream().anyMatch(key -> key.role() == HeldKey.Role.PRIVATE)) {
        throw new MalformedException("this is a private key; give the public one");
      }
      return keys.isEmpty() && isMeantAsKey ? List.of(noteKey(text)) : keys;
    } catch (MalformedException e) {
      if (isMeantAsKey) {
        throw e;
      }
      return List.of();
    }
  }

  /** None, if the file is of some other kind. */
  static List<HeldKey> read(Path file) throws MalformedException {
    try {
      TextFile.requireRegular(file);
      return parse(TextFile.readBytes(file, MAX_FILE));
    } catch (MalformedException e) {
      throw new MalformedException(file + ": " + e.getMessage());
    } catch (ConfigException e) {
      throw new MalformedException(String.valueOf(e.getMessage()));
    }
  }

  static List<HeldKey> parse(byte[] bytes) throws MalformedException {
    Optional<HeldKey> der = PkixKeys.fromDer(bytes);
    if (der.isPresent()) {
      return List.of(der.get());
    }
    List<Bytes> signers = KeyForms.read(bytes);
    if (!signers.isEmpty()) {
      return signers.stream().map(HeldKey::of).toList();
    }
    // The text around a PEM block may be in any encoding.
    String text = new String(bytes, Text.charsetOf(bytes)).replace("\uFEFF", "");
    return inText(text.replace("\r\n", "\n").replace('\r', '\n'));
  }

  private static List<HeldKey> inText(String written) throws MalformedException {
    String text = COMMENT.matcher(written).replaceAll("");
    List<HeldKey> pem = PkixKeys.fromPem(text);
    if (!pem.isEmpty()) {
      return pem;
    }
    try {
      return List.of(noteKey(text));
    } catch (MalformedException e) {
      return inBase64(text);
    }
  }

  /** PEM without its first and last lines. A private key must not be echoed as a file's name. */
  private static List<HeldKey> inBase64(String text) {
    try {
      return PkixKeys.fromDer(Base64.getDecoder().decode(text.replaceAll("\\s", ""))).stream()
          .toList();
    } catch (IllegalArgumentException e) {
      return List.of();
    }
  }

  private static HeldKey noteKey(String text) throws MalformedException {
    return HeldKey.of(Bytes.of(NoteKey.parse(text).publicKey().spki()));
  }

  /** Of a chain it takes the first certificate's key, and so a CA's only if the file is a CA's. */
  static KeyItem item(String written, List<HeldKey> held) throws MalformedException {
    List<HeldKey> open = held.stream().filter(key -> key.role() != HeldKey.Role.PRIVATE).toList();
    if (open.isEmpty()) {
      throw new MalformedException(
          held.isEmpty() ? NO_KEY : "this is a private key; give the public one");
    }
    List<HeldKey> own = HeldKey.withoutAuthorities(open);
    return new KeyItem(
        written,
        (own.isEmpty() ? open.subList(0, 1) : own).stream().map(HeldKey::spki).distinct().toList());
  }
}
