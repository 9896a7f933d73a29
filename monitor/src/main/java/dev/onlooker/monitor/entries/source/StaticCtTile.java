package dev.onlooker.monitor.entries.source;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * A data tile of C2SP static-ct-api. Each TimestampedEntry is followed by bytes that no hash
 * covers: the precertificate, if it is one, and the chain's fingerprints.
 */
final class StaticCtTile implements EntryParser {
  private static final int TIME_AND_TYPE = 10;
  private static final int ISSUER_KEY_HASH = 32;
  private static final byte DER_SEQUENCE = 0x30;

  /** The version and the leaf type, both zero, which a tile leaves out. */
  private static final int LEAF_HEADER = 2;

  /** The extension leaf_index: its type, its length and five bytes of index. */
  private static final int INDEX_EXTENSION = 8;

  @Override
  public Optional<String> parse(byte[] body, long first, int count, List<Entry> entries) {
    int at = 0;
    int lastEnd = -1;
    while (entries.size() < count) {
      long index = first + entries.size();
      int end = entryEnd(body, at);
      if (lastEnd >= 0 && (end < 0 || !namesIndex(body, end, index))) {
        // The lengths that led here are not hashed, so they are no reason to give up an entry.
        int found = search(body, lastEnd, end < 0 ? body.length : end, index);
        if (found < 0 && end >= 0 && !holdsDer(body, at)) {
          found = search(body, lastEnd, body.length, index);
        }
        if (found >= 0) {
          at = found;
          end = entryEnd(body, at);
        }
      }
      if (end < 0) {
        return Optional.of(flaw(body, at, entries.size()));
      }
      var leaf = new byte[LEAF_HEADER + end - at];
      System.arraycopy(body, at, leaf, LEAF_HEADER, end - at);
      int chain = type(body, at) == 1 ? TlsVector.end(body, end, 3) : end;
      entries.add(
          chain > end
              ? new Entry(index, leaf, Arrays.copyOfRange(body, end + 3, chain))
              : new Entry(index, leaf));
      lastEnd = end;
      at = TlsVector.end(body, chain, 2);
    }
    return Optional.empty();
  }

  /** A timestamp begins with zero bytes, so no tile is text. */
  @Override
  public boolean isForeign(byte[] body, int found) {
    return found == 0 && body.length > 0 && (Answer.isHtml(body) || Answer.isText(body));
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
    return at < 0 || at > body.length - TIME_AND_TYPE
        ? -1
        : (body[at + 8] & 0xff) << 8 | (body[at + 9] & 0xff);
  }

  /** Where the length of the entry's certificate is, or -1. */
  private static int certificate(byte[] body, int at) {
    return switch (type(body, at)) {
      case 0 -> at + TIME_AND_TYPE;
      case 1 -> at + TIME_AND_TYPE + ISSUER_KEY_HASH;
      default -> -1;
    };
  }

  /** The offset after a TimestampedEntry, or -1. */
  private static int entryEnd(byte[] body, int at) {
    return TlsVector.end(body, TlsVector.end(body, certificate(body, at), 3), 2);
  }

  private static boolean holdsDer(byte[] body, int at) {
    return body[certificate(body, at) + 3] == DER_SEQUENCE;
  }

  /** Whether the entry that ends here has leaf_index as its only extension, with this value. */
  private static boolean namesIndex(byte[] body, int end, long index) {
    int at = end - INDEX_EXTENSION;
    long extension = 0;
    for (int i = at; i < end; i++) {
      extension = extension << 8 | (body[i] & 0xff);
    }
    return body[at - 2] == 0 && body[at - 1] == INDEX_EXTENSION && extension == (5L << 40 | index);
  }

  /** The first offset in a range at which an entry that names this index begins, or -1. */
  private static int search(byte[] body, int from, int to, long index) {
    for (int at = from; at < to; at++) {
      int end = entryEnd(body, at);
      if (end >= 0 && namesIndex(body, end, index) && holdsDer(body, at)) {
        return at;
      }
    }
    return -1;
  }
}
