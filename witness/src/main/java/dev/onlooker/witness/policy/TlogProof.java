package dev.onlooker.witness.policy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.Head;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A C2SP tlog-proof: where an entry is, the path from it to a root, and that root's checkpoint. */
public record TlogProof(Optional<Bytes> extra, long index, List<Hash> path, Bytes checkpoint) {
  private static final String HEADER = "c2sp.org/tlog-proof@v1";

  /** Checks the form only. {@code extra} is never authenticated. */
  public static TlogProof parse(String text) throws MalformedException {
    int blank = text.indexOf("\n\n");
    Deque<String> lines =
        new ArrayDeque<>(text.substring(0, Math.max(0, blank)).lines().map(String::strip).toList());
    if (!HEADER.equals(lines.poll())) {
      throw new MalformedException(
          "expected \"" + HEADER + "\", an index and a proof, then a blank line and a checkpoint");
    }
    Optional<Bytes> extra = Optional.empty();
    if (!lines.isEmpty() && lines.element().startsWith("extra")) {
      extra =
          Optional.of(
              Bytes.fromBase64(
                  lines.remove().substring("extra".length()).strip(), "the extra data"));
    }
    if (lines.isEmpty() || !lines.element().startsWith("index ")) {
      throw new MalformedException("the proof has no index line");
    }
    long index = Text.size(lines.remove().substring("index ".length()), "the index");
    var path = new ArrayList<Hash>();
    for (String line : lines) {
      path.add(Hash.fromBase64(line, "a proof line"));
    }
    return new TlogProof(extra, index, path, Bytes.utf8(text.substring(blank + 2)));
  }

  public byte[] encode() {
    String lines =
        Stream.concat(
                extra.map(data -> "extra " + data).stream(),
                Stream.concat(Stream.of("index " + index), path.stream().map(Hash::base64)))
            .collect(Collectors.joining("\n"));
    return Bytes.concat((HEADER + "\n" + lines + "\n\n").getBytes(UTF_8), checkpoint.toArray());
  }

  /** Whether the entry with the hash {@code leaf} is at this index, under the checkpoint's head. */
  public boolean proves(Hash leaf, Head head) {
    return Proofs.verifyInclusion(leaf, index, head.state(), path);
  }
}
