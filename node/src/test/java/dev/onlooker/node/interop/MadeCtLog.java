package dev.onlooker.node.interop;

import dev.onlooker.witness.wire.Bytes;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The static CT log of {@code peers ctlog}, which holds what no real server would take: malformed
 * certificates, another log's entries, and millions of them.
 *
 * @param key its public key, as base64 DER
 */
public record MadeCtLog(String origin, String url, String key) {
  private static final Pattern SERVING =
      Pattern.compile("serving (\\S+) at (\\S+) with key (\\S+) now");

  /** From what the program has printed, once it is serving. */
  public static Optional<MadeCtLog> announcedIn(String output) {
    return SERVING
        .matcher(output)
        .results()
        .map(found -> new MadeCtLog(found.group(1), found.group(2), found.group(3)))
        .findFirst();
  }

  /** A certificate as a data tile holds it, with no extensions and no issuers. */
  public static byte[] tileLeaf(byte[] certificate) {
    // The type is two zero bytes, and the length has three.
    ByteBuffer start =
        ByteBuffer.allocate(13)
            .putLong(1_750_000_000_000L)
            .put((byte) 0)
            .putInt(certificate.length);
    return Bytes.concat(start.array(), certificate, new byte[4]);
  }
}
