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

  /**
   * RFC 6962's proof from its parent: the parent's peaks, with the new leaf beside the smallest.
   */
  List<String> proof() {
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

  private static String hash(int prefix, String... parts) {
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
