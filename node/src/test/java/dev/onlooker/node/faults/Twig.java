package dev.onlooker.node.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Optional;

/**
 * A tree that can grow in two ways at once, and that knows what it grew from. It shares no code
 * with the product.
 *
 * @param peaks the roots of its perfect subtrees, smallest first, in base64
 */
record Twig(Optional<Twig> parent, long size, String leaf, List<String> peaks) {
  static final Twig EMPTY = new Twig(Optional.empty(), 0, "", List.of());

  Twig grow(String entry) {
    String added = hash(0, Base64.getEncoder().encodeToString(entry.getBytes(UTF_8)));
    var next = new ArrayList<>(peaks);
    String peak = added;
    for (long bits = size; bits % 2 == 1; bits /= 2) {
      peak = hash(1, next.remove(0), peak);
    }
    next.add(0, peak);
    return new Twig(Optional.of(this), size + 1, added, next);
  }

  String root() {
    return peaks.stream().reduce((right, left) -> hash(1, left, right)).orElseThrow();
  }

  /** Adds entries that are named after {@code branch}, up to size {@code larger}. */
  Twig growTo(long larger, String branch) {
    Twig twig = this;
    while (twig.size < larger) {
      twig = twig.grow(branch + " " + twig.size);
    }
    return twig;
  }

  /** RFC 6962's proof from a smaller size. */
  List<String> proofFrom(long smaller) {
    if (smaller == 0) {
      return List.of();
    }
    // A log that grows by single leaves gets too large to hash anew for each push.
    return smaller == size - 1 ? proofFromParent() : subproof(smaller, 0, size);
  }

  private List<String> subproof(long smaller, long start, long end) {
    if (smaller == end) {
      return start == 0 ? List.of() : List.of(subtree(start, end));
    }
    long middle = start + Long.highestOneBit(end - start - 1);
    boolean left = smaller <= middle;
    var proof =
        new ArrayList<>(left ? subproof(smaller, start, middle) : subproof(smaller, middle, end));
    proof.add(left ? subtree(middle, end) : subtree(start, middle));
    return proof;
  }

  private String subtree(long start, long end) {
    if (end - start == 1) {
      return at(end).leaf;
    }
    if (end - start == Long.lowestOneBit(end)) {
      return at(end).peaks.get(0);
    }
    long middle = start + Long.highestOneBit(end - start - 1);
    return hash(1, subtree(start, middle), subtree(middle, end));
  }

  /** The parent's peaks, with the new leaf beside the smallest. */
  private List<String> proofFromParent() {
    var proof = new ArrayList<>(parent.orElseThrow().peaks);
    if (proof.size() == 1) {
      return List.of(leaf);
    }
    if (!proof.isEmpty()) {
      proof.add(1, leaf);
    }
    return proof;
  }

  Twig at(long smaller) {
    Twig twig = this;
    while (twig.size > smaller) {
      twig = twig.parent.orElseThrow();
    }
    return twig;
  }

  static String hash(int prefix, String... parts) {
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      digest.update((byte) prefix);
      Arrays.stream(parts).map(Base64.getDecoder()::decode).forEach(digest::update);
      return Base64.getEncoder().encodeToString(digest.digest());
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError(e);
    }
  }
}
