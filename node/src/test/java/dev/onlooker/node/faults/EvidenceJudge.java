package dev.onlooker.node.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import org.bouncycastle.math.ec.rfc8032.Ed25519;

/**
 * Judges an evidence file for the {@link Checker}: as a verifier would, and then against what the
 * log really did. It shares no code with the product.
 */
record EvidenceJudge(JsonNode file, Checker.Truth log) {
  Checker.Tip head(int index) {
    return Checker.Tip.of(note(index));
  }

  private String note(int index) {
    return new String(
        Base64.getDecoder().decode(file.path("heads").path(index).path("signed").asText()), UTF_8);
  }

  /** Why the file fails to prove its fork, or says something untrue of it. */
  Optional<String> flaw() {
    if (!isSigned(note(0)) || !isSigned(note(1))) {
      return Optional.of("the log did not sign a head");
    }
    boolean proven =
        switch (file.path("format").asText()) {
          case "onlooker-evidence/1" -> holdsInFirstFormat();
          case "onlooker-evidence/2" -> holdsInSecondFormat();
          default -> false;
        };
    if (!proven) {
      return Optional.of("it does not prove two roots for one size");
    }
    long after = file.at("/parted/after").asLong(-1);
    long by = file.at("/parted/by").asLong(-1);
    boolean inRange = 0 <= after && after < by && by <= head(0).size();
    return inRange && (after == 0 || agreeAt(after)) && !agreeAt(by)
        ? Optional.empty()
        : Optional.of("the branches did not part between " + after + " and " + by);
  }

  private boolean agreeAt(long size) {
    return log.rootAt(size, head(0)).equals(log.rootAt(size, head(1)));
  }

  /** A key follows its type byte, and a signature its key ID. */
  private boolean isSigned(String note) {
    String[] vkey = log.key().split("\\+", 3);
    byte[] key = Base64.getDecoder().decode(vkey[2]);
    int end = note.indexOf("\n\n") + 1;
    byte[] text = note.substring(0, end).getBytes(UTF_8);
    return note.substring(end + 1)
        .lines()
        .map(line -> line.split(" ", 3))
        .filter(words -> words[1].equals(vkey[0]))
        .map(words -> Base64.getDecoder().decode(words[2]))
        .anyMatch(signature -> Ed25519.verify(signature, 4, key, 1, text, 0, text.length));
  }

  private boolean holdsInFirstFormat() {
    if (head(0).size() == head(1).size()) {
      return !head(0).equals(head(1));
    }
    return leads(head(0).size(), file, head(1))
        && !file.path("prefixRoot").asText().equals(head(0).root());
  }

  private boolean holdsInSecondFormat() {
    long size = file.path("size").asLong();
    JsonNode one = file.path("heads").path(0);
    JsonNode other = file.path("heads").path(1);
    return leads(size, one, head(0))
        && leads(size, other, head(1))
        && !one.path("prefixRoot").equals(other.path("prefixRoot"));
  }

  /** Whether the {@code proof} in {@code json} leads from its {@code prefixRoot} to the head. */
  private static boolean leads(long size, JsonNode json, Checker.Tip head) {
    String prefixRoot = json.path("prefixRoot").asText();
    List<String> proof = json.path("proof").valueStream().map(JsonNode::asText).toList();
    return 0 < size
        && size <= head.size()
        && fold(size, prefixRoot, 0, head.size(), proof)
            .equals(Optional.of(new Roots(prefixRoot, head.root())));
  }

  /** The hashes of one range of leaves, in the smaller tree and in the larger. */
  private record Roots(String smaller, String larger) {}

  /** Undoes RFC 6962's SUBPROOF, last hash first. Empty if the proof has the wrong length. */
  private static Optional<Roots> fold(
      long size, String prefixRoot, long start, long end, List<String> proof) {
    if (size == end && start == 0) {
      return proof.isEmpty() ? Optional.of(new Roots(prefixRoot, prefixRoot)) : Optional.empty();
    }
    if (proof.isEmpty()) {
      return Optional.empty();
    }
    String last = proof.get(proof.size() - 1);
    List<String> rest = proof.subList(0, proof.size() - 1);
    if (size == end) {
      return rest.isEmpty() ? Optional.of(new Roots(last, last)) : Optional.empty();
    }
    long middle = start + Long.highestOneBit(end - start - 1);
    return size <= middle
        ? fold(size, prefixRoot, start, middle, rest)
            .map(left -> new Roots(left.smaller, Twig.hash(1, left.larger, last)))
        : fold(size, prefixRoot, middle, end, rest)
            .map(
                right ->
                    new Roots(Twig.hash(1, last, right.smaller), Twig.hash(1, last, right.larger)));
  }
}
