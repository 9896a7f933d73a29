package dev.onlooker.monitor.trail.follow;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Keyring;
import dev.onlooker.monitor.trail.Rules;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.monitor.trail.format.Pass;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.monitor.trail.input.Input;
import dev.onlooker.monitor.trail.input.Streams;
import dev.onlooker.monitor.trail.input.TextRecords;
import dev.onlooker.witness.merkle.Hash;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;

/** Reads no further into a file than its first record. */
final class FirstRecord {
  /** Ends the reading. */
  private static final class Found extends RuntimeException {
    Found() {
      super(null, null, false, false);
    }
  }

  private FirstRecord() {}

  static Optional<ObjectNode> valueOf(Input input) throws IOException {
    var first = new AtomicReference<ObjectNode>();
    try (BufferedInputStream in = Streams.buffered(input.opener().open())) {
      TextRecords.forEach(
          Streams.isGzip(in) ? Streams.gunzip(in, Rules.DEFAULT_UNPACKED) : in,
          new Walk(Rules.of(Keyring.EMPTY), leaf -> {}),
          value -> {
            first.set(value);
            throw new Found();
          });
    } catch (Found | Broken | java.io.EOFException | java.util.zip.ZipException done) {
      // A flaw is for the full pass to report.
    }
    return Optional.ofNullable(first.get());
  }

  /** What a file is known by, under whatever name it has been rotated to. */
  static Optional<Hash> leafOf(Input input, TrailType type) throws IOException {
    var first = new AtomicReference<Hash>();
    try {
      var pass =
          new Pass(
              Optional.of(type),
              Rules.of(Keyring.EMPTY).from(true, 0),
              leaf -> {
                first.set(leaf);
                throw new Found();
              });
      pass.read(input);
      pass.end();
    } catch (Found | Broken done) {
      // The same.
    }
    return Optional.ofNullable(first.get());
  }
}
