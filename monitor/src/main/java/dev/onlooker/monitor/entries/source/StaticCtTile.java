package dev.onlooker.monitor.entries.source;

import dev.onlooker.witness.merkle.Tile;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * A data tile of C2SP static-ct-api. Each TimestampedEntry is followed by bytes that no hash
 * covers: the precertificate, if it is one, and the chain's fingerprints.
 *
 * <p>Only lengths lead from one entry to the next, so a wrong one would lose the rest of the tile.
 * But each entry names its own index, and by that it can be found again.
 */
final class StaticCtTile implements EntryParser {
  private static final int WIDTH = 1 << Tile.STANDARD_HEIGHT;
  private static final int TIME_AND_TYPE = 10;
  private static final int ISSUER_KEY_HASH = 32;
  private static final byte DER_SEQUENCE = 0x30;

  /** The version and the leaf type, both zero, which a tile leaves out. */
  private static final int LEAF_HEADER = 2;

  private static final byte LEAF_INDEX = 0;
  private static final int INDEX_BYTES = 5;
  private static final int MAX_EXTENSIONS = 8;

  /** How much is kept of an entry that has no end. */
  private static final int SAMPLE = 4096;

  @Override
  public Optional<String> parse(byte[] body, long first, int count, List<Entry> entries) {
    int[] offsets = null;
    boolean namesIndexes = false;
    int previous = -1;
    for (int at = 0; entries.size() < count; ) {
      int place = entries.size();
      int end = entryEnd(body, at);
      if (end >= 0 && indexIn(body, at) == first + place) {
        namesIndexes = true;
      } else if (end < 0 || namesIndexes || !holdsDer(body, at)) {
        offsets = offsets == null ? locate(body, first) : offsets;
        int found = offsets[place];
        // A sound entry that merely names another index is taken as it stands.
        if (found > previous && (end < 0 || found < end || !holdsDer(body, at))) {
          at = found;
          end = entryEnd(body, at);
        }
      }
      if (end >= 0) {
        int chain = type(body, at) == 1 ? TlsVector.end(body, end, 3) : end;
        byte[] leaf = leaf(body, at, end);
        entries.add(
            chain > end
                ? new Entry(first + place, leaf, Arrays.copyOfRange(body, end + 3, chain))
                : new Entry(first + place, leaf));
        previous = indexIn(body, at) >= 0 ? at : previous;
        at = TlsVector.end(body, chain, 2);
      } else {
        int next = offsets == null ? -1 : firstAfter(offsets, place, previous);
        if (next < 0) {
          return Optional.of(flaw(body, at, place));
        }
        // What stands in its place will fail its hash, and those after it can still be proven.
        int from = at < 0 || at > next ? next : at;
        entries.add(new Entry(first + place, leaf(body, from, Math.min(next, from + SAMPLE))));
        at = -1;
      }
    }
    return Optional.empty();
  }

  /** A timestamp begins with zero bytes, so no tile is text. */
  @Override
  public boolean isForeign(byte[] body, int found) {
    return found == 0 && body.length > 0 && (Answer.isHtml(body) || Answer.isText(body));
  }

  private static byte[] leaf(byte[] body, int at, int end) {
    var leaf = new byte[LEAF_HEADER + end - at];
    System.arraycopy(body, at, leaf, LEAF_HEADER, end - at);
    return leaf;
  }

  private static String flaw(byte[] body, int at, int found) {
    if (at == body.length) {
      return "its tile ends after " + found + " entries";
    }
    return type(body, at) > 1
        ? "its type is " + type(body, at) + ", which is neither a certificate nor a precertificate"
        : "its tile ends in the middle of an entry";
  }

  /** The type of the entry at an offset, or -1 if the body ends first. */
  private static int type(byte[] body, int at) {
    return at < 0 || at > body.length - TIME_AND_TYPE ? -1 : TlsVector.length(body, at + 8, 2);
  }

  /** Where the length of the entry's certificate is, or -1. */
  private static int certificate(byte[] body, int at) {
    return switch (type(body, at)) {
      case 0 -> at + TIME_AND_TYPE;
      case 1 -> at + TIME_AND_TYPE + ISSUER_KEY_HASH;
      default -> -1;
    };
  }

  /** Where the length of its extensions is, or -1. */
  private static int extensions(byte[] body, int at) {
    return TlsVector.end(body, certificate(body, at), 3);
  }

  /** The offset after a TimestampedEntry, or -1. */
  private static int entryEnd(byte[] body, int at) {
    return TlsVector.end(body, extensions(body, at), 2);
  }

  private static boolean holdsDer(byte[] body, int at) {
    return body[certificate(body, at) + 3] == DER_SEQUENCE;
  }

  /** The index that a whole entry names, or -1. Each extension is a type and a vector. */
  private static long indexIn(byte[] body, int at) {
    int end = entryEnd(body, at);
    int extension = extensions(body, at) + 2;
    for (int i = 0; i < MAX_EXTENSIONS && extension < end; i++) {
      int next = TlsVector.end(body, extension + 1, 2);
      if (next < 0 || next > end) {
        break;
      }
      int value = extension + 3;
      if (body[extension] == LEAF_INDEX && next - value == INDEX_BYTES) {
        return (long) TlsVector.length(body, value, 2) << 24 | TlsVector.length(body, value + 2, 3);
      }
      extension = next;
    }
    return -1;
  }

  /** For each place in the tile, the offset of an entry that names it, or -1. */
  private static int[] locate(byte[] body, long first) {
    var offsets = new int[WIDTH];
    Arrays.fill(offsets, -1);
    for (int at = 0; at < body.length; ) {
      int end = entryEnd(body, at);
      long place = end >= 0 && holdsDer(body, at) ? indexIn(body, at) - first : -1;
      if (place >= 0 && place < WIDTH && offsets[(int) place] < 0) {
        offsets[(int) place] = at;
        at = end;
      } else {
        at++;
      }
    }
    return offsets;
  }

  private static int firstAfter(int[] offsets, int place, int previous) {
    return Arrays.stream(offsets, place + 1, WIDTH)
        .filter(at -> at > previous)
        .findFirst()
        .orElse(-1);
  }
}
