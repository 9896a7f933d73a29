package dev.onlooker.monitor.testlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.GZIPOutputStream;

/** Makes the bytes that each kind of log hashes, and frames them as it serves them. */
public final class Leaves {
  private static final long TIME = 1_750_000_000_000L;

  private Leaves() {}

  /** A MerkleTreeLeaf, with the extension by which a static CT log names its index. */
  public static byte[] certificate(long index, byte[] der) {
    return ct(index, 0, vector(3, der));
  }

  public static byte[] precertificate(long index, byte[] tbs) {
    return ct(index, 1, Bytes.concat(new byte[32], vector(3, tbs)));
  }

  /**
   * The precertificate that is served beside a leaf: its TBSCertificate, with an empty signature.
   */
  public static byte[] servedPrecertificate(byte[] leaf) {
    int length = ByteBuffer.wrap(leaf).getInt(43) & 0xffffff;
    return der(0x30, Arrays.copyOfRange(leaf, 47, 47 + length), algorithm(), der(3, new byte[1]));
  }

  /** A record of the Go checksum database. */
  public static byte[] module(String path, String version) {
    String hash = Hash.leaf((path + version).getBytes(UTF_8)).base64();
    return (path
            + " "
            + version
            + " h1:"
            + hash
            + "\n"
            + path
            + " "
            + version
            + "/go.mod h1:"
            + hash
            + "\n")
        .getBytes(UTF_8);
  }

  /**
   * An entry that no test watches for. In CT it is a certificate or, at odd indexes, a
   * precertificate, for {@code INDEX.filler.test}.
   */
  public static byte[] filler(SourceType type, long index) {
    return switch (type) {
      case STATIC_CT, RFC6962 -> {
        byte[] tbs = tbs(index, index + ".filler.test");
        yield index % 2 == 1
            ? precertificate(index, tbs)
            : certificate(index, der(0x30, tbs, algorithm(), der(3, new byte[1])));
      }
      case SUMDB -> module("filler.test/m" + index, "v1.0.0");
      case SIGSUM -> ByteBuffer.allocate(128).putLong(8, index).putLong(100, index).array();
      // The space shows whether anybody has written the JSON anew.
      case REKOR_V1 ->
          ("{\"kind\": \"filler\",\"apiVersion\":\"0.0.1\",\"spec\":{\"n\":" + index + "}}")
              .getBytes(UTF_8);
      default -> ("entry " + index).getBytes(UTF_8);
    };
  }

  /** A small TBSCertificate with a common name. */
  public static byte[] tbs(long serial, String commonName) {
    return der(
        0x30,
        der(0xa0, der(2, new byte[] {2})),
        der(2, ByteBuffer.allocate(9).put((byte) 1).putLong(serial).array()),
        algorithm(),
        name("Test CA"),
        der(
            0x30,
            der(0x17, "250101000000Z".getBytes(UTF_8)),
            der(0x17, "350101000000Z".getBytes(UTF_8))),
        name(commonName),
        der(0x30, algorithm(), der(3, ByteBuffer.allocate(33).putLong(1, serial).array())));
  }

  /** A data tile or an entry bundle. */
  public static byte[] tile(SourceType type, List<byte[]> leaves) {
    var tile = new ByteArrayOutputStream();
    for (byte[] leaf : leaves) {
      switch (type) {
        case SUMDB -> tile.writeBytes(Bytes.concat(leaf, new byte[] {'\n'}));
        case STATIC_CT -> {
          tile.write(leaf, 2, leaf.length - 2);
          tile.writeBytes(
              isPrecertificate(leaf) ? vector(3, servedPrecertificate(leaf)) : new byte[0]);
          tile.writeBytes(vector(2, Hash.leaf(new byte[0]).toArray()));
        }
        default -> tile.writeBytes(vector(2, leaf));
      }
    }
    return tile.toByteArray();
  }

  public static ObjectNode rfc6962Entry(byte[] leaf) {
    byte[] chain = vector(3, vector(3, der(0x30)));
    Bytes extra =
        Bytes.join(
            isPrecertificate(leaf) ? vector(3, servedPrecertificate(leaf)) : new byte[0], chain);
    return Json.object()
        .put("leaf_input", Bytes.of(leaf).base64())
        .put("extra_data", extra.base64());
  }

  public static byte[] sigsumLines(List<byte[]> leaves) {
    HexFormat hex = HexFormat.of();
    var lines = new StringBuilder();
    for (byte[] leaf : leaves) {
      lines.append("leaf=").append(hex.formatHex(leaf, 0, 32)).append(' ');
      lines.append(hex.formatHex(leaf, 32, 96)).append(' ');
      lines.append(hex.formatHex(leaf, 96, leaf.length)).append('\n');
    }
    return lines.toString().getBytes(UTF_8);
  }

  public static byte[] gzip(byte[] content) {
    var packed = new ByteArrayOutputStream();
    try (var out = new GZIPOutputStream(packed)) {
      out.write(content);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return packed.toByteArray();
  }

  /** The content after its length in {@code width} bytes. */
  public static byte[] vector(int width, byte[] content) {
    byte[] length = ByteBuffer.allocate(4).putInt(content.length).array();
    return Bytes.concat(Arrays.copyOfRange(length, 4 - width, 4), content);
  }

  private static boolean isPrecertificate(byte[] leaf) {
    return leaf.length > 47 && leaf[11] == 1;
  }

  private static byte[] ct(long index, int type, byte[] entry) {
    return Bytes.concat(
        ByteBuffer.allocate(12)
            .putShort((short) 0)
            .putLong(TIME + index)
            .putShort((short) type)
            .array(),
        entry,
        vector(2, ByteBuffer.allocate(8).putLong(5L << 40 | index).array()));
  }

  private static byte[] name(String commonName) {
    return der(
        0x30,
        der(0x31, der(0x30, der(6, new byte[] {85, 4, 3}), der(0x0c, commonName.getBytes(UTF_8)))));
  }

  /** Ed25519. */
  private static byte[] algorithm() {
    return der(0x30, der(6, new byte[] {43, 101, 112}));
  }

  private static byte[] der(int tag, byte[]... parts) {
    byte[] content = Bytes.concat(parts);
    int width = content.length < 256 ? 1 : 2;
    return Bytes.concat(
        content.length < 128
            ? new byte[] {(byte) tag}
            : new byte[] {(byte) tag, (byte) (0x80 + width)},
        vector(width, content));
  }
}
